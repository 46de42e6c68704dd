package ode_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/expogen/expogen/generated"
	"github.com/expogen/expogen/ode"
)

// Airy's equation y″ + t·y = 0, for u = (y, y').
func ExampleSolve() {
	stepper := generated.NewCF8(2, func(t float64, a *mat.Dense) {
		a.Set(0, 1, 1)
		a.Set(1, 0, -t)
	})
	u := []float64{1, 0}
	if _, err := ode.Solve(context.Background(), stepper, 0, 100, u, ode.Options[float64]{RelTol: 1e-10}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("y(100) = %.8f\n", u[0])
	// Output: y(100) = 0.26866599
}

// A square pulse turns a vector by a right angle. Its edges are declared, so no step can miss it.
func ExampleSolve_stops() {
	stepper := generated.NewCF4(2, func(t float64, a *mat.Dense) {
		if 100 <= t && t < 101 {
			a.Set(0, 1, -math.Pi/2)
			a.Set(1, 0, math.Pi/2)
		}
	})
	_, err := ode.Solve(context.Background(), stepper, 0, 1e6, []float64{1, 0}, ode.Options[float64]{
		Stops:  []float64{100, 101},
		SaveAt: []float64{0, 100.5, 1e6},
		Observe: func(t float64, u []float64) error {
			fmt.Printf("t = %v: %.1f°\n", t, math.Atan2(u[1], u[0])*180/math.Pi)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// t = 0: 0.0°
	// t = 100.5: 45.0°
	// t = 1e+06: 90.0°
}

// A pendulum, split into drift and kick, goes forth and back in equal steps.
func ExampleSolve_fixedSteps() {
	drift := func(_, h float64, u []float64) error { u[0] += h * u[1]; return nil }
	kick := func(_, h float64, u []float64) error { u[1] -= h * math.Sin(u[0]); return nil }
	stepper := generated.NewBM4(drift, kick)
	u := []float64{2, 0}
	for _, run := range [][2]float64{{0, 10}, {10, 0}} {
		stats, err := ode.Solve(context.Background(), stepper, run[0], run[1], u, ode.Options[float64]{Steps: 100})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("angle %.6f at t = %v, after %d steps\n", u[0], stats.Time, stats.Steps)
	}
	// Output:
	// angle 0.713148 at t = 10, after 100 steps
	// angle 2.000000 at t = 0, after 100 steps
}
