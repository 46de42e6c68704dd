//go:build !amd64 || noasm

package linear

func (p *pass) rows(lo, hi int) { p.plainRows(lo, hi) }
