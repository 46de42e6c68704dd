package search

import (
	"math/rand/v2"
	"slices"

	"github.com/expogen/expogen/internal/search/numeric"
)

// A plan is a way through the conditions: a core that is searched, and blocks that then follow from it in turn.
type plan struct {
	core  *block
	path  *block // the core with independent equations, for following paths
	later []*block
}

// findPlan peels blocks off the system for as long as they are linear. Such a block may have more conditions than
// unknowns. Whether the surplus holds by itself cannot be seen from the shape of the system, so that is tried on a few
// solutions of the core, and blocks go back into the core until it does.
func (s *Search) findPlan() plan {
	cores, peeled := s.peel()
	for n := len(peeled); ; n-- {
		core := s.whiten(cores[n])
		p := plan{core: core, path: core.independent(), later: slices.Clone(peeled[:n])}
		slices.Reverse(p.later)
		if n == 0 || s.holds(p) {
			return p
		}
	}
}

// whiten whitens the core at points that nearly meet its lower grades, since a descent spends its time at such points.
// They are reached one grade after another.
func (s *Search) whiten(core *block) *block {
	points := slices.Clone(s.points)
	for i, c := range core.conditions[:len(core.conditions)-1] {
		if s.grades[core.conditions[i+1]] == s.grades[c] {
			continue
		}
		lower := newStage[float64](s.newBlock(core.conditions[:i+1], core.unknowns).whitened(points))
		for k, point := range points {
			x := convert[float64](point)
			lower.update(x, func(part []float64) { lower.solver.Approach(part, 30, 1e-3) })
			points[k] = convert[complex128](x)
		}
	}
	return core.whitened(points)
}

// peel returns the blocks that are solved last, the very last first, and the core that is left after each number of them.
func (s *Search) peel() (cores, peeled []*block) {
	uses := make([][]int, len(s.unknowns)) // the conditions that hold each unknown
	for u, node := range s.circuit.unknowns {
		degrees := s.circuit.Degrees(node)
		for c, condition := range s.conditions {
			if degrees[condition] > 0 {
				uses[u] = append(uses[u], c)
			}
		}
	}
	cores = []*block{s.whole}
	for {
		core := cores[len(cores)-1]
		last := s.lastBlock(core, uses)
		if last == nil {
			return cores, peeled
		}
		peeled = append(peeled, last)
		cores = append(cores, s.newBlock(without(core.conditions, last.conditions), without(core.unknowns, last.unknowns)))
		for u := range uses {
			uses[u] = without(uses[u], last.conditions)
		}
	}
}

// lastBlock takes the unknowns that share the fewest conditions of the core. They make a block if the conditions that
// are linear in them leave no choice, or are all there is and can always be met.
func (s *Search) lastBlock(core *block, uses [][]int) *block {
	fewest := slices.MinFunc(core.unknowns, func(u, v int) int { return len(uses[u]) - len(uses[v]) })
	conditions := uses[fewest]
	unknowns := slices.DeleteFunc(slices.Clone(core.unknowns), func(u int) bool { return len(without(uses[u], conditions)) > 0 })
	if len(conditions) == len(core.conditions) || len(unknowns) == len(core.unknowns) {
		return nil
	}
	degrees := s.circuit.Degrees(pick(s.circuit.unknowns, unknowns)...)
	linear := slices.DeleteFunc(slices.Clone(conditions), func(c int) bool { return degrees[s.conditions[c]] > 1 })
	b := s.newBlock(linear, unknowns)
	if b.rank < len(unknowns) && b.rank < len(conditions) {
		return nil
	}
	whole := s.newBlock(conditions, unknowns)
	whole.linear = b
	return whole
}

func without(all, some []int) []int {
	return slices.DeleteFunc(slices.Clone(all), func(i int) bool { return slices.Contains(some, i) })
}

// holds reports whether solutions of the plan's core lead to solutions of the whole system. Where
// the core is too hard to tell, the whole system is harder still, and the plan is the best hope.
func (s *Search) holds(p plan) bool {
	const (
		tries    = 24
		evidence = 4
	)
	w, random := newWorker[complex128](s, p), rand.New(rand.NewPCG(0, 4))
	failures := 0
	for i := 0; i < tries && failures < evidence; i++ {
		draw(w.x, random, s.spread)
		if w.descend() < numeric.Tolerance {
			if w.lift() < liftTolerance {
				return true
			}
			failures++
		}
	}
	return failures == 0
}
