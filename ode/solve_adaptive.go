package ode

import (
	"errors"
	"fmt"
	"math"
)

const (
	defaultRelTol = 1e-8

	// A step and its two halves differ by 2^p−1 times the error of the halves, but by less once the
	// long step leaves the asymptotic range. So the difference is given only a part of that credit.
	doublingCredit = 0.25
	// roundingFloor is the relative difference that is always allowed, so that rounding cannot stall a run.
	roundingFloor = 200 * epsilon
	roundingNoise = 8 * epsilon
	// jumpShare is the part of the tolerance that a step may use beyond its own share, divided by
	// the number of steps that have done so. It gets a run over a jump that was not declared.
	jumpShare = 1.0 / 64
	// exponentialShare is the error allowed in an exponential, as a part of the error of a step.
	exponentialShare = 0.003

	unevenCut = math.Sqrt2 / 3
	evenOut   = 32 // steps before an event from which on they are made equal

	// A run has stalled if, at the pace of its last paceTrials trials, it needs hopeless more.
	paceTrials = 1 << 17
	hopeless   = 1e10
)

// adaptive chooses steps by tolerance. Each step has a share of the tolerance in proportion to its
// length, so that the error of the whole run follows the tolerance.
type adaptive[T Scalar] struct {
	*run[T]
	span    float64
	maxStep float64 // the limit on the step of the grid
	credit  float64 // the error allowed for a pair of steps, times this, is the difference allowed
	work    []T

	grid
	planned float64 // the proposal that the grid was laid for
	last    int     // the point of the grid on the next event, or at which to plan again
	arrives bool    // whether it is the former

	control   control
	quiet     quiet[T]
	estimator Estimator[T] // may be nil
	monitor   monitor

	fitsExponentials bool
	overdrafts       int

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

	difference, ratio float64
	quiet             bool
}

func newAdaptive[T Scalar](r *run[T]) *adaptive[T] {
	if r.opt.RelTol == 0 && r.opt.AbsTol == 0 {
		r.opt.RelTol = defaultRelTol
	}
	order := r.stepper.Order()
	a := &adaptive[T]{run: r, span: math.Abs(r.t1 - r.t0), maxStep: math.Inf(1), work: make([]T, len(r.u)), paceFrom: r.t0}
	a.credit = max(1, doublingCredit*math.Exp2(float64(order)))
	first := a.span / (2 * quietSteps)
	a.quiet.limit = first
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
	a.last = a.index
	for {
		if err := a.interrupted(); err != nil {
			return err
		}
		if a.index >= a.last || a.planned != a.control.want {
			a.plan(e.t)
		}
		var t trial
		copy(a.backup, a.u)
		err := a.try(&t, e.jump)
		if a.trials++; a.trials == paceTrials && err == nil && a.stalled() {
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
	}
}

// plan lays a grid from the present time towards the next event. It keeps the old grid
// if that will do, for a step that differs in its last bit costs a stepper its exponentials.
func (a *adaptive[T]) plan(target float64) {
	now := a.stats.Time
	want := max(a.control.want, 2*rounding(now))
	steps := math.Ceil(math.Abs(target-now) / want * (1 - 1e-9))
	h := math.Copysign(want, target-now)
	if a.arrives = steps <= evenOut; a.arrives {
		if a.estimator == nil {
			steps += float64(int(steps) % 2)
		}
		h = (target - now) / steps
	} else {
		steps = min(steps-evenOut/2, math.MaxInt32)
	}
	a.planned = a.control.want
	a.last = a.index + int(steps)
	if h != a.h && a.arrives && math.Abs(a.at(a.last)-target) <= a.blur(target) && a.h != 0 {
		return
	}
	if h != a.h {
		a.grid, a.last = grid{origin: now, h: h}, int(steps)
		a.monitor.rescale(math.Abs(h))
	}
}

// try advances u by one step of the grid if the monitor vouches for it, and else by a doubled step.
func (a *adaptive[T]) try(t *trial, towardsJump bool) (err error) {
	left := a.last - a.index
	t.leg, t.points = leg{a.at(a.index), a.h, a.onJump, towardsJump && a.arrives && left == 1}, 1
	pairs := !(a.arrives && left == 1) && (a.opt.MaxStep == 0 || 2*math.Abs(a.h) <= a.opt.MaxStep*(1+1e-9))
	if a.stats.Steps == 0 {
		if pairs {
			t.h, t.points, t.toJump = 2*a.h, 2, towardsJump && a.arrives && left == 2
		}
		return a.tryFirst(t)
	}
	if t.read = a.estimator != nil && a.monitor.pause == 0; t.read {
		if err := a.stepWithEstimate(t); err != nil {
			return err
		}
		if !a.anywhere(a.onJump || !a.monitor.vouches(t.reading)) {
			a.monitor.credit--
			return nil
		}
	} else {
		a.monitor.pause = max(a.monitor.pause-1, 0)
		if err := a.step(t.leg, a.u); err != nil {
			return err
		}
	}

	// The step just taken becomes the first of a pair or, if there is no room, the long step over one.
	if !pairs {
		copy(a.work, a.u)
		copy(a.u, a.backup)
		err = a.stepInTwo(t.leg, 0.5, a.u)
	} else {
		t.h, t.points, t.toJump = 2*a.h, 2, towardsJump && a.arrives && left == 2
		_, second := t.cut(0.5)
		copy(a.work, a.backup)
		if err = a.step(second, a.u); err == nil {
			err = a.step(t.leg, a.work)
		}
	}
	if err != nil {
		return err
	}
	return a.compare(t)
}

// tryFirst doubles the first step, whose length is a guess. It cuts it unevenly, since all samples
// of an even cut may fall on one phase of a fast drive.
func (a *adaptive[T]) tryFirst(t *trial) error {
	copy(a.work, a.u)
	if err := a.step(t.leg, a.work); err != nil {
		return err
	}
	if err := a.stepInTwo(t.leg, unevenCut, a.u); err != nil {
		return err
	}
	return a.compare(t)
}

// compare measures the result of two steps, in u, against that of one, in work.
func (a *adaptive[T]) compare(t *trial) (err error) {
	if t.size, err = a.measure(a.u); err != nil {
		return err
	}
	t.doubled, t.difference = true, a.distance(a.work, a.u)
	if !finite(t.difference) {
		_, err = a.measure(a.work)
	}
	return err
}

func (a *adaptive[T]) stepWithEstimate(t *trial) error {
	a.stats.Calls++
	from, h := a.clear(t.leg)
	variation, err := a.estimator.StepWithEstimate(from, h, a.u, a.work)
	if err = a.agree(err); err != nil {
		return err
	}
	if t.size, err = a.measure(a.u); err != nil {
		return err
	}
	t.reading.variation = variation
	noise := roundingFloor
	if a.settings != nil {
		noise += 10 * a.settings.Tolerance
	}
	if estimate := a.norm(a.work); estimate > noise*t.size {
		t.reading.estimate = estimate / a.tolerance(t.size)
	}
	return nil
}

// tolerance is the error allowed over the whole run for a state of this size.
// It is never 0, and makes no demand on a state that has lost its digits to underflow.
func (a *adaptive[T]) tolerance(size float64) float64 {
	return a.opt.AbsTol + a.opt.RelTol*size + 0x1p-1000
}

// allowed is the difference allowed between two steps of length h and the one over both.
func (a *adaptive[T]) allowed(h, size float64) float64 {
	return max(a.credit*a.tolerance(size)*(2*h/a.span), roundingFloor*size, 0x1p-1020)
}

// judge reports whether to accept a doubled step, and adjusts what follows to its error.
func (a *adaptive[T]) judge(t *trial) bool {
	h, size := math.Abs(t.h)/2, t.size
	if h < 1e-6*a.span {
		size = max(size, a.size) // a forced state may land on zero, where no relative error can be had
	}
	allowed := a.allowed(h, size)
	t.ratio = t.difference / allowed
	if t.difference <= roundingNoise*size {
		t.ratio = 0 // or else a step that has once been tiny would not grow again
	}
	noise := a.noiseLevel(size)
	t.quiet = t.difference <= noise && t.ratio < quietRatio && t.reading.estimate*a.tolerance(size) <= noise
	if t.quiet && t.ratio < emptyRatio && h > a.quiet.limit*(1+1e-6) {
		a.control.propose(a.quiet.limit)
		return false
	}

	accepted := t.ratio <= rejectRatio
	if !accepted && t.difference <= jumpShare*a.tolerance(size)/float64(a.overdrafts+1) {
		a.overdrafts++
		accepted = true
	}
	limit := a.maxStep
	if accepted {
		limit = a.growthLimit(t)
	}
	if a.control.want == a.planned {
		a.control.update(h, t.ratio, limit)
	}
	if a.control.want != a.planned {
		a.monitor.forget()
	}
	if t.read && accepted {
		ratio := t.ratio
		if t.points == 1 {
			ratio *= math.Exp2(a.monitor.order)
		}
		a.monitor.audited(t.reading, ratio)
		if a.control.want > a.planned {
			a.monitor.credit = 0 // a longer step may have left the asymptotic range
		}
	}
	if a.fitsExponentials && size > 0 {
		a.settings.Tolerance = min(exponentialShare*min(t.ratio, targetRatio)*allowed/(a.credit*size), 1e-6)
	}
	return accepted
}

// reject takes a step back. It returns an error if there is no point in trying again.
func (a *adaptive[T]) reject(t *trial, cause error) error {
	copy(a.u, a.backup)
	now := a.stats.Time
	if cause != nil {
		if !numerical(cause) {
			return fmt.Errorf("step from t = %v to %v: %w", now, now+t.h, cause)
		}
		a.control.update(math.Abs(t.h)/2, math.Inf(1), 0)
		a.monitor.forget()
	}
	a.stats.Rejected++
	if a.control.want < max(4*rounding(now), epsilon*epsilon*a.span) {
		return a.collapse(cause)
	}
	return nil
}

func (a *adaptive[T]) stalled() bool {
	now := a.stats.Time
	progress := math.Abs(now - a.paceFrom)
	a.trials, a.paceFrom = 0, now
	return progress*hopeless < math.Abs(a.t1-now)*paceTrials
}

// collapse explains why the steps have become too small. The cause is the error of the last one, if any.
func (a *adaptive[T]) collapse(cause error) error {
	err := fmt.Errorf("%w to %.3g at t = %v", ErrStepSize, a.control.want, a.stats.Time)
	switch {
	case a.negativeWeights && errors.Is(cause, ErrOverflow) && a.size < 1e300:
		return fmt.Errorf("%w: %w: %w; %s", err, ErrUnstable, cause, negativeWeightAdvice)
	case cause != nil:
		return fmt.Errorf("%w, and the step still fails: %w", err, cause)
	}
	err = fmt.Errorf("%w: if the equation jumps here, declare it in Stops; if the state is near zero, set AbsTol; "+
		"or else the solution is singular here, or the tolerance too tight for this scheme", err)
	if a.negativeWeights {
		err = fmt.Errorf("%w; if the problem is stiff: %s", err, negativeWeightAdvice)
	}
	return err
}
