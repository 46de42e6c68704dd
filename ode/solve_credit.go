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
	// unresolved steps get no credit, and are kept as short as quiet ones: their error says nothing of the time scale.
	unresolved bool
	doubted    bool // whether any step of the run was unresolved

	h   float64 // of the last calibration
	due int     // the step of the next

	lastH, lastDifference float64 // of the first pair of the last audit
}

func newCredit(order int) credit {
	full := max(1, doublingCredit*math.Exp2(float64(order)))
	return credit{factor: full, full: full}
}

// holds reports whether the last calibration still speaks for steps of length h.
func (c *credit) holds(h float64, steps int) bool {
	shortest := c.h / calibrationRange
	if c.factor == c.full && !c.doubted {
		shortest = c.h / 2
	}
	return shortest < h && h < calibrationRange*c.h && steps < c.due
}

// reviewCredit takes the first pair of an audit, and calibrates if the credit is in doubt and matters.
func (a *adaptive[T]) reviewCredit(t *trial, size float64) {
	c, h := &a.credit, math.Abs(t.h)/2
	share := max(a.tolerance(size)*2*h/a.span, roundingFloor*size)
	matters := t.difference > targetRatio*share || c.unresolved
	// A step that has just grown much shows at no cost whether its error keeps to the order.
	confirmed := false
	if h > 2*c.lastH && c.lastDifference > a.stepNoise()*size {
		surplus := t.difference / (c.lastDifference * math.Pow(h/c.lastH, a.control.order+1))
		confirmed = surplus > 0.1 && surplus < 30 && !c.doubted
		matters = matters || surplus <= 0.1
	}
	c.lastH, c.lastDifference = h, t.difference
	futile := t.difference > rejectRatio*spikeAllowance*c.full*share*max(a.control.trusted, 1)
	if !matters || futile || c.holds(h, a.stats.Steps) {
		return
	}
	if !confirmed {
		a.calibrate(t, size)
	}
	c.h, c.due = h, a.stats.Steps+min(max(3*a.stats.Steps, firstCalibration), lastCalibration)
	if c.doubted {
		c.due = min(c.due, a.stats.Steps+2*firstCalibration)
	}
}

// calibrate covers the pair in four steps, and sets the credit by what that gains.
func (a *adaptive[T]) calibrate(t *trial, size float64) {
	c, order := &a.credit, a.control.order
	copy(a.work, a.backup)
	first, second := t.cut(0.5)
	difference := math.Inf(1)
	if a.stepInTwo(first, 0.5, a.work) == nil && a.stepInTwo(second, 0.5, a.work) == nil {
		difference = a.distance(a.work, a.work, a.u)
	}
	gain := math.Inf(1)
	if noise := a.stepNoise() * size; !(difference <= noise) {
		gain = t.difference / (difference - noise)
	}
	c.factor, c.unresolved = doublingCredit*gain, false
	switch {
	case gain >= 0.7*math.Exp2(min(order, 2+order/2)):
	case finite(difference) && a.forgets(t, difference):
		c.factor = a.span / (8 * math.Abs(t.h)) // only the last steps count, so each may use a good part of the tolerance
	default:
		c.factor, c.unresolved, c.doubted, a.control.trusted = 1, true, true, 0
	}
	c.factor = min(max(c.factor, 1), c.full)
}

// forgets reports whether a step damps the difference in work, whose norm is given, more than it does the state.
// The errors of a stiff problem fall slowly with the step size, but they do not add up.
func (a *adaptive[T]) forgets(t *trial, difference float64) bool {
	a.spare = append(a.spare[:0], a.u...)
	for i, x := range a.u {
		a.work[i] += x
	}
	if a.step(t.leg, a.work) != nil || a.step(t.leg, a.spare) != nil {
		return false
	}
	return a.distance(a.work, a.work, a.spare)/difference < a.norm(a.spare)/t.size/2
}

// stepNoise is the relative difference that rounding and inexact exponentials may explain.
func (a *adaptive[T]) stepNoise() float64 {
	if a.settings == nil {
		return roundingFloor
	}
	return roundingFloor + 10*a.settings.Tolerance
}
