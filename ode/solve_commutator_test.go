package ode_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/expogen/expogen/generated"
	"github.com/expogen/expogen/ode"
)

// The weights of magnus4 are positive, and A + Aᵀ is negative definite, so the true state shrinks.
func TestACommutatorThatBlowsUpADecayIsReported(t *testing.T) {
	s := generated.NewMagnus4(2, func(t float64, a *mat.Dense) {
		a.Set(0, 0, -100)
		a.Set(0, 1, 20*t)
		a.Set(1, 0, -20*t)
		a.Set(1, 1, -1)
	})
	u := []float64{1, 1}
	if _, err := ode.Solve(t.Context(), s, 0, 1, u, ode.Options[float64]{Steps: 1}); !errors.Is(err, ode.ErrUnstable) {
		t.Errorf("got %v, %v", u, err)
	}
}
