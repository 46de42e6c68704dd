package ode

import "math"

const (
	// A step and its two halves differ by 2^p−1 times the error of the halves, but by less once the
	// long step leaves the asymptotic range. So the difference is given only a part of that credit.
	doublingCredit = 0.5
	// creditLimit withholds the credit where the long steps would be wrong in their second digit.
	creditLimit = 0.01

	calibrationRange = 1.25 // of step sizes, either way, for which a calibration holds
	// The steps from one routine calibration to the next: at first, and at most.
	firstCalibration, lastCalibration = 32, 512
)

// credit says how far the difference of a doubled step overstates the error that the run keeps.
//
// Both reasons for credit, the order of the scheme and the cancelling of errors, need steps that
// resolve the equation. Steps that leap over the periods of a weak drive differ little from the long
// step, and all miss the same resonance. So before credit is used, halving once more must confirm it.
type credit struct {
	factor, full float64 // the error allowed, times factor, is the difference allowed
	cancels      bool    // whether an audit may let errors cancel

	h   float64 // of the last calibration
	due int     // the step of the next

	lastH, lastDifference float64 // of the first pair of the last audit
}

func newCredit(order int) credit {
	full := max(1, doublingCredit*math.Exp2(float64(order)))
	return credit{factor: full, full: full, cancels: true}
}

// reviewCredit takes the first pair of an audit, and calibrates if it leans on credit that is in doubt.
func (a *adaptive[T]) reviewCredit(t *trial, size float64) {
	c, h, order := &a.credit, math.Abs(t.h)/2, a.control.order
	lastH, lastDifference := c.lastH, c.lastDifference
	c.lastH, c.lastDifference = h, t.difference

	share := max(a.tolerance(size)*2*h/a.span, roundingFloor*size)
	needless := t.difference <= targetRatio*share
	futile := t.difference > rejectRatio*spikeAllowance*c.full*share*max(a.control.trusted, 1)
	known := h < calibrationRange*c.h && (calibrationRange*h > c.h || c.factor == c.full) && a.stats.Steps < c.due
	if needless || futile || known {
		return
	}
	c.h, c.due = h, a.stats.Steps+min(max(3*a.stats.Steps, firstCalibration), lastCalibration)

	// A step that has just grown much has shown the order at no cost.
	if h > 2*lastH && lastDifference > roundingFloor*size {
		if surplus := t.difference / (lastDifference * math.Pow(h/lastH, order+1)); surplus > 0.1 && surplus < 30 {
			return
		}
	}
	difference := a.halveAgain(t)
	gain := t.difference / (2 * max(difference-a.stepNoise()*size, 0))
	c.factor, c.cancels = doublingCredit*gain, true
	switch {
	case gain >= 0.7*math.Exp2(min(order, 1+order/2)):
	case a.forgets(t, difference):
		c.factor = a.span / (16 * h) // only the last steps count, so each may use a good part of the tolerance
	default:
		c.cancels, a.control.trusted = false, 0
	}
	c.factor = min(max(c.factor, 1), c.full)
}

// halveAgain takes the first step of the pair in two halves, and returns the norm of what that changes, which it leaves in work.
func (a *adaptive[T]) halveAgain(t *trial) float64 {
	copy(a.work, a.backup)
	if a.stepInTwo(t.first, 0.5, a.work) == nil {
		if difference := a.distance(a.work, a.work, a.midway); finite(difference) {
			return difference
		}
	}
	return math.Inf(1)
}

// forgets reports whether a step damps the difference in work, whose norm is given, more than it does the state.
// The errors of a stiff problem fall slowly with the step size, but they do not add up.
func (a *adaptive[T]) forgets(t *trial, difference float64) bool {
	for i, x := range a.midway {
		a.work[i] += x
	}
	before := a.norm(a.midway)
	if !finite(difference) || a.step(t.first, a.work) != nil || a.step(t.first, a.midway) != nil {
		return false
	}
	return a.distance(a.work, a.work, a.midway)/difference < a.norm(a.midway)/before/2
}

// stepNoise is the relative difference that rounding and inexact exponentials may explain.
func (a *adaptive[T]) stepNoise() float64 {
	if a.settings == nil {
		return roundingFloor
	}
	return roundingFloor + 10*a.settings.Tolerance
}
