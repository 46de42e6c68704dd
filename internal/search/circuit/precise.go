package circuit

import "math/big"

// Big is a complex number of any precision.
type Big struct{ Re, Im big.Float }

// Precise returns the values of the first group of nodes, computed with prec bits. Inputs beyond x are zero.
func (p *Program) Precise(x []Big, prec uint) []*Big {
	v := make([]Big, p.slots)
	copy(v, x)
	for i, k := range p.constants {
		v[p.inputs+i].Re.SetPrec(prec).SetRat(k.re)
		v[p.inputs+i].Im.SetPrec(prec).SetRat(k.im)
	}
	product := new(big.Float).SetPrec(prec)
	for _, r := range p.groups[0].runs {
		for i, o := range r.operands {
			sum, a, b := &v[r.first+i/r.terms], &v[o.a], &v[o.b]
			sum.Re.Add(&sum.Re, product.Mul(&a.Re, &b.Re))
			if a.Im.Sign() != 0 || b.Im.Sign() != 0 {
				sum.Re.Sub(&sum.Re, product.Mul(&a.Im, &b.Im))
				sum.Im.Add(&sum.Im, product.Mul(&a.Re, &b.Im))
				sum.Im.Add(&sum.Im, product.Mul(&a.Im, &b.Re))
			}
		}
	}
	outputs := make([]*Big, len(p.groups[0].outputs))
	for i, slot := range p.groups[0].outputs {
		outputs[i] = &v[slot]
	}
	return outputs
}
