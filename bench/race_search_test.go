package main

import (
	"errors"
	"math"
	"testing"
)

func TestLoosestFindsTheEdgeFromAnyStart(t *testing.T) {
	// Order 8, blown up below 20 steps, and at the goal from 500 steps on.
	run := func(steps, _, _ float64) (trial, error) {
		if steps < 20 {
			return trial{setting: steps, err: math.Inf(1)}, nil
		}
		return trial{setting: steps, err: goal * math.Pow(500/steps, 8)}, nil
	}
	for _, first := range []int{1, 30, 499, 500, 100000} {
		for _, order := range []int{2, 8, 20} {
			_, found, err := stepsDial(first, order).loosest(run, 1)
			if err != nil || found.setting < 500 || found.setting > 511 {
				t.Errorf("from %d steps, expecting order %d: %v steps, %v", first, order, found.setting, err)
			}
		}
	}
}

func TestLoosestGivesUpWithTheBestTry(t *testing.T) {
	run := func(tolerance, _, _ float64) (trial, error) {
		return trial{setting: tolerance, err: max(4e-9, 100*tolerance)}, nil
	}
	if _, found, err := toleranceDial(1e-6).loosest(run, 1); !errors.Is(err, errOutOfReach) || found.err != 4e-9 {
		t.Errorf("got %+v, %v", found, err)
	}
}
