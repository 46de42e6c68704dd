package ode

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestStoredOperators(t *testing.T) {
	entries := []float64{1, 2, 0, 3}
	for name, c := range map[string]struct {
		m    Operator[complex128]
		want []complex128
	}{
		"diagonal":         {Diagonal[complex128](entries[:2]), []complex128{1, 2i}},
		"dense":            {Dense[complex128](mat.NewDense(2, 2, entries)), []complex128{1 + 2i, 3i}},
		"transposed":       {Dense[complex128](mat.NewDense(2, 2, entries).T()), []complex128{1, 2 + 3i}},
		"complex":          {CDense(mat.NewCDense(2, 2, []complex128{1i, 1 + 1i, 0, 0})), []complex128{-1 + 2i, 0}},
		"unsorted, repeat": {CSR[complex128]([]int32{0, 4, 4}, []int32{1, 0, 0, 1}, entries), []complex128{2 + 4i, 0}},
	} {
		clear(entries) // an operator holds a copy
		got := []complex128{9, 9}
		if c.m.Apply(got, []complex128{1, 1i}); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestMisusedOperatorsAndTerms(t *testing.T) {
	one, v := []float64{1}, make([]float64, 2)
	for want, misuse := range map[string]func(){
		"must be square":        func() { Dense[float64](mat.NewDense(1, 2, nil)) },
		"rows, not 0":           func() { Diagonal[float64]([]float64{}) },
		"complex matrix":        func() { Diagonal[float64]([]complex128{1i}) },
		"has column 1":          func() { CSR[float64]([]int{0, 1}, []int{1}, one) },
		"must rise from 0":      func() { CSR[float64]([]int{1, 2}, []int{0}, one) },
		"2 columns for 1 value": func() { CSR[float64]([]int{0, 1}, []int{0, 0}, one) },
		"lengths 2 and 1":       func() { Diagonal[float64](one).Apply(v, one) },
		"overlap":               func() { Diagonal[float64](v).Apply(v, v) },
		"nil operator":          func() { Constant[float64](1, nil) },
		"nil pulse":             func() { Pulsed[float64, float64](1, nil, Diagonal[float64](v)) },
		"complex coefficient":   func() { Varying(1, func(float64) complex128 { return 1i }, Diagonal[float64](v)) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got the panic %q, want %q", got, want)
				}
			}()
			misuse()
		}()
	}
}
