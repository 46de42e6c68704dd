package circuit

import (
	"cmp"
	"slices"
)

// A Program computes groups of nodes, one group after another. A later group reuses the work of the earlier ones,
// as a Jacobian does that of its residual. A Program does not change, and may be shared by goroutines.
type Program struct {
	inputs    int
	constants []constant // in the slots after the inputs
	slots     int
	groups    []group
}

type group struct {
	runs    []run
	outputs []int32
}

// A run is a stretch of sums with the same number of terms, stored in consecutive slots. Runs keep the branches of
// the interpreter predictable.
type run struct {
	first, terms int
	operands     []operands
}

type operands struct{ a, b uint32 }

// Compile returns the program for the groups of nodes. It holds only the operations that they need.
func (c *Circuit) Compile(groups ...[]Node) *Program {
	p := &Program{inputs: len(c.inputs)}
	slot := make([]int32, len(c.sums))
	for i, n := range c.inputs {
		slot[n] = int32(i)
	}
	for n := range Node(len(c.sums)) {
		if k, ok := c.constants[n]; ok {
			slot[n] = int32(p.inputs + len(p.constants))
			p.constants = append(p.constants, k)
		}
	}
	p.slots = p.inputs + len(p.constants)

	depth := make([]int, len(c.sums))
	for _, outputs := range groups {
		var g group
		for _, n := range c.schedule(outputs, depth) {
			sum := c.sums[n]
			if len(g.runs) == 0 || g.runs[len(g.runs)-1].terms != len(sum) {
				g.runs = append(g.runs, run{first: p.slots, terms: len(sum)})
			}
			r := &g.runs[len(g.runs)-1]
			for _, t := range sum {
				r.operands = append(r.operands, operands{uint32(slot[t.A]), uint32(slot[t.B])})
			}
			slot[n] = int32(p.slots)
			p.slots++
		}
		for _, n := range outputs {
			g.outputs = append(g.outputs, slot[n])
		}
		p.groups = append(p.groups, g)
	}
	return p
}

// schedule lists the sums that the outputs need and that have no depth yet, and gives them one. Sums of equal depth
// are independent, and are sorted by length.
func (c *Circuit) schedule(outputs []Node, depth []int) []Node {
	var order []Node
	var visit func(n Node) int
	visit = func(n Node) int {
		if depth[n] == 0 && c.sums[n] != nil {
			for _, t := range c.sums[n] {
				depth[n] = max(depth[n], 1+visit(t.A), 1+visit(t.B))
			}
			order = append(order, n)
		}
		return depth[n]
	}
	for _, n := range outputs {
		visit(n)
	}
	slices.SortStableFunc(order, func(m, n Node) int {
		return cmp.Or(cmp.Compare(depth[m], depth[n]), cmp.Compare(len(c.sums[m]), len(c.sums[n])))
	})
	return order
}

// A Machine runs a Program in floating point, without allocating. It is for one goroutine.
type Machine[T float64 | complex128] struct {
	program *Program
	values  []T
}

// NewMachine returns a machine for p. A real one ignores the imaginary parts of the constants.
func NewMachine[T float64 | complex128](p *Program) *Machine[T] {
	m := &Machine[T]{p, make([]T, p.slots)}
	for i, k := range p.constants {
		re, _ := k.re.Float64()
		im, _ := k.im.Float64()
		switch values := any(m.values).(type) {
		case []float64:
			values[p.inputs+i] = re
		case []complex128:
			values[p.inputs+i] = complex(re, im)
		}
	}
	return m
}

// Set gives values to the inputs from the given one on.
func (m *Machine[T]) Set(first int, x []T) { copy(m.values[first:m.program.inputs], x) }

// Scatter gives the value x[i] to input number inputs[i].
func (m *Machine[T]) Scatter(inputs []int, x []T) {
	for i, input := range inputs {
		m.values[input] = x[i]
	}
}

// Run stores the values of a group's nodes in dst. The groups before it must have run since their inputs were set.
func (m *Machine[T]) Run(group int, dst []T) {
	g, v := &m.program.groups[group], m.values
	for i := range g.runs {
		execute(&g.runs[i], v)
	}
	for i, slot := range g.outputs {
		dst[i] = v[slot]
	}
}

func execute[T float64 | complex128](r *run, v []T) {
	out, ops := r.first, r.operands
	switch r.terms {
	case 1:
		for i, o := range ops {
			v[out+i] = v[o.a] * v[o.b]
		}
	case 2:
		for ; len(ops) >= 2; ops, out = ops[2:], out+1 {
			v[out] = v[ops[0].a]*v[ops[0].b] + v[ops[1].a]*v[ops[1].b]
		}
	case 3:
		for ; len(ops) >= 3; ops, out = ops[3:], out+1 {
			v[out] = v[ops[0].a]*v[ops[0].b] + v[ops[1].a]*v[ops[1].b] + v[ops[2].a]*v[ops[2].b]
		}
	default:
		for terms := r.terms; len(ops) >= terms; ops, out = ops[terms:], out+1 {
			var sum T
			for _, o := range ops[:terms] {
				sum += v[o.a] * v[o.b]
			}
			v[out] = sum
		}
	}
}
