package ode

import "math"

// The error of a step is given as a ratio to its share of the tolerance.
const (
	targetRatio = 0.3 // what a new step size aims at
	shrinkRatio = 1   // above it the next step is smaller
	rejectRatio = 2   // above it the step is taken again

	minShrink = 0.1
	maxGrowth = 4
	minGrowth = 1.15 // a smaller gain is not worth a change
	maxWindow = 256
)

// control proposes step sizes, and changes them seldom. With a constant step the local errors of
// an oscillatory problem cancel, and a stepper may keep its exponentials.
//
// It shrinks at once, but grows only when a whole window of steps has had error to spare. The
// window doubles whenever a growth has to be taken back, so it learns the period of a drive.
type control struct {
	order float64
	want  float64 // the proposal

	spare float64 // a ratio below it allows minGrowth
	idle  float64 // a ratio below it allows so much that no window need be waited for

	window, seen, idleRun int
	peak                  float64 // the largest ratio in the window so far
	grew                  bool    // whether the last change was a growth
}

func newControl(order int, first float64) control {
	p := float64(order)
	return control{
		order: p, want: first, window: 1,
		spare: targetRatio * math.Pow(minGrowth, -p),
		idle:  targetRatio * min(1e-3, math.Exp2(-p)),
	}
}

// update takes the ratio measured for steps of length h. It does not grow the proposal past limit.
func (c *control) update(h, ratio, limit float64) {
	if ratio > shrinkRatio {
		if c.grew {
			c.window = min(2*c.window, maxWindow)
		}
		c.propose(h * max(c.factor(ratio), minShrink))
		return
	}
	c.peak = max(c.peak, ratio)
	c.seen++
	c.idleRun++
	if ratio > c.idle {
		c.idleRun = 0
	}
	if c.idleRun > 2 {
		c.peak = ratio
	} else if c.seen < c.window {
		return
	}
	if c.peak < c.spare && limit > c.want {
		if larger := min(h*min(c.factor(c.peak), maxGrowth), limit); larger == limit || larger > minGrowth*c.want {
			c.propose(larger)
		}
	}
	c.seen, c.peak = 0, 0
}

func (c *control) factor(ratio float64) float64 { return math.Pow(targetRatio/ratio, 1/c.order) }

func (c *control) propose(h float64) {
	c.grew, c.want = h > c.want, h
	c.seen, c.peak = 0, 0
}
