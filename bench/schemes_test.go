package main

import (
	"errors"
	"testing"

	"github.com/expogen/expogen/generated"
	"github.com/expogen/expogen/internal/model"
	"github.com/expogen/expogen/internal/problems"
	"github.com/expogen/expogen/ode"
)

func TestHeatEquationNeedsPositiveWeights(t *testing.T) {
	p := problems.Heat[complex128](100)
	a := problems.FillCDense(p)
	solve := func(s ode.Stepper[complex128]) (float64, error) {
		u := p.State()
		_, err := ode.Solve(t.Context(), s, p.T0, p.T1, u, ode.Options[complex128]{Steps: 10})
		return p.ErrorOf(u), err
	}
	if _, err := solve(generated.NewCF8Complex(p.N, a)); !errors.Is(err, ode.ErrOverflow) || !errors.Is(err, ode.ErrUnstable) {
		t.Errorf("cf8: got %v, want an overflow that is blamed on the scheme", err)
	}
	for name, s := range map[string]ode.Stepper[complex128]{
		"cf8-positive":      generated.NewCF8PositiveComplex(p.N, a),
		"bct-cf4-4":         generated.NewBCTCF4x4Complex(p.N, a),
		"bct-cf6-4-complex": generated.NewBCTCF6x4Complex(p.N, a),
	} {
		e, err := solve(s)
		if t.Logf("%s: error %.1e", name, e); err != nil || e > 1e-4 {
			t.Errorf("%s: error %g, %v", name, e, err)
		}
	}
}

// An independent program found that cf8 needs 284 steps on rabi. The dial's rungs are 2% apart.
func TestWorkOfCF8OnRabi(t *testing.T) {
	work, err := countWork([]string{"cf8"}, model.Magnus, benchmarkLoads()[:1])
	if err != nil {
		t.Fatal(err)
	}
	if steps := work[0][0] / 8; steps < 278 || steps > 290 {
		t.Errorf("%v steps", steps)
	}
}
