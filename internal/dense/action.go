package dense

import (
	"math"

	"github.com/expogen/expogen/internal/kernel"
)

// Advance multiplies s by the exponential of [Workspace.Exponent], without forming it if that is cheaper.
func (w *Workspace) Advance(s *State) error {
	x := w.Exponent()
	phase := x.centre()
	norm := x.Norm()
	if 2*s.m <= w.n && norm < 1e6 {
		if plan := w.planAction(norm); w.actionIsCheaper(s, plan.substeps*plan.degree, norm) {
			w.act(s, plan)
			s.phase += phase
			return nil
		}
	}
	w.result.phase = phase
	if err := w.exp(&w.result, norm); err != nil {
		return err
	}
	w.Apply(s, &w.result)
	return nil
}

// actionPlan multiplies a state by a polynomial of x/substeps, substeps times.
type actionPlan struct {
	substeps, degree int
	fitted           *fit // nil for Taylor's
}

// substepNorm bounds the norm of a substep. The terms of the series can exceed a decaying result
// by exp(2·substepNorm), and its rounding error grows with them.
const substepNorm = 2

// planAction returns the plan that reaches the tolerance.
func (w *Workspace) planAction(norm float64) (plan actionPlan) {
	if norm == 0 {
		return plan
	}
	if w.Exponent().skew {
		return planUnitaryAction(norm, w.accuracy(norm, unitaryBits))
	}
	plan = actionPlan{substeps: 1 + int(norm/substepNorm), degree: 1}
	size, bits := log2(norm/float64(plan.substeps)), w.accuracy(norm, 53)
	for plan.degree < mostTerms && size > taylorReach(plan.degree, bits) {
		plan.degree++
	}
	return plan
}

func planUnitaryAction(norm float64, bits int) actionPlan {
	for substeps := 1 + int(norm/(1<<widest)); ; substeps += 1 + substeps/16 {
		size := log2(norm / float64(substeps))
		if fitFor(mostWeights, size, bits) == nil {
			continue
		}
		for m := 1; ; m++ {
			if fitted := fitFor(m, size, bits); fitted != nil {
				return actionPlan{substeps, 2*m + 1, fitted}
			}
		}
	}
}

// ratio returns the coefficient of x^k in the polynomial, divided by that of x^(k−1).
func (p actionPlan) ratio(k int) float64 {
	if p.fitted == nil || k == 1 {
		return 1 / float64(k)
	}
	weight := func(k int) float64 { return p.fitted.weights[k%2*(p.degree/2)+k/2-1] }
	if k == 2 {
		return -weight(2)
	}
	return math.Abs(weight(k) / weight(k-1))
}

// actionIsCheaper compares rough counts of cycles.
func (w *Workspace) actionIsCheaper(s *State, terms int, norm float64) bool {
	const call = 45
	rate := 1.5 // multiply-adds in a cycle
	if kernel.Vectorised() {
		rate = 7
	}
	entries := float64(w.square.Rows * w.square.Cols)
	withState := call + entries*float64(s.shape.Cols)/rate
	if s.asVectors() {
		withState = float64(s.m) * (call + 1.3*entries/rate)
	}
	if w.isComplex {
		withState *= 2
	}
	x := w.Exponent()
	planes := float64(x.planes())
	products := planes * planes * max(4, 6+log2(norm))
	if x.skew && w.triangle.method == upperHalf {
		products *= 0.7
	}
	square := 2*call + entries*float64(w.n+4)/rate
	return float64(terms)*planes*withState < products*square+planes*withState
}

// act carries out the plan, in Horner's form.
func (w *Workspace) act(s *State, plan actionPlan) {
	x := w.Exponent()
	for range plan.substeps {
		sum := s.block
		for k := plan.degree; k >= 1; k-- {
			next := s.spare[(k-1)&1]
			w.mul(&s.shape, next, plan.ratio(k)/float64(plan.substeps), x, sum, 1, s.block)
			sum = next
		}
		s.block, s.spare[0] = sum, s.block
	}
}
