package ode

import "math"

const (
	// roundingFloor is the relative difference that is always allowed, so that rounding cannot stall a run.
	roundingFloor = 200 * epsilon
	roundingNoise = 8 * epsilon // a difference that says nothing of the error
	excusable     = 1e-10       // relative error that a run may gather below the floor, whatever its tolerance
	underflow     = 0x1p-1050   // a difference in the last digits of the smallest numbers
	// jumpShare is the part of the tolerance that a step may use beyond its own share, divided by
	// the number of steps that have done so. It gets a run over a jump that was not declared.
	jumpShare = 1.0 / 64
	// exponentialShare is the error allowed in an exponential, as a part of the error of a step.
	exponentialShare = 0.03

	longAudit      = 64  // pairs of steps; more only for a drive with a longer period, or if they cost nothing
	spikeAllowance = 4   // by which a single difference may exceed the level
	sliver         = 100 // times shorter than the proposal
	auditDrift     = 1.1 // a step this much longer than the first starts a new audit
)

// audit is a row of pairs of steps, beside which a shadow of the state takes one long step a pair.
//
// The shadow is not reset on the way, so its distance from the state shows how the errors add up.
// Those of an oscillatory problem mostly cancel, and the sum of their sizes would ask for far too many steps.
type audit struct {
	h             float64 // the length of its first step
	pairs, length int     // so far, and in all; pairs is 0 between audits
	longest       int
	halfway       float64 // the level at half the length
	// weight counts the pairs by their error: 1 for two steps of length h, and less for shorter ones.
	weight float64
	// The largest and the sum of the differences so far, each over that allowed for one pair.
	peak, sum float64
}

// newAudit starts an audit that is short beside the run. Where the steps are so long that
// the rules for quiet stretches apply, each pair is judged by itself.
func newAudit(h, span, wanted float64) audit {
	longest := max((span/(2*h)-2*quietSteps)/8, 1)
	return audit{h: h, length: int(min(longest, max(wanted, longAudit))), longest: int(min(longest, 1<<20))}
}

// prolong doubles the length of an audit that is at its end, if its errors have stopped adding up.
func (w *audit) prolong() {
	switch level := w.level(); {
	case w.pairs == w.length/2:
		w.halfway = level
	case w.pairs == w.length && 2*w.length <= w.longest && level < 1.2*w.halfway:
		w.length, w.halfway = 2*w.length, level
	}
}

func (w *audit) add(h, order, difference float64) {
	w.pairs++
	w.peak, w.sum = max(w.peak, difference), w.sum+difference
	if math.Abs(h-w.h) < 1e-3*h {
		w.weight++
	} else {
		w.weight += math.Pow(h/w.h, order+1)
	}
}

// level is the difference reached. If it grows steadily that is its peak, and twice its mean.
// The mean discounts the spikes that a relative difference has wherever the norm of the state dips.
func (w *audit) level() float64 {
	return max(min(w.peak, 2*w.sum/float64(w.pairs)), w.peak/spikeAllowance)
}

// ratio is the error that the steps leave behind, over their share of the tolerance.
func (w *audit) ratio() float64 { return w.level() / w.weight }

// tolerance is the error allowed over the whole run for a state of this size.
// It is never 0, and makes no demand on a state that has lost its digits to underflow.
func (a *adaptive[T]) tolerance(size float64) float64 {
	return a.opt.AbsTol + a.opt.RelTol*size + underflow
}

// allowed is the difference allowed between two steps of length h and the one over both.
func (a *adaptive[T]) allowed(h, size float64) float64 {
	tolerance := a.tolerance(size)
	whole := min(a.credit.factor*tolerance, tolerance+creditLimit*size)
	return max(whole*(2*h/a.span), roundingFloor*size, underflow)
}

// drowned reports whether the errors that the rounding floor has let through have come to matter.
func (a *adaptive[T]) drowned() bool {
	return a.excused > excusable && (a.excused-excusable)*a.size > 10*a.tolerance(a.size)
}

// judge reports whether to accept a doubled step, and adjusts what follows to its error.
func (a *adaptive[T]) judge(t *trial) bool {
	w := &a.audit
	h, size := math.Abs(t.h)/2, t.size
	if h < 1e-6*a.span {
		size = max(size, a.size) // a forced state may land on zero, where no relative error can be had
	}
	if w.pairs == 0 {
		if h < a.control.want/sliver && t.difference <= 10*a.stepNoise()*size && t.difference > targetRatio*a.allowed(h, size) {
			return true // between two close events, exponentials fitted to the other steps are too coarse, and harmless
		}
		if a.reviewCredit(t, size); a.credit.unresolved {
			w.length, w.longest = 1, 1
		}
	}
	allowed := a.allowed(w.h, size)
	w.add(h, a.control.order, t.difference/allowed)
	if a.estimator == nil {
		w.prolong()
	}
	if a.leaps(t, size) {
		return false
	}

	excess := w.level() / max(w.weight, min(a.control.trusted, float64(w.length)))
	accepted := excess <= rejectRatio
	t.surprise = excess > surpriseRatio
	if !accepted && t.difference <= jumpShare*a.tolerance(size)/float64(a.overdrafts+1) {
		a.overdrafts++
		accepted = true
	}
	ratio := w.ratio()
	a.steer(t, excess, accepted, ratio*allowed <= roundingNoise*size)
	a.inform(t, accepted)
	if accepted {
		if allowed == roundingFloor*size {
			a.excused += float64(a.stats.Steps+1-a.judged) * min(ratio, 1) * roundingFloor / (math.Exp2(a.control.order) - 1)
		}
		a.judged = a.stats.Steps + 1
	}
	if a.fitsExponentials && size > 0 {
		a.fitExponentials(ratio, allowed/(a.credit.factor*size))
	}
	return accepted
}

// steer has the control propose the next step size.
func (a *adaptive[T]) steer(t *trial, excess float64, accepted, onlyRounding bool) {
	c, limit := &a.control, a.maxStep
	if accepted {
		limit = a.growthLimit(t)
	}
	if a.credit.unresolved {
		limit = min(limit, a.quiet.limit)
	}
	switch {
	case excess > shrinkRatio:
		if !c.grew && a.stats.Steps > 0 {
			excess *= trend
		}
		c.shrink(a.audit.h, excess)
	case c.want == a.planned:
		left := math.Abs(a.t1-a.stats.Time) / c.want
		c.consider(&a.audit, onlyRounding, limit, left/float64(a.stats.Steps+1))
	}
}

// inform passes a doubled step on to the monitor, and ends the audit at its length or with its step size.
func (a *adaptive[T]) inform(t *trial, accepted bool) {
	w := &a.audit
	if t.read && a.stats.Steps > 0 {
		a.monitor.note(t.reading)
	}
	switch {
	case a.control.want != a.planned:
		a.monitor.forget()
	case w.pairs < w.length:
		return
	case a.estimator != nil:
		a.monitor.audited(w.h, w.ratio(), w.length)
	}
	w.pairs, a.anchor.held = 0, a.anchor.held && !accepted
}

// fitExponentials sets the tolerance of the exponentials, given the relative error allowed for a pair of steps.
// Their errors must not show in the difference, or they would hide that a stretch is quiet.
func (a *adaptive[T]) fitExponentials(ratio, share float64) {
	fit := min(exponentialShare*min(ratio*max(a.credit.factor/8, 1), targetRatio)*share, 1e-6)
	// A stepper may have prepared for the old tolerance, so a small change is not worth making.
	if old := a.settings.Tolerance; fit < old/1.5 || fit > old*1.5 {
		a.settings.Tolerance = fit
	}
}
