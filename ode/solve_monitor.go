package ode

import "math"

const (
	firstAudit, lastAudit = 4, 32 // the fewest and the most steps between two routine audits

	riseLimit  = 1.4      // the true error goes about as the square of a reading, so this doubles it
	fallLimit  = 1.0 / 16 // of readings so low that a longer step is in sight
	forgetting = 0.95     // of the highest readings, at each audit
	blindPause = 4        // steps without an estimate after one that shows nothing
)

// reading is what an [Estimator] says of a step.
type reading struct {
	estimate  float64 // as a multiple of the tolerance; 0 if it is only noise
	variation float64
}

// monitor lets an [Estimator] stand in for step doubling.
//
// A cheap partner has a much lower order than its scheme, so its estimate is far above the true
// error, by a factor that depends on the problem. It therefore never sets a step size. An audit, a
// doubled step, measures the true error, and the monitor notes the readings that went with it.
// A step whose readings stay in that range needs no further check.
type monitor struct {
	order, partnerOrder float64

	h       float64 // the step size that highest and ratio are scaled to
	highest reading
	ratio   float64 // the highest true error, as in control

	interval, credit int // steps between routine audits, and left until the next
	pause            int
}

// vouches reports whether a step with this reading may go unchecked.
func (m *monitor) vouches(r reading) bool {
	return m.credit > 0 && m.ratio <= shrinkRatio &&
		r.estimate <= riseLimit*m.highest.estimate && r.variation <= riseLimit*m.highest.variation &&
		r.estimate > fallLimit*m.highest.estimate
}

// audited records a reading, and the true error of steps of the same length.
func (m *monitor) audited(r reading, ratio float64) {
	if r.estimate == 0 {
		m.forget()
		m.pause = blindPause
		return
	}
	m.highest.estimate = max(r.estimate, forgetting*m.highest.estimate)
	m.highest.variation = max(r.variation, forgetting*m.highest.variation)
	m.ratio = max(ratio, forgetting*m.ratio)
	m.interval = min(max(2*m.interval, firstAudit), lastAudit)
	m.credit = m.interval
}

func (m *monitor) forget() { m.highest, m.ratio, m.interval, m.credit = reading{}, 0, 0, 0 }

// rescale carries what is known over to steps of length h.
func (m *monitor) rescale(h float64) {
	if g := h / m.h; m.highest.estimate > 0 {
		m.highest.estimate *= math.Pow(g, m.partnerOrder+1)
		m.highest.variation *= math.Pow(g, m.order/2)
		m.ratio *= math.Pow(g, m.order)
	}
	m.h = h
}
