package expm_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"math/cmplx"
	"os"
	"slices"
	"testing"

	"github.com/expogen/expogen/expm"
)

// hardCase is a matrix with its exponential, row-major.
type hardCase struct {
	name      string
	n         int
	a, want   []complex128
	tolerance float64
}

func publishedCases(t *testing.T) (cases []hardCase) {
	t.Helper()
	text, err := os.ReadFile("../../shared/data/hard-matrices.json")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the collection of hard matrices is not beside this checkout")
	}
	var file struct {
		Matrices []struct {
			Name      string
			Tolerance float64
			Re, Im    [][]float64
			ExpRe     [][]float64 `json:"exp_re"`
			ExpIm     [][]float64 `json:"exp_im"`
		}
	}
	if err := errors.Join(err, json.Unmarshal(text, &file)); err != nil || len(file.Matrices) == 0 {
		t.Fatalf("%d matrices read: %v", len(file.Matrices), err)
	}
	join := func(re, im [][]float64) []complex128 {
		z := widen(slices.Concat(re...))
		for i, y := range slices.Concat(im...) {
			z[i] += complex(0, y)
		}
		return z
	}
	for _, m := range file.Matrices {
		cases = append(cases, hardCase{m.Name, len(m.Re), join(m.Re, m.Im), join(m.ExpRe, m.ExpIm), m.Tolerance})
	}
	return cases
}

func widen(x []float64) []complex128 {
	z := make([]complex128, len(x))
	for i := range x {
		z[i] = complex(x[i], 0)
	}
	return z
}

// relativeError is in the 1-norm.
func relativeError(n int, got, want []complex128) float64 {
	worst, size := 0.0, 1e-300
	for j := range n {
		var e, s float64
		for i := j; i < len(want); i += n {
			e, s = e+cmplx.Abs(got[i]-want[i]), s+cmplx.Abs(want[i])
		}
		worst, size = max(worst, e), max(size, s)
	}
	return worst / size
}

// everyWay returns exp(a) as each entry point computes it. Repeated along the diagonal of a larger matrix,
// a few vectors are multiplied without forming the exponential.
func everyWay[T float64 | complex128](t *testing.T, n int, a []T) map[string][]T {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	results := map[string][]T{"Exp": make([]T, n*n)}
	check(expm.NewWorkspace[T](n).Exp(results["Exp"], a))
	for name, size := range map[string]int{"Apply": n, "Apply, embedded": (40/n + 1) * n} {
		w, large, got := expm.NewWorkspace[T](size), make([]T, size*size), make([]T, n*n)
		for i := range size {
			copy(large[i*size+i-i%n:], a[i%n*n:][:n])
		}
		for j := range n {
			u := make([]T, size)
			u[j] = 1
			check(w.Apply(u, large))
			for i := range n {
				got[i*n+j] = u[i]
			}
		}
		results[name] = got
	}
	return results
}

func (c hardCase) run(t *testing.T) {
	results := everyWay(t, c.n, c.a)
	if !slices.ContainsFunc(c.a, func(z complex128) bool { return imag(z) != 0 }) {
		a := make([]float64, len(c.a))
		for i, z := range c.a {
			a[i] = real(z)
		}
		for name, got := range everyWay(t, c.n, a) {
			results["real "+name] = widen(got)
		}
	}
	worst := 0.0
	for name, got := range results {
		e := relativeError(c.n, got, c.want)
		if !(e <= c.tolerance) {
			t.Errorf("%s: error %.2g, tolerance %g", name, e, c.tolerance)
		}
		worst = max(worst, e)
	}
	t.Logf("error %.2g, %.2g of the tolerance", worst, worst/c.tolerance)
}

func TestPublishedHardMatrices(t *testing.T) {
	for _, c := range publishedCases(t) {
		t.Run(c.name, c.run)
	}
}
