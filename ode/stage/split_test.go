package stage

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/expogen/expogen/expm"
	"github.com/expogen/expogen/ode"
)

func splitChin4[T ode.Scalar](w *Split[T], h float64, u []T) error {
	w.Begin(0, h, u)
	a, b := w.Part(0), w.Part(1)
	bab := w.Commutator(b, w.Commutator(a, w.Sum(b.Times(2))))
	w.Exp(b.Times(1.0 / 6))
	w.Exp(a.Times(0.5))
	w.Exp(b.Times(2.0/3), bab.Times(1.0/144))
	w.Exp(a.Times(0.5))
	w.Exp(b.Times(1.0 / 6))
	return w.End(u)
}

func TestSplitKeepsTheOrder(t *testing.T) {
	for _, kind := range []string{"symmetric", "Hermitian", "general"} {
		for _, shape := range [][2]int{{3, 1}, {8, 8}, {41, 42}, {70, 1}} {
			n := shape[0]
			parts, sum := newDenseProblem(n, kind, 0).matrices, make([]complex128, n*n)
			for i := range sum {
				parts[0][i], parts[1][i] = 1i*parts[0][i], 1i*parts[1][i]
				sum[i] = parts[0][i] + parts[1][i]
			}
			start := denseBlock(n*shape[1], 1)
			want := slices.Clone(start)
			err := expm.NewWorkspace[complex128](n).Apply(want, sum)

			// Three step sizes take turns, one more than the engine keeps.
			w := NewCSplit(mat.NewCDense(n, n, parts[0]), mat.NewCDense(n, n, parts[1]))
			runs := [][]complex128{slices.Clone(start), slices.Clone(start), slices.Clone(start)}
			for k := range 32 {
				for i, u := range runs {
					if k%(1<<i) == 0 {
						err = errors.Join(err, splitChin4(w, float64(int(1)<<i)/32, u))
					}
				}
			}
			for i := range 2 {
				if order := math.Log2(denseDistance(runs[i+1], want) / denseDistance(runs[i], want)); err != nil || !(math.Abs(order-4) < 0.1) {
					t.Errorf("%s %v: order %.2f, error %v", kind, shape, order, err)
				}
			}
			if count := testing.AllocsPerRun(1, func() {
				err = errors.Join(splitChin4(w, 0.1, want), splitChin4(w, 0.2, want), splitChin4(w, 0.3, want))
			}); count != 0 || err != nil {
				t.Errorf("%s %v: %g allocations, error %v", kind, shape, count, err)
			}
		}
	}
}

func TestSplitErrors(t *testing.T) {
	rotation := mat.NewDense(2, 2, []float64{0, 1, -1, 0})
	u := []float64{1, 2}
	err := splitChin4(NewSplit(rotation, mat.NewDense(2, 2, []float64{0, math.NaN(), 0, 0})), 1, u)
	if !errors.Is(err, expm.ErrNotFinite) || !strings.Contains(err.Error(), "part 2") {
		t.Errorf("a NaN in a part gives %v", err)
	}
	growth := mat.NewDense(2, 2, []float64{1, 0, 0, 0})
	w := NewSplit(growth, rotation)
	for range 2 {
		if err := splitChin4(w, 2000, u); !errors.Is(err, expm.ErrOverflow) || u[0] != 1 || u[1] != 2 {
			t.Errorf("an overflow gives %v and u = %v", err, u)
		}
	}
	fresh := slices.Clone(u)
	if err := errors.Join(splitChin4(w, 0.1, u), splitChin4(NewSplit(growth, rotation), 0.1, fresh)); err != nil || !slices.Equal(u, fresh) {
		t.Errorf("the failure spoils the next step: %v", err)
	}
}
