package ode_test

import (
	"math"
	"testing"

	"github.com/expogen/expogen/ode"
)

// trapezoid solves u' = rate(t)·u. It has only Step and Order, and samples on the ends of a step.
type trapezoid struct{ rate func(t float64) float64 }

func (trapezoid) Order() int { return 2 }

func (s trapezoid) Step(t, h float64, u []float64) error {
	for i := range u {
		u[i] *= math.Exp(h * (s.rate(t) + s.rate(t+h)) / 2)
	}
	return nil
}

func TestSolveBothWays(t *testing.T) {
	for _, opt := range []ode.Options[float64]{{Steps: 5000}, {RelTol: 1e-6}} {
		for _, t1 := range []float64{3, -3} {
			u := []float64{1}
			stats, err := ode.Solve(t.Context(), trapezoid{math.Cos}, 0, t1, u, opt)
			if want := math.Exp(math.Sin(t1)); err != nil || math.Abs(u[0]/want-1) > 1e-6 || stats.Time != t1 {
				t.Errorf("%+v to %v: got %v, %+v, %v; want %v", opt, t1, u[0], stats, err, want)
			}
		}
	}
}
