package ode

// surpriseRatio is an error so far over its share that the steps before it are in doubt.
const surpriseRatio = 16

// anchor is where the steps began that the monitor has vouched for since the last audit.
//
// A weak, fast part of the equation spoils a step long before it shows in the readings. So when an
// audit meets a surprise, the run goes back to the anchor, and doubles every step up to that place.
type anchor[T Scalar] struct {
	held            bool
	time, lag, size float64
	steps           int
	onJump          bool
	state           []T
	trouble         float64 // the time of the last surprise
}

// dropAnchor holds the state before the step on trial, unless the steps after it are observed.
func (a *adaptive[T]) dropAnchor() {
	if k := &a.anchor; !k.held && !a.observesSteps() {
		k.held, k.time, k.size, k.steps, k.onJump = true, a.stats.Time, a.size, a.stats.Steps, a.onJump
		k.lag, k.state = a.lagBehind(k.time), append(k.state[:0], a.backup...)
	}
}

// goBack returns to the anchor, and to the step size that it had.
func (a *adaptive[T]) goBack() {
	k := &a.anchor
	k.held, k.trouble = false, a.stats.Time
	copy(a.u, k.state)
	a.stats.Rejected += a.stats.Steps - k.steps
	a.stats.Time, a.size, a.stats.Steps, a.onJump, a.judged = k.time, k.size, k.steps, k.onJump, k.steps
	a.control.propose(a.planned)
	a.grid, a.lag, a.last = grid{origin: k.time}, k.lag, 0
}

// retracing reports whether the run has gone back, and not yet reached the surprise again.
func (a *adaptive[T]) retracing() bool { return (a.anchor.trouble-a.stats.Time)*a.h > 0 }
