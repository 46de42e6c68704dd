// Demo goes the whole way from a table of coefficients to a measured order:
//
//	go generate ./demo
//
// The table is the first half of cf8 (Hofstätter 2019, arXiv:1902.11256). The equation is a driven
// two-level system, H = ½σz + 0.8(cos 1.3t σx + sin 1.3t σy), whose solution is known.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/expogen/expogen/ode"
)

//go:generate go tool expogen gen cf8.csv --half --order 8 --complex -o stepper_gen.go --test
//go:generate go run .

const splitting, drive, frequency, end = 0.5, 0.8, 1.3, 10.0

// generator sets a to −iH(t).
func generator(t float64, a *mat.CDense) {
	a.Set(0, 0, -1i*splitting)
	a.Set(0, 1, -1i*cmplx.Rect(drive, -frequency*t))
	a.Set(1, 0, -1i*cmplx.Rect(drive, frequency*t))
	a.Set(1, 1, 1i*splitting)
}

// exact is the solution from (1, 0): in the frame that turns with the drive, H is constant.
func exact(t float64) (up, down complex128) {
	const detuning = splitting - frequency/2
	rabi := math.Hypot(detuning, drive)
	sin, cos := math.Sincos(rabi * t)
	frame := cmplx.Rect(1, frequency*t/2)
	return complex(cos, -sin*detuning/rabi) / frame, complex(0, -sin*drive/rabi) * frame
}

func main() {
	stepper := NewStepper(2, generator)
	up, down := exact(end)
	var previous, order float64
	fmt.Println("steps  error    order")
	for steps := 10; steps <= 80; steps *= 2 {
		u := []complex128{1, 0}
		if _, err := ode.Solve(context.Background(), stepper, 0, end, u, ode.Options[complex128]{Steps: steps}); err != nil {
			log.Fatal(err)
		}
		miss := math.Hypot(cmplx.Abs(u[0]-up), cmplx.Abs(u[1]-down))
		fmt.Printf("%5d  %.1e", steps, miss)
		if previous > 0 {
			order = math.Log2(previous / miss)
			fmt.Printf("  %.2f", order)
		}
		fmt.Println()
		previous = miss
	}
	fmt.Printf("proved order %d, measured order %.0f\n", stepper.Order(), order)
	if math.Abs(order-float64(stepper.Order())) > 0.3 {
		log.Fatal("the orders disagree")
	}
}
