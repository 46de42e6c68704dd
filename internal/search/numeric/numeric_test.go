package numeric

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestPivotedSolveIsTheShortest(t *testing.T) {
	const m, n, rank = 7, 6, 4
	random := rand.New(rand.NewPCG(1, 1))
	fill := func(rows, columns int) *mat.Dense {
		a := mat.NewDense(rows, columns, nil)
		a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
		return a
	}
	var a, b, want mat.Dense
	a.Mul(fill(m, rank), fill(rank, n))
	b.Mul(&a, fill(n, 1))
	var svd mat.SVD
	if !svd.Factorize(&a, mat.SVDFull) {
		t.Fatal("no SVD")
	}
	svd.SolveTo(&want, &b, rank)

	f, got := NewLQ[float64](m, n), mat.NewDense(n, 1, nil)
	if r := f.Pivoted(a.RawMatrix().Data, RankTolerance); r != rank {
		t.Fatalf("rank %d, want %d", r, rank)
	}
	if f.Solve(got.RawMatrix().Data, b.RawMatrix().Data); !mat.EqualApprox(got, &want, 1e-12) {
		t.Errorf("got %v, want %v", got.RawMatrix().Data, want.RawMatrix().Data)
	}
}

// sphere is the one equation Σx² = radius2.
type sphere[T Scalar] struct {
	radius2 T
	x       []T
}

func (s *sphere[T]) Dims() (m, n int) { return 1, len(s.x) }

func (s *sphere[T]) Residual(r, x []T) {
	copy(s.x, x)
	r[0] = -s.radius2
	for _, v := range x {
		r[0] += v * v
	}
}

func (s *sphere[T]) Jacobian(j []T) {
	for i, v := range s.x {
		j[i] = 2 * v
	}
}

func TestMinimiseOnASphere(t *testing.T) {
	solver, x := NewSolver(&sphere[float64]{1, make([]float64, 3)}), []float64{0.3, 2, -1}
	if residual := solver.Descend(x, 50); residual > Tolerance {
		t.Fatal("residual", residual)
	}
	slope := []float64{2, 3, 6}
	least := solver.Minimise(t.Context(), func(gradient, x []float64) float64 {
		copy(gradient, slope)
		return dot(slope, x)
	}, x, 200)
	if math.Abs(least+7) > 1e-10 || math.Abs(Norm(x)-1) > 1e-13 {
		t.Errorf("minimum %v at %v, want -7 on the unit sphere", least, x)
	}
}

func TestTrackReachesAnImaginaryRoot(t *testing.T) {
	x := []complex128{5 + 0.1i}
	if !NewTracker(&sphere[complex128]{-4, make([]complex128, 1)}).Track(x) || cmplx.Abs(x[0]-2i) > 1e-3 {
		t.Errorf("the path ends at %v, want 2i", x[0])
	}
}
