package ode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const epsilon = 0x1p-52

// rounding is how far apart two computations of the time t may lie, such as 0.3 and 3·0.1.
func rounding(t float64) float64 { return 2 * epsilon * math.Abs(t) }

func finite(x float64) bool { return x-x == 0 }

// event is a time on which a step must end.
type event struct {
	t                     float64
	jump, newRegime, save bool
}

// schedule lists the events of a run in the order in which it meets them. The last is at t1, up to rounding.
func schedule(t0, t1 float64, saves, stops, stepperStops []float64) ([]event, error) {
	lo, hi := min(t0, t1), max(t0, t1)
	inside := func(t float64) bool { return lo-rounding(lo) <= t && t <= hi+rounding(hi) }
	events := append(make([]event, 0, len(saves)+1), event{t: t1})
	for i, t := range saves {
		if !inside(t) {
			return nil, fmt.Errorf("SaveAt[%d] = %v lies outside the run from %v to %v", i, t, t0, t1)
		}
		events = append(events, event{t: t, save: true})
	}
	for list, stops := range [][]float64{stops, stepperStops} {
		for i, t := range stops {
			if math.IsNaN(t) {
				return nil, fmt.Errorf("a NaN in Stops[%d]", i)
			}
			if inside(t) {
				events = append(events, event{t: t, jump: true, newRegime: list == 0})
			}
		}
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.t, b.t) })
	if t1 < t0 {
		slices.Reverse(events)
	}
	// Only the first of several events at one time is stepped to, so it must know of a jump.
	for i := len(events) - 1; i > 0; i-- {
		if events[i].jump && coincide(events[i-1].t, events[i].t) {
			events[i-1].jump = true
		}
	}
	return events, nil
}

func coincide(s, t float64) bool { return math.Abs(s-t) <= rounding(t) }

// grid is a row of equal steps. Its times come from a product, not a sum, so they do not drift.
type grid struct {
	origin, h float64
	index     int // of the point last reached
}

func (g *grid) at(i int) float64 { return g.origin + float64(i)*g.h }

// locate returns the last point that is not beyond t, and whether it is t up to rounding.
func (g *grid) locate(t float64) (i int, exact bool) {
	x := min((t-g.origin)/g.h, math.MaxInt/2)
	if i := int(x + 0.5); math.Abs(g.at(i)-t) <= g.blur(t) {
		return i, true
	}
	return int(x), false
}

// blur bounds the rounding error of a point near t.
func (g *grid) blur(t float64) float64 { return rounding(max(math.Abs(t), math.Abs(t-g.origin))) }
