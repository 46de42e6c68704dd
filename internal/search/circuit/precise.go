package circuit

import "math/big"

// Big is a complex number of any precision.
type Big struct{ Re, Im big.Float }

// AddProduct adds a·b to z, at the precision of scratch.
func (z *Big) AddProduct(a, b *Big, scratch *big.Float) {
	z.Re.Add(&z.Re, scratch.Mul(&a.Re, &b.Re))
	if a.Im.Sign() != 0 || b.Im.Sign() != 0 {
		z.Re.Sub(&z.Re, scratch.Mul(&a.Im, &b.Im))
		z.Im.Add(&z.Im, scratch.Mul(&a.Re, &b.Im))
		z.Im.Add(&z.Im, scratch.Mul(&a.Im, &b.Re))
	}
}

// Precise returns the values of the nodes of the first groups, one group after another, computed with prec bits.
// Inputs beyond x are zero.
func (p *Program) Precise(groups int, x []Big, prec uint) (outputs []*Big) {
	v := make([]Big, p.slots)
	for i := range x {
		v[i].Re.Set(&x[i].Re)
		v[i].Im.Set(&x[i].Im)
	}
	for i, k := range p.constants {
		v[p.inputs+i].Re.SetPrec(prec).SetRat(k.re)
		v[p.inputs+i].Im.SetPrec(prec).SetRat(k.im)
	}
	scratch := new(big.Float).SetPrec(prec)
	for _, g := range p.groups[:groups] {
		for _, r := range g.runs {
			for i, o := range r.operands {
				v[r.first+i/r.terms].AddProduct(&v[o.a], &v[o.b], scratch)
			}
		}
		for _, slot := range g.outputs {
			outputs = append(outputs, &v[slot])
		}
	}
	return outputs
}
