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
	if norm < 1e6 && s.m < w.n {
		if substeps, degree := w.planAction(norm); w.actionIsCheaper(s, substeps*degree, norm) {
			w.act(s, substeps, degree)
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

// substepNorm bounds the norm of a substep. The terms of the series can exceed a decaying result
// by exp(2·substepNorm), and its rounding error grows with them.
const substepNorm = 2

// planAction returns how many Taylor polynomials of what degree reach the tolerance.
func (w *Workspace) planAction(norm float64) (substeps, degree int) {
	substeps = int(math.Ceil(norm / substepNorm))
	if substeps == 0 {
		return 0, 0
	}
	size, bits := log2(norm/float64(substeps)), w.accuracy(norm, 53)
	degree = 1
	for degree < mostTerms && size > taylorReach(degree, bits) {
		degree++
	}
	return substeps, degree
}

// actionIsCheaper compares rough counts of cycles.
func (w *Workspace) actionIsCheaper(s *State, terms int, norm float64) bool {
	const call = 40
	rate := float64(2 * kernel.Lanes())
	entries := float64(w.square.Rows * w.square.Cols)
	withState := call + entries*float64(s.shape.Cols)/rate
	if s.asVectors() {
		withState = float64(s.m) * (call + 2*entries/rate)
	}
	planes := float64(w.Exponent().planes())
	if w.isComplex {
		withState *= 2
	}
	products := planes * planes * max(4, 6+log2(norm))
	square := 2*call + entries*float64(w.n+4)/rate
	return float64(terms)*planes*withState < products*square+planes*withState
}

// act multiplies s by the Taylor polynomial of x/substeps, substeps times, in Horner's form.
func (w *Workspace) act(s *State, substeps, degree int) {
	x := w.Exponent()
	for range substeps {
		sum := s.block
		for k := degree; k >= 1; k-- {
			next := s.spare[(k-1)&1]
			w.mul(&s.shape, next, 1/float64(k*substeps), x, sum, 1, s.block)
			sum = next
		}
		s.block, s.spare[0] = sum, s.block
	}
}
