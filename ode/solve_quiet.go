package ode

import "math"

const (
	// quietSteps is the number of pairs of steps in which a run is crossed if it shows no error.
	// It is no round number, so that the samples do not fall in step with a periodic drive.
	quietSteps = 100.6180339887

	quietStretch = 1.6 // by which such steps may be lengthened to end on an event

	quietLevel = 1e-11 // a smaller relative difference may be the rounding of a long exact step
	quietRatio = 0.1   // but is taken as error if it comes this near to the tolerance
	emptyRatio = 1e-3  // a long quiet step that is this far within the tolerance is not believed
	lookBacks  = 8     // the most quiet steps that lookBack spans
	wakingWait = 3     // steps that do not grow after a quiet stretch, as a pulse may be starting
)

// quiet keeps steps short where they show no error, as where A is constant. The error then says
// nothing of the time scale, and steps that kept growing would leap over any pulse ahead.
type quiet[T Scalar] struct {
	limit float64 // on the size of a quiet step; infinite if the user has set MaxStep
	wait  int

	// The stretch of quiet steps so far.
	steps int
	start leg
	state []T
	noise float64
}

// leaps reports whether a step is too long for how little its error says, and if so proposes a shorter one.
// It also marks the step as quiet or not.
func (a *adaptive[T]) leaps(t *trial, size float64) bool {
	h, ratio, noise := math.Abs(t.h)/2, a.audit.ratio(), a.noiseLevel(size)
	t.quiet = t.difference <= noise && ratio < quietRatio && t.reading.estimate*a.tolerance(size) <= noise
	switch {
	case h <= quietStretch*a.quiet.limit:
		return false
	case t.quiet && ratio < emptyRatio:
		a.control.propose(a.quiet.limit)
		a.distrust()
		return true
	case a.credit.unresolved && ratio <= shrinkRatio:
		a.control.propose(max(h/maxGrowth, a.quiet.limit))
		return true
	}
	return false
}

// growthLimit takes an accepted step, and returns the size that the next may grow to.
func (a *adaptive[T]) growthLimit(t *trial) float64 {
	q := &a.quiet
	if q.limit > a.span {
		return a.maxStep
	}
	if !t.quiet {
		q.steps = 0
		if q.wait > 0 {
			q.wait--
			return q.limit
		}
		return a.maxStep
	}
	q.wait = wakingWait
	switch {
	case t.fromJump || a.control.want < q.limit || math.Abs(t.h) < q.limit:
		q.steps = 0
	case q.steps == 0:
		q.steps, q.start, q.noise = 1, t.leg, t.difference
		q.state = append(q.state[:0], a.backup...)
	default:
		q.steps++
		q.noise = max(q.noise, t.difference)
		if q.steps <= lookBacks && q.steps&(q.steps-1) == 0 {
			a.lookBack(t)
		}
	}
	return q.limit
}

// lookBack tells an exact step from a merely very short one. It takes the whole quiet stretch in
// one step, and if that shows a true error, it proposes the step size that fits this error.
func (a *adaptive[T]) lookBack(t *trial) {
	q := &a.quiet
	whole := leg{t: q.start.t, h: t.t + t.h - q.start.t, toJump: t.toJump}
	copy(a.work, q.state)
	if a.step(whole, a.work) != nil {
		return
	}
	difference := a.distance(a.work, a.work, a.u)
	if difference > a.noiseLevel(t.size) && difference > 8*float64(q.steps)*q.noise {
		h := math.Abs(whole.h) / 2
		growth := a.control.factor(difference / a.allowed(h, t.size))
		a.control.propose(max(h*min(growth, maxGrowth), q.limit))
		q.steps, q.wait = 0, 0
	}
}

func (a *adaptive[T]) noiseLevel(size float64) float64 { return quietLevel * (size + a.opt.AbsTol) }
