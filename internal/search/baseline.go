package search

import (
	"math/rand/v2"
	"slices"

	"github.com/expogen/expogen/internal/search/numeric"
)

// Restarts returns the two usual methods, for benchmarks to hold the search against. Each runs on all conditions at
// once from the real point that a start draws, with the search's evaluator, and reports whether it reached a solution.
func (s *Search) Restarts() (newton, marquardt func(start int) bool) {
	const iterations = 400
	whole := newStage[float64](s.whole)
	x, r := make([]float64, len(s.unknowns)), make([]float64, len(s.conditions))
	step := make([]float64, len(x))
	begin := func(start int) {
		random := rand.New(rand.NewPCG(s.Seed, uint64(start)))
		draw(x, random, s.drawSpread(random))
	}
	residual := func(x []float64) float64 {
		whole.Residual(r, x)
		return numeric.Norm(r)
	}
	newton = func(start int) bool {
		begin(start)
		for range iterations {
			norm := residual(x)
			if norm < numeric.Tolerance {
				return true
			}
			whole.solver.Linearise(x).Solve(step, r)
			from := slices.Clone(x)
			for length := 1.0; !(residual(x) < norm); length /= 2 {
				if length < 1e-6 {
					return false
				}
				copy(x, from)
				numeric.AddScaled(x, -length, step)
			}
		}
		return false
	}
	marquardt = func(start int) bool {
		begin(start)
		return whole.solver.Descend(x, iterations) < numeric.Tolerance
	}
	return newton, marquardt
}
