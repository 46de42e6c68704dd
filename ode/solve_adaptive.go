package ode

import (
	"errors"
	"fmt"
	"math"
)

const (
	defaultRelTol = 1e-8

	evenOut   = 32             // steps before an event from which on they are made equal
	unevenCut = math.Sqrt2 / 3 // of the first step

	// A run has stalled if, at the pace of its last paceTrials trials, it needs hopeless more.
	paceTrials = 1 << 17
	hopeless   = 1e10
)

// adaptive chooses steps by tolerance. Each step has a share of the tolerance in proportion to its
// length, so that the error of the whole run follows the tolerance.
//
// An [audit] measures the error by step doubling, and [control] turns it into a step size.
// Between audits a [monitor] watches the stepper's own estimate, if it has one.
type adaptive[T Scalar] struct {
	*run[T]
	span        float64
	maxStep     float64 // the limit on the step of the grid
	shadow      []T     // the state after the long steps of the audit
	work, spare []T

	grid
	lag     float64 // of the origin of the grid
	planned float64 // the proposal that the grid was laid for
	last    int     // the point of the grid on the next event, or at which to plan again
	arrives bool    // whether it is the former

	audit     audit
	credit    credit
	control   control
	quiet     quiet[T]
	estimator Estimator[T] // may be nil
	monitor   monitor
	anchor    anchor[T]

	fitsExponentials bool
	largest          float64 // norm of the state so far
	overdrafts       int
	excused          float64 // the relative error of the steps that only the rounding floor has let through
	judged           int     // the steps counted in it

	trials   int
	paceFrom float64
}

// trial is a step, with what is known of its error.
type trial struct {
	leg
	points  int // of the grid that it advances
	size    float64
	reading reading
	read    bool // whether there is a reading
	doubled bool // if not, the monitor has vouched for it, and the rest is not set

	difference      float64 // from the shadow
	quiet, surprise bool
}

func newAdaptive[T Scalar](r *run[T]) *adaptive[T] {
	if r.opt.RelTol == 0 && r.opt.AbsTol == 0 {
		r.opt.RelTol = defaultRelTol
	}
	order := r.stepper.Order()
	a := &adaptive[T]{
		run: r, span: math.Abs(r.t1 - r.t0), maxStep: math.Inf(1), paceFrom: r.t0,
		credit: newCredit(order), grid: grid{origin: r.t0},
		shadow: make([]T, len(r.u)), work: make([]T, len(r.u)),
	}
	first := a.span / (2 * quietSteps)
	a.quiet.limit, a.anchor.trouble = first, r.t0
	if a.estimator, _ = r.stepper.(Estimator[T]); a.estimator != nil {
		a.monitor = monitor{order: float64(order), partnerOrder: float64(a.estimator.EstimateOrder())}
	}
	if r.opt.MaxStep > 0 {
		a.maxStep, a.quiet.limit = r.opt.MaxStep, math.Inf(1)
		if a.estimator == nil {
			a.maxStep /= 2
		}
	}
	a.control = newControl(order, min(first, a.maxStep))
	a.fitsExponentials = r.settings != nil && r.settings.Tolerance == 0
	return a
}

func (a *adaptive[T]) restoreSettings() {
	if a.fitsExponentials {
		a.settings.Tolerance = 0
	}
}

func (a *adaptive[T]) reach(e event) error {
	a.last, a.anchor.held = a.index, false
	if a.newRegime {
		a.distrust()
	}
	for {
		if err := a.interrupted(); err != nil {
			return err
		}
		if a.drowned() {
			return fmt.Errorf("%w by t = %v: the steps are so short that their errors hide in the rounding; "+
				"loosen the tolerance, use a scheme of higher order, or smooth the equation if it is noisy", errOutOfReach, a.stats.Time)
		}
		if a.index >= a.last || a.planned != a.control.want {
			a.plan(e.t)
		}
		var t trial
		copy(a.backup, a.u)
		err := a.try(&t, e.jump)
		if a.trials++; a.trials >= paceTrials && err == nil && a.stalled() {
			copy(a.u, a.backup)
			return a.collapse(nil)
		}
		if err != nil || t.doubled && !a.judge(&t) {
			if err = a.reject(&t, err); err != nil {
				return err
			}
			continue
		}
		a.index += t.points
		if a.arrives && a.index == a.last {
			return a.accept(e.t, t.size, 1)
		}
		if err := a.accept(a.at(a.index), t.size, 1); err != nil {
			return err
		}
		if !t.doubled {
			if err := a.coast(); err != nil {
				return err
			}
		}
	}
}

// plan lays a grid from the present time towards the next event. It keeps the old grid
// if that will do, for a step that differs in its last bit costs a stepper its exponentials.
func (a *adaptive[T]) plan(target float64) {
	now := a.stats.Time
	want := max(a.control.want, 2*rounding(now))
	lag := a.lagBehind(now)
	distance := max(math.Abs(target-now-lag), math.Abs(target-now)/2)
	h, steps := math.Copysign(want, target-now), min(math.Ceil(distance/want)-evenOut/2, math.MaxInt32)
	if a.arrives = distance <= evenOut*want; a.arrives {
		steps = a.stepsOver(distance, want)
		h = math.Copysign(distance/steps, h)
	}
	a.planned = a.control.want
	a.last = a.index + int(steps)
	if h == a.h || a.arrives && math.Abs(h-a.h)*steps <= min(2*rounding(a.span), math.Abs(h)/1024) {
		return
	}
	a.grid, a.lag, a.last = grid{origin: now, h: h}, lag, int(steps)
	a.monitor.rescale(math.Abs(h))
}

// lagBehind returns how far the sum of the steps so far lies beyond now, which is that sum rounded.
// Far from t = 0 this would add up to an error, were it dropped with each grid.
func (a *adaptive[T]) lagBehind(now float64) float64 {
	return (a.origin - now) + float64(a.index)*a.h + a.lag
}

// stepsOver returns the number of equal steps in which to cover a short distance.
func (a *adaptive[T]) stepsOver(distance, want float64) float64 {
	longest := min(want*(1+0.5/a.control.order), a.maxStep) // which gives 1.6 times the error at most
	steps := math.Ceil(distance / longest * (1 - 1e-9))
	if want == a.quiet.limit {
		return 2 * max(math.Round(distance/(2*want)), 1)
	}
	if a.estimator == nil {
		steps += float64(int(steps) % 2)
	}
	return steps
}

// try advances u by one step of the grid if the monitor vouches for it, and else by a doubled step.
func (a *adaptive[T]) try(t *trial, towardsJump bool) error {
	left := a.last - a.index
	t.leg, t.points = leg{a.at(a.index), a.h, a.onJump, towardsJump && a.arrives && left == 1}, 1
	if a.stats.Steps > 0 {
		if err := a.firstStep(t, a.u); err != nil {
			return err
		}
		if t.read && a.audit.pairs == 0 && !a.retracing() && !a.anywhere(!a.monitor.vouches(t.reading)) {
			a.dropAnchor()
			return nil
		}
	}

	// The step just taken becomes the first of a pair or, if there is no room, the long step over one.
	if (left > 1 || !a.arrives) && (a.opt.MaxStep == 0 || 2*math.Abs(a.h) <= a.opt.MaxStep*(1+1e-9)) {
		t.h, t.points, t.toJump = 2*a.h, 2, towardsJump && a.arrives && left == 2
	}
	if h := math.Abs(t.h) / 2; a.audit.pairs == 0 || h > auditDrift*a.audit.h {
		a.audit = newAudit(h, a.span, max(float64(a.control.patience), a.control.trusted))
		copy(a.shadow, a.backup)
	}
	if err := a.double(t); err != nil {
		return err
	}
	return a.compare(t)
}

// double completes a trial: two steps of u, and one of the shadow.
func (a *adaptive[T]) double(t *trial) (err error) {
	first, second := t.cut(0.5)
	switch {
	case a.stats.Steps == 0:
		// The length is a guess, and all samples of an even cut may fall on one phase of a fast drive.
		first, second = t.cut(unevenCut)
		err = a.firstStep(t, a.shadow)
	case t.points == 1 && a.audit.pairs == 0:
		copy(a.shadow, a.u)
	default:
		err = a.step(t.leg, a.shadow)
	}
	if err == nil && (a.stats.Steps == 0 || t.points == 1) {
		copy(a.u, a.backup)
		err = a.step(first, a.u)
	}
	if err != nil {
		return err
	}
	return a.step(second, a.u)
}

// firstStep takes the first step of a trial, with a reading unless the monitor has no use for one.
func (a *adaptive[T]) firstStep(t *trial, u []T) error {
	if t.read = a.estimator != nil && a.monitor.pause == 0; !t.read {
		a.monitor.pause = max(a.monitor.pause-1, 0)
		return a.step(t.leg, u)
	}
	a.stats.Calls++
	from, h := a.clear(t.leg)
	e := a.work
	if t.reading.glance = a.audit.pairs > 8 && a.audit.pairs%5 != 0 && a.monitor.highest.variation > 0; t.reading.glance {
		e = nil // a long audit has seen enough of the partner
	}
	variation, err := a.estimator.StepWithEstimate(from, h, u, e)
	t.reading.variation = variation
	if err = a.agree(err); err != nil || e == nil {
		return err
	}
	if t.size, err = a.measure(u); err != nil {
		return err
	}
	if estimate := a.norm(a.work); estimate > a.stepNoise()*t.size {
		t.reading.estimate = estimate / a.tolerance(t.size)
	}
	return nil
}

// compare measures u against the shadow.
func (a *adaptive[T]) compare(t *trial) (err error) {
	if t.size, err = a.measure(a.u); err != nil {
		return err
	}
	t.doubled, t.difference = true, a.distance(a.work, a.shadow, a.u)
	a.largest = max(a.largest, a.size)
	switch {
	case !finite(t.difference):
		_, err = a.measure(a.work)
	case wipedOut(a.size, t.size) && a.size > 1e-6*a.largest && traitsOf(a.stepper).NegativeWeights:
		err = errWipedOut // the long step and its halves may well agree on zero
	}
	return err
}

// reject takes a step back. It returns an error if there is no point in trying again.
func (a *adaptive[T]) reject(t *trial, cause error) error {
	copy(a.u, a.backup)
	a.audit.pairs = 0
	now := a.stats.Time
	if cause != nil {
		if !numerical(cause) {
			return fmt.Errorf("step from t = %v to %v: %w", now, now+t.h, cause)
		}
		a.control.shrink(math.Abs(t.h)/2, math.Inf(1))
		a.distrust()
	}
	a.stats.Rejected++
	if t.surprise && a.anchor.held {
		a.goBack()
	}
	if a.control.want < max(4*rounding(now), epsilon*epsilon*a.span) {
		return a.collapse(cause)
	}
	return nil
}

// distrust drops what the steps so far have shown of the error.
func (a *adaptive[T]) distrust() {
	a.audit.pairs, a.control.trusted, a.credit.due = 0, 0, 0
	a.monitor.forget()
}

func (a *adaptive[T]) stalled() bool {
	now := a.stats.Time
	progress := math.Abs(now - a.paceFrom)
	a.trials, a.paceFrom = 0, now
	return progress*hopeless < math.Abs(a.t1-now)*paceTrials
}

// collapse explains why the steps have become too small. The cause is the error of the last one, if any.
func (a *adaptive[T]) collapse(cause error) error {
	negativeWeights := traitsOf(a.stepper).NegativeWeights
	err := fmt.Errorf("%w to %.3g at t = %v", ErrStepSize, a.control.want, a.stats.Time)
	switch {
	case negativeWeights && errors.Is(cause, ErrOverflow) && a.size < 1e300:
		return fmt.Errorf("%w: %w: %w; %s", err, ErrUnstable, cause, negativeWeightAdvice)
	case errors.Is(cause, errWipedOut):
		return fmt.Errorf("%w: %w; %s", err, ErrUnstable, negativeWeightAdvice)
	case cause != nil:
		return fmt.Errorf("%w, and the step still fails: %w", err, cause)
	}
	err = fmt.Errorf("%w: if the equation jumps here, declare it in Stops; if the state is near zero, set AbsTol; "+
		"or else the solution is singular here, or the tolerance too tight for this scheme", err)
	if negativeWeights {
		err = fmt.Errorf("%w; if the problem is stiff: %s", err, negativeWeightAdvice)
	}
	return err
}
