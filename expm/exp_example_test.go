package expm_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/expogen/expogen/expm"
)

// A stiff decay chain, whose slow part survives a rate that is 10¹² times as fast.
func ExampleExp() {
	a := mat.NewDense(2, 2, []float64{
		-1e12, 0,
		1e12, -1,
	})
	var e mat.Dense
	if err := expm.Exp(&e, a); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f\n", mat.Formatted(&e))
	// Output:
	// ⎡0.0000000000  0.0000000000⎤
	// ⎣0.3678794412  0.3678794412⎦
}

func ExampleExp_overflow() {
	var e mat.Dense
	err := expm.Exp(&e, mat.NewDense(1, 1, []float64{1000}))
	fmt.Println(errors.Is(err, expm.ErrOverflow), e.IsEmpty())
	// Output: true true
}

// The gate exp(−iπσx/4).
func ExampleCExp() {
	const angle = -1i * math.Pi / 4
	var gate mat.CDense
	if err := expm.CExp(&gate, mat.NewCDense(2, 2, []complex128{0, angle, angle, 0})); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %.6fi\n", real(gate.At(0, 0)), imag(gate.At(0, 1)))
	// Output: 0.707107 -0.707107i
}

// Three turns of 20° each, with no allocation in the loop.
func ExampleWorkspace_Apply() {
	const angle = math.Pi / 9
	w := expm.NewWorkspace[float64](2)
	a, u := []float64{0, -angle, angle, 0}, []float64{1, 0}
	for range 3 {
		if err := w.Apply(u, a); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.6f\n", u)
	// Output: [0.500000 0.866025]
}
