package ode

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/interp"
)

func TestPiecewiseConstant(t *testing.T) {
	p, err := PiecewiseConstant([]float64{0, 1, 2, 3, 5}, []complex128{0, 2i, 2i, -1})
	if err != nil {
		t.Fatal(err)
	}
	for time, want := range map[float64]complex128{-1: 0, 0.5: 0, 1: 2i, 2: 2i, 2.99: 2i, 3: -1, 5: 0, math.Inf(1): 0} {
		if got := p.At(time); got != want {
			t.Errorf("At(%v) = %v, want %v", time, got, want)
		}
	}
	if got, want := p.stops(), []float64{1, 3, 5}; !slices.Equal(got, want) {
		t.Errorf("the stops are %v, want %v", got, want)
	}
}

func TestSplineMatchesGonum(t *testing.T) {
	times, values := []float64{-1, 0, 0.1, 2, 2.5, 7}, []float64{1, 3, -2, 0, 0, 4}
	for n := 3; n <= len(times); n++ {
		p, err := Spline(times[:n], values[:n])
		var want interp.NaturalCubic
		if err != nil || want.Fit(times[:n], values[:n]) != nil {
			t.Fatal("no spline:", err)
		}
		for k := range 65 {
			time := min(-1+(times[n-1]+1)*float64(k)/64, times[n-1])
			if got := p.At(time); !(math.Abs(got-want.Predict(time)) < 1e-12) {
				t.Errorf("%d samples: At(%v) = %v, want %v", n, time, got, want.Predict(time))
			}
		}
		if p.At(-1.01) != 0 || p.At(7.01) != 0 || !slices.Equal(p.stops(), times[:n]) {
			t.Errorf("%d samples: wrong outside the samples, or wrong stops %v", n, p.stops())
		}
	}
}

func TestBadPulses(t *testing.T) {
	for _, c := range []struct {
		make          func(times, values []float64) (*Pulse[float64], error)
		times, values []float64
		want          string
	}{
		{PiecewiseConstant[float64], []float64{0, 1}, []float64{1, 2}, "needs 3 edges"},
		{PiecewiseConstant[float64], []float64{0}, nil, "at least 2 times"},
		{PiecewiseConstant[float64], []float64{0, math.Inf(1)}, []float64{1}, "time 1 of a pulse is +Inf"},
		{Spline[float64], []float64{0, 1}, []float64{1}, "2 times and 1 values"},
		{Spline[float64], []float64{0, 1, 1}, []float64{1, 2, 3}, "must increase"},
		{Spline[float64], []float64{0, 1}, []float64{1, math.NaN()}, "value 1 of a pulse is NaN"},
	} {
		if _, err := c.make(c.times, c.values); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
