// Package circuit holds polynomials as straight-line programs, without expanding them.
//
// Every operation is a sum of products of two earlier nodes. Equal operations are built once, so work that several
// polynomials or their derivatives have in common is shared without anyone having to arrange it.
package circuit

import (
	"cmp"
	"encoding/binary"
	"math/big"
	"slices"
)

// A Node is a polynomial in the inputs of its Circuit.
type Node int32

// Every circuit has these two constants.
const (
	Zero Node = iota
	One
)

// A Product is one term of a sum.
type Product struct{ A, B Node }

type constant struct{ re, im *big.Rat }

// A Circuit is a growing set of nodes, each defined by earlier ones.
type Circuit struct {
	sums      [][]Product // nil for inputs and constants
	inputs    []Node
	constants map[Node]constant
	known     map[string]Node
}

// New returns a circuit without inputs.
func New() *Circuit {
	c := &Circuit{constants: map[Node]constant{}, known: map[string]Node{}}
	c.Rational(0, 1)
	c.Rational(1, 1)
	return c
}

func (c *Circuit) add(sum []Product) Node {
	c.sums = append(c.sums, sum)
	return Node(len(c.sums) - 1)
}

// Input adds a variable. Programs take the values of the variables in the order of these calls.
func (c *Circuit) Input() Node {
	n := c.add(nil)
	c.inputs = append(c.inputs, n)
	return n
}

// Constant returns the node of re + i·im.
func (c *Circuit) Constant(re, im *big.Rat) Node {
	key := "c" + re.String() + " " + im.String()
	n, ok := c.known[key]
	if !ok {
		n = c.add(nil)
		c.known[key], c.constants[n] = n, constant{re, im}
	}
	return n
}

// Rational returns the node of p/q.
func (c *Circuit) Rational(p, q int64) Node { return c.Constant(big.NewRat(p, q), new(big.Rat)) }

// Mul returns the node of a·b.
func (c *Circuit) Mul(a, b Node) Node { return c.Sum(Product{a, b}) }

// Sum returns the node of the sum of the products.
func (c *Circuit) Sum(products ...Product) Node {
	sum := make([]Product, 0, len(products))
	for _, p := range products {
		if p.A != Zero && p.B != Zero {
			sum = append(sum, Product{min(p.A, p.B), max(p.A, p.B)})
		}
	}
	switch {
	case len(sum) == 0:
		return Zero
	case len(sum) == 1 && sum[0].A == One:
		return sum[0].B
	}
	slices.SortFunc(sum, func(p, q Product) int { return cmp.Or(cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B)) })
	key := append(make([]byte, 0, 128), 's')
	for _, p := range sum {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(p.A)), uint64(p.B))
	}
	n, ok := c.known[string(key)]
	if !ok {
		n = c.add(sum)
		c.known[string(key)] = n
	}
	return n
}

// Degrees returns for every node a bound on its total degree in the given inputs. It is 0 for a node that does not
// depend on them.
func (c *Circuit) Degrees(inputs ...Node) []int {
	degree := make([]int, len(c.sums))
	for _, n := range inputs {
		degree[n] = 1
	}
	for n, sum := range c.sums {
		for _, p := range sum {
			degree[n] = max(degree[n], degree[p.A]+degree[p.B])
		}
	}
	return degree
}

// Jacobian returns the derivatives of the outputs by the inputs, a row for each output.
//
// Each row is one reverse sweep. When the outputs are entries of a product of many factors, built from the right, the
// sweeps build the partial products from the left, and rows share them.
func (c *Circuit) Jacobian(outputs, inputs []Node) []Node {
	degree := c.Degrees(inputs...)
	adjoint := make([][]Product, len(c.sums))
	jacobian := make([]Node, 0, len(outputs)*len(inputs))
	for _, out := range outputs {
		adjoint[out] = append(adjoint[out], Product{One, One})
		for n := out; n > One; n-- {
			if len(adjoint[n]) == 0 || c.sums[n] == nil {
				continue
			}
			weight := c.Sum(adjoint[n]...)
			adjoint[n] = adjoint[n][:0]
			for _, p := range c.sums[n] {
				if degree[p.A] > 0 {
					adjoint[p.A] = append(adjoint[p.A], Product{weight, p.B})
				}
				if degree[p.B] > 0 {
					adjoint[p.B] = append(adjoint[p.B], Product{weight, p.A})
				}
			}
		}
		for _, n := range inputs {
			jacobian = append(jacobian, c.Sum(adjoint[n]...))
			adjoint[n] = adjoint[n][:0]
		}
	}
	return jacobian
}
