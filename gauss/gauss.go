// Package gauss computes Legendre polynomials, and the nodes and weights of Gauss–Legendre quadrature,
// on the interval [0, 1] and to any precision. Results are the same on every platform.
package gauss

import (
	"math"
	"math/big"
)

// Legendre returns P_k(x), to the precision of x. The polynomials are shifted to [0, 1]:
// P_0 = 1, P_1 = 2x − 1, P_2 = 6x² − 6x + 1. It panics if k is negative.
func Legendre(k int, x *big.Float) *big.Float {
	if k < 0 {
		panic("gauss: negative degree")
	}
	prec := max(x.Prec(), 1)
	y := new(big.Float).SetPrec(prec + guardBits).Set(x)
	y.Sub(y.Add(y, y), integer(1))
	p, _ := legendre(k, y)
	return p.SetPrec(prec)
}

// Rule returns the n nodes of the Gauss–Legendre rule on [0, 1] in ascending order, and their weights,
// rounded to prec bits. The rule is exact for polynomials of degree below 2n. It panics unless n and
// prec are positive.
func Rule(n int, prec uint) (nodes, weights []*big.Float) {
	if n < 1 || prec == 0 {
		panic("gauss: the number of nodes and the precision must be positive")
	}
	nodes, weights = make([]*big.Float, n), make([]*big.Float, n)
	for k := range (n + 1) / 2 {
		y := root(n, k, prec+guardBits)
		// On [0, 1] the weight is (1 − y²) / (n P_{n−1}(y))².
		_, below := legendre(n, y)
		below.Mul(below, integer(n))
		w := new(big.Float).Mul(y, y)
		w.Quo(w.Sub(integer(1), w), below.Mul(below, below)).SetPrec(prec)

		y.SetMantExp(y, -1)
		nodes[k] = new(big.Float).SetPrec(prec).Sub(big.NewFloat(0.5), y)
		nodes[n-1-k] = new(big.Float).SetPrec(prec).Add(big.NewFloat(0.5), y)
		weights[k], weights[n-1-k] = w, new(big.Float).Copy(w)
	}
	return nodes, weights
}

const guardBits = 96

// root returns the k-th largest root of the Legendre polynomial of degree n on [−1, 1], by Newton's method.
func root(n, k int, prec uint) *big.Float {
	y := new(big.Float).SetPrec(prec)
	if 2*k+1 == n {
		return y
	}
	y.SetFloat64(math.Cos(math.Pi * (float64(k) + 0.75) / (float64(n) + 0.5)))
	for {
		// P_n′ = n (y P_n − P_{n−1}) / (y² − 1)
		p, below := legendre(n, y)
		slope, step := new(big.Float).Mul(y, p), new(big.Float).Mul(y, y)
		slope.Mul(slope.Sub(slope, below), integer(n))
		step.Quo(step.Mul(step.Sub(step, integer(1)), p), slope)
		y.Sub(y, step)
		if step.Sign() == 0 || step.MantExp(nil) < guardBits/2-int(prec) {
			return y
		}
	}
}

// legendre returns P_k(y) and P_{k−1}(y) on [−1, 1], from (j+1) P_{j+1} = (2j+1) y P_j − j P_{j−1}.
func legendre(k int, y *big.Float) (p, below *big.Float) {
	p, below = new(big.Float).SetPrec(y.Prec()).SetInt64(1), new(big.Float).SetPrec(y.Prec())
	term := new(big.Float).SetPrec(y.Prec())
	for j := range k {
		term.Mul(term.Mul(y, p), integer(2*j+1))
		below.Quo(below.Sub(term, below.Mul(below, integer(j))), integer(j+1))
		p, below = below, p
	}
	return p, below
}

func integer(n int) *big.Float { return new(big.Float).SetInt64(int64(n)) }
