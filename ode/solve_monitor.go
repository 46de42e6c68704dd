package ode

import "math"

const (
	// The steps from one routine audit to the next: at first, and at most for each pair of the audit.
	firstInterval, lastInterval, intervalPerPair = 4, 48, 16

	riseLimit  = 2       // of readings above the highest, where the error has room for it
	fallLimit  = 1.0 / 8 // of readings so low that a longer step is in sight
	forgetting = 0.95    // of the highest readings, at each audit
	// Between two runs of the partner lie at most mostGlances steps, and a run has at least fewestReadings.
	mostGlances, fewestReadings = 15, 32

	blindPause = 4 // steps without an estimate after one that shows nothing
)

// reading is what an [Estimator] says of a step.
type reading struct {
	estimate  float64 // as a multiple of the tolerance; 0 if it is only noise
	variation float64
	glance    bool // whether the partner was left out
}

// monitor lets an [Estimator] stand in for step doubling.
//
// A cheap partner has a much lower order than its scheme, so its estimate is far above the true
// error, by a factor that depends on the problem. It therefore never sets a step size. An audit
// measures the true error, and the monitor notes the readings that went with it.
// A step whose readings stay in that range needs no further check.
type monitor struct {
	order, partnerOrder float64

	h       float64 // the step size that highest and ratio are scaled to
	highest reading
	ratio   float64 // the true error, as in control

	rise float64 // by which a reading may exceed highest

	interval, credit int // steps between routine audits, and left until the next
	low, lowLimit    int // the low readings in a row, and how many call for an audit
	pause            int
}

// vouches reports whether a step with this reading may go unchecked, and counts it.
func (m *monitor) vouches(r reading) bool {
	m.credit--
	if m.low++; r.estimate > fallLimit*m.highest.estimate {
		m.low = 0
	} else if m.low >= m.lowLimit {
		m.highest, m.ratio = reading{}, 0 // the audit that follows sets a new range
	}
	return m.credit >= 0 && m.ratio <= shrinkRatio && r.estimate > 0 &&
		r.estimate <= m.rise*m.highest.estimate && r.variation <= m.rise*m.highest.variation
}

// coast takes a few steps without the partner. The variation alone shows a sudden change in the
// equation, and what else changes the error, such as the state, does so slowly.
func (a *adaptive[T]) coast() error {
	m := &a.monitor
	if m.highest.variation == 0 {
		return nil
	}
	steps := min(mostGlances, m.interval/4, m.credit, a.last-a.index-1, int(min(a.span/(fewestReadings*m.h), mostGlances)))
	for range steps {
		if err := a.interrupted(); err != nil {
			return err
		}
		copy(a.backup, a.u)
		a.stats.Calls++
		variation, err := a.estimator.StepWithEstimate(a.at(a.index), a.h, a.u, nil)
		size := a.norm(a.u)
		if calm := err == nil && finite(size) && variation > 0 && variation <= m.rise*m.highest.variation; a.anywhere(!calm) {
			copy(a.u, a.backup) // a full trial will look into it
			return nil
		}
		a.index++
		m.credit--
		if err := a.accept(a.at(a.index), size, 1); err != nil {
			return err
		}
	}
	return nil
}

// note records a reading taken in an audit.
func (m *monitor) note(r reading) {
	if r.estimate == 0 && !r.glance {
		m.pause = blindPause
	}
	m.highest.estimate = max(r.estimate, m.highest.estimate)
	m.highest.variation = max(r.variation, m.highest.variation)
}

// audited records the true error that an audit of so many pairs found for steps of length h.
func (m *monitor) audited(h, ratio float64, pairs int) {
	if h != m.h {
		ratio *= math.Pow(m.h/h, m.order)
	}
	m.highest = reading{estimate: forgetting * m.highest.estimate, variation: forgetting * m.highest.variation}
	m.ratio = max(ratio, forgetting*m.ratio)
	m.rise = min(math.Sqrt(rejectRatio/m.ratio), riseLimit) // the true error goes about as the square of a reading
	m.interval = max(min(max(2*m.interval, firstInterval), lastInterval), intervalPerPair*(min(pairs, longAudit)-1))
	m.credit, m.low, m.lowLimit = m.interval, 0, 2+pairs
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
