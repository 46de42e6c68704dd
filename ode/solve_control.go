package ode

import "math"

// The error of a step is given as a ratio to its share of the tolerance.
const (
	targetRatio = 0.3 // what a new step size aims at
	shrinkRatio = 1   // above it the next step is smaller
	rejectRatio = 2   // above it the step is taken again
	suddenRatio = 1e3 // above it the cause is a pulse or a jump, and not the last growth

	minShrink = 0.1
	maxGrowth = 4
	minGrowth = 1.15 // a smaller gain is not worth a change
	fading    = 0.25 // of an earlier ratio, each time the patience runs out
	minSaving = 0.03 // nor is one that saves less than this part of the steps taken
	trend     = 3    // the further rise of the error that a second shrink in a row allows for
)

// control proposes step sizes, and changes them seldom. With a constant step the local errors of
// an oscillatory problem cancel, and a stepper may keep its exponentials.
//
// It shrinks at once, but grows only when a number of pairs have had error to spare. That
// number doubles whenever a growth has to be taken back, so it learns the period of a drive.
type control struct {
	order float64
	want  float64 // the proposal

	spare float64 // a ratio below it allows minGrowth
	idle  float64 // a ratio below it allows so much that no patience is needed

	// trusted is the number of pairs over which errors have been seen to stay within their share.
	// An audit may use that many shares in advance, as its errors need time to cancel.
	trusted float64

	total                   int // the pairs of the run
	patience, seen, idleRun int
	peak                    float64 // the largest ratio of the audits among the pairs seen
	grew                    bool    // whether the last change was a growth
}

func newControl(order int, first float64) control {
	p := float64(order)
	return control{
		order: p, want: first, patience: 1,
		spare: targetRatio * math.Pow(minGrowth, -p),
		idle:  targetRatio * min(1e-3, math.Exp2(-p)),
	}
}

// shrink takes a ratio that is too large for steps of length h.
func (c *control) shrink(h, ratio float64) {
	if c.grew && ratio < suddenRatio {
		c.patience = min(max(2*c.patience, int(3*c.trusted)), max(c.total, longAudit))
	}
	c.trusted /= 2
	c.propose(h * max(c.factor(ratio), minShrink))
	if ratio < suddenRatio && c.total > 4 {
		c.peak = targetRatio // so that the next audit alone does not undo this; the first shrinks only mend a guess
	}
}

// consider takes an audit that is within its share so far. It does not grow the proposal past limit.
// ahead is the number of steps still to take, over the number taken.
func (c *control) consider(w *audit, onlyRounding bool, limit, ahead float64) {
	ratio := w.ratio()
	c.total++
	c.seen++
	c.idleRun++
	if ratio > c.idle && !onlyRounding {
		c.idleRun = 0
	}
	if c.idleRun > 2 {
		c.seen, c.peak = c.patience, 0
	}
	if w.pairs > longAudit && c.seen >= c.patience {
		c.peak = 0 // this audit speaks for itself
	}
	worst := max(c.peak, ratio)
	if c.seen >= c.patience && worst < c.spare && limit > c.want {
		growth := min(c.factor(worst), maxGrowth)
		if onlyRounding {
			growth = max(growth, 2)
		}
		larger := min(w.h*growth, limit)
		enough := minGrowth
		if w.pairs < w.length {
			enough *= minGrowth // a part of an audit may have missed the worst
		}
		if (larger == limit || larger > enough*c.want) && ahead*(1-c.want/larger) > minSaving {
			c.trusted = w.weight
			c.propose(larger)
			return
		}
	}
	if w.pairs == w.length {
		c.trusted, c.peak = w.weight, worst
		if c.seen >= c.patience {
			c.seen, c.peak = 0, fading*worst
		}
	}
}

func (c *control) factor(ratio float64) float64 { return math.Pow(targetRatio/ratio, 1/c.order) }

func (c *control) propose(h float64) {
	c.grew, c.want = h > c.want, h
	c.seen, c.peak = 0, 0
}
