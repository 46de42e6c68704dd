package model

import (
	"math/big"

	"github.com/expogen/expogen/gauss"
	"github.com/expogen/expogen/internal/number"
)

// Quadrature relates the Magnus letters to the samples h·A(t + h·x_k) at Gauss nodes.
type Quadrature struct {
	Nodes []number.Number
	// Letters[l−1][k] = (2l−1)·w_k·P_{l−1}(x_k) is the weight of sample k in letter l.
	Letters [][]number.Number
	// Samples[k][l−1] = P_{l−1}(x_k) is the weight of letter l in sample k.
	Samples [][]number.Number

	prec uint
}

// NewQuadrature returns the quadrature with the given number of nodes, and as many letters, good to
// the given number of digits.
func NewQuadrature(nodes, digits int) *Quadrature {
	q := &Quadrature{prec: uint(digits)*10/3 + 128}
	x, w := gauss.Rule(nodes, q.prec)
	q.Letters, q.Samples = make([][]number.Number, nodes), make([][]number.Number, nodes)
	for k := range nodes {
		q.Nodes = append(q.Nodes, number.FromFloat(x[k], nil))
		for l := range nodes {
			p := gauss.Legendre(l, x[k])
			q.Samples[k] = append(q.Samples[k], number.FromFloat(p, nil))
			p.Mul(p.Mul(p, w[k]), big.NewFloat(float64(2*l+1)))
			q.Letters[l] = append(q.Letters[l], number.FromFloat(p, nil))
		}
	}
	return q
}

// ToNodes returns the weights a_k of the samples in Σ f[l−1]·(letter l). There must be a node for each letter.
func (q *Quadrature) ToNodes(f []number.Number) []number.Number { return q.combine(f, q.Letters) }

// FromNodes returns the weights f_l of the letters in Σ a[k]·(sample k).
func (q *Quadrature) FromNodes(a []number.Number) []number.Number { return q.combine(a, q.Samples) }

// combine returns Σ weights[i]·rows[i]. What is left of a sum that cancels to rounding is set to zero.
func (q *Quadrature) combine(weights []number.Number, rows [][]number.Number) []number.Number {
	sums := make([]number.Number, len(q.Nodes))
	for k := range sums {
		size := 0.0
		for i, weight := range weights {
			term := weight.Mul(rows[i][k])
			sums[k], size = sums[k].Add(term), max(size, term.Abs())
		}
		scale := number.Int(2).Pow(int(q.prec) - 32)
		for _, part := range []number.Number{sums[k].Real(), sums[k].Imag().Mul(number.I)} {
			if part.Mul(scale).Abs() < size {
				sums[k] = sums[k].Sub(part.WithSlack(0))
			}
		}
	}
	return sums
}

// MinNodes returns the fewest Gauss nodes that reach every letter of s and keep the given order.
func (s *Scheme) MinNodes(order int) int { return max(s.Letters(), (order+1)/2) }

// PowerLetters returns the change from Legendre letters to those that multiply (x − centre)^(m−1) in
// h·A(t+hx). Row m−1 holds the Legendre letters that make up power letter m; row l−1 of the inverse
// holds the power letters that make up Legendre letter l, if A is a polynomial of degree below n.
func PowerLetters(n int, centre number.Number) (rows, inverse [][]number.Number) {
	// legendre[l][m] is the coefficient of y^m in P_l(centre + y), by the three-term recurrence.
	legendre := square(n)
	legendre[0][0] = number.One
	shift := centre.Add(centre).Sub(number.One)
	for l := 0; l+1 < n; l++ {
		for m := 0; m <= l+1; m++ {
			c := shift.Mul(legendre[l][m])
			if m > 0 {
				c = c.Add(number.Int(2).Mul(legendre[l][m-1]))
			}
			c = c.Mul(number.Frac(2*l+1, l+1))
			if l > 0 {
				c = c.Sub(number.Frac(l, l+1).Mul(legendre[l-1][m]))
			}
			legendre[l+1][m] = c
		}
	}
	rows, inverse = square(n), square(n)
	for l := range n {
		for m := range n {
			rows[m][l] = legendre[l][m]
		}
	}
	for m := range n { // back substitution in the upper triangular rows
		for l := m; l >= 0; l-- {
			var c number.Number
			if l == m {
				c = number.One
			}
			for k := l + 1; k <= m; k++ {
				c = c.Sub(rows[l][k].Mul(inverse[k][m]))
			}
			inverse[l][m] = c.Quo(rows[l][l])
		}
	}
	return rows, inverse
}

func square(n int) [][]number.Number {
	rows := make([][]number.Number, n)
	for i := range rows {
		rows[i] = make([]number.Number, n)
	}
	return rows
}
