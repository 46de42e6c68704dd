// Spinchain evolves a Heisenberg chain of 12 spins in a rotating field, with sparse matrices.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/bits"

	"github.com/expogen/expogen/ode"
)

//go:generate go tool expogen gen cf8-10opt --form terms --complex --skew-hermitian -o stepper_gen.go

const (
	spins = 12
	n     = 1 << spins // bit k of an index is 1 where spin k points down

	static, drive, omega = 2.0, 1.2, 1.5
)

// sparse builds a matrix from a function that lists the entries of a row. Repeated ones add up.
func sparse[E ode.Scalar](row func(i int, add func(j int, value E))) ode.Operator[complex128] {
	starts, columns, values := []int{0}, []int{}, []E{}
	for i := range n {
		row(i, func(j int, value E) { columns, values = append(columns, j), append(values, value) })
		starts = append(starts, len(columns))
	}
	return ode.CSR[complex128](starts, columns, values)
}

// exchange is Σ S_k·S_{k+1}, where each term is half the swap of two spins, less ¼.
func exchange(i int, add func(int, float64)) {
	add(i, -0.25*(spins-1))
	for k := range spins - 1 {
		differ := (i>>k ^ i>>(k+1)) & 1
		add(i^(3*differ)<<k, 0.5)
	}
}

func totalX(i int, add func(int, float64)) {
	for k := range spins {
		add(i^1<<k, 0.5)
	}
}

func totalY(i int, add func(int, complex128)) {
	for k := range spins {
		add(i^1<<k, complex(0, float64(i>>k&1)-0.5))
	}
}

func main() {
	totalZ := make([]float64, n)
	for i := range totalZ {
		totalZ[i] = spins/2 - float64(bits.OnesCount(uint(i)))
	}
	stepper := NewStepper( // A = −iH
		ode.Constant(-1i, sparse(exchange)),
		ode.Constant(-1i*static, ode.Diagonal[complex128](totalZ)),
		ode.Varying(-1i*drive, func(t float64) float64 { return math.Cos(omega * t) }, sparse(totalX)),
		ode.Varying(-1i*drive, func(t float64) float64 { return math.Sin(omega * t) }, sparse(totalY)),
	)

	const start = 0b111 // the first three spins point down
	u := make([]complex128, n)
	u[start] = 1
	_, err := ode.Solve(context.Background(), stepper, 0, 4, u, ode.Options[complex128]{
		RelTol: 1e-9,
		SaveAt: []float64{0, 1, 2, 3, 4},
		Observe: func(t float64, u []complex128) error {
			var first, total float64
			for i, z := range u {
				probability := real(z)*real(z) + imag(z)*imag(z)
				first += probability * (0.5 - float64(i&1))
				total += probability * totalZ[i]
			}
			fmt.Printf("t = %v: ⟨Sz⟩ of the first spin %9.6f, of the chain %9.6f\n", t, first, total)

			// The exchange keeps the total spin, which therefore follows Rabi's formula.
			rate := math.Hypot(static-omega, drive)
			if want := totalZ[start] * (1 - 2*math.Pow(drive/rate*math.Sin(rate*t/2), 2)); math.Abs(total-want) > 1e-8 {
				return fmt.Errorf("the total should be %v", want)
			}
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the total follows Rabi's formula to within 1e-8")
}
