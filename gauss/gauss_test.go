package gauss_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/expogen/expogen/gauss"
)

func ExampleRule() {
	nodes, weights := gauss.Rule(3, 128)
	for k, x := range nodes {
		fmt.Printf("%.30f %.30f\n", x, weights[k])
	}
	// Output:
	// 0.112701665379258311482073460022 0.277777777777777777777777777778
	// 0.500000000000000000000000000000 0.444444444444444444444444444444
	// 0.887298334620741688517926539978 0.277777777777777777777777777778
}

func ExampleLegendre() {
	fmt.Println(gauss.Legendre(2, big.NewFloat(0.25)))
	// Output: -0.125
}

func TestRuleIntegratesPolynomialsExactly(t *testing.T) {
	for n, prec := range map[int]uint{1: 53, 2: 3400, 5: 200, 26: 200, 64: 400} {
		nodes, weights := gauss.Rule(n, prec)
		for k := 1; k < n; k++ {
			if nodes[k-1].Cmp(nodes[k]) >= 0 {
				t.Errorf("n = %d: the nodes do not ascend", n)
			}
		}
		for degree := range 2 * n {
			sum := new(big.Float).SetPrec(prec)
			for k, w := range weights {
				sum.Add(sum, w)
				w.Mul(w, nodes[k])
			}
			sum.Sub(sum.Mul(sum, big.NewFloat(float64(degree+1))), big.NewFloat(1))
			if sum.Sign() != 0 && sum.MantExp(nil) > 10-int(prec) {
				t.Errorf("n = %d: the integral of x^%d is off by %.3g", n, degree, sum)
			}
		}
	}
}

func TestLegendreIsOrthogonal(t *testing.T) {
	nodes, weights := gauss.Rule(8, 100)
	for l := range 8 {
		for m := range l + 1 {
			sum := new(big.Float).SetPrec(100)
			for k, x := range nodes {
				p := gauss.Legendre(l, x)
				sum.Add(sum, p.Mul(p.Mul(p, gauss.Legendre(m, x)), weights[k]))
			}
			if l == m {
				sum.Sub(sum.Mul(sum, big.NewFloat(float64(2*l+1))), big.NewFloat(1))
			}
			if sum.Sign() != 0 && sum.MantExp(nil) > -90 {
				t.Errorf("P_%d against P_%d is off by %.3g", l, m, sum)
			}
		}
	}
}
