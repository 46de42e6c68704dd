package stage

import (
	"math"
	"math/cmplx"

	"github.com/expogen/expogen/expm"
	"github.com/expogen/expogen/ode"
)

// Two is the engine for 2×2 equations. It multiplies closed-form exponentials into the
// propagator of the step, and applies that to u at the end.
type Two[T ode.Scalar] struct {
	ledger[T]
	fill           func(t float64, dst *[2][2]T)
	sample         [2][2]T
	flow, setAside flow2[T]
}

// flow2 is e^logScale·matrix. The traces of all stages share one scalar exponential.
type flow2[T ode.Scalar] struct {
	matrix   Mat2[T]
	logScale T
}

func (f *flow2[T]) value() Mat2[T] {
	z := widen(f.logScale)
	if imag(z) == 0 {
		return f.matrix.Times(narrow[T](complex(math.Exp(real(z)), 0)))
	}
	return f.matrix.Times(narrow[T](cmplx.Exp(z)))
}

// NewTwo returns the engine for u' = A(t)u, where a sets dst to A(t).
func NewTwo[T ode.Scalar](a func(t float64, dst *[2][2]T), config Config) *Two[T] {
	if a == nil {
		panic("stage: the function for A(t) is nil")
	}
	return &Two[T]{ledger: ledger[T]{config: config}, fill: a}
}

// Begin starts a step of u from t to t+h.
func (w *Two[T]) Begin(t, h float64, u []T) {
	checkBlock(len(u), 2)
	w.open(t, h)
	w.flow = flow2[T]{matrix: Mat2[T]{1, 0, 0, 1}}
}

// Sample returns h·A(t + x·h).
func (w *Two[T]) Sample(x float64) Mat2[T] {
	if w.err != nil {
		return Mat2[T]{}
	}
	s := &w.sample
	*s = [2][2]T{}
	w.fill(w.t+x*w.h, s)
	m := Mat2[T]{s[0][0], s[0][1], s[1][0], s[1][1]}
	if !isFinite((m.a+m.b)+(m.c+m.d)) && !(allFinite(s[0][:]) && allFinite(s[1][:])) {
		w.failAt(w.t+x*w.h, "A(t)", expm.ErrNotFinite)
	}
	return Mat2[T]{scaled(m.a, w.h), scaled(m.b, w.h), scaled(m.c, w.h), scaled(m.d, w.h)}
}

// Exp applies exp(x).
func (w *Two[T]) Exp(x Mat2[T]) {
	mean, half := (x.a+x.d)*0.5, (x.a-x.d)*0.5
	z := half*half + x.b*x.c
	if magnitude := size(z); magnitude <= longSeriesLimit && size(mean) <= 0.5 {
		cosh, sinhc := coshSinhc(z, magnitude)
		half *= sinhc
		w.flow.matrix = Mat2[T]{cosh + half, sinhc * x.b, sinhc * x.c, cosh - half}.mul(w.flow.matrix)
		w.flow.logScale += mean
		return
	}
	w.flow.matrix = expLarge(x).mul(w.flow.matrix)
}

// Branch starts the stages of the partner.
func (w *Two[T]) Branch() { w.setAside = w.flow }

// Rejoin ends the stages of the partner.
func (w *Two[T]) Rejoin() { w.flow, w.setAside = w.setAside, w.flow }

// Difference sets e to what the stages so far make of u, less what the partner's made of it.
func (w *Two[T]) Difference(e, u []T) {
	checkEstimate(len(e), len(u))
	gap := w.flow.matrix.Minus(w.setAside.matrix)
	if w.flow.logScale != 0 || w.setAside.logScale != 0 {
		gap = w.flow.value().Minus(w.setAside.value())
	}
	gap.apply(e, u)
}

// Norm returns the size of x.
func (w *Two[T]) Norm(x Mat2[T]) float64 { return size(x.a) + size(x.b) + size(x.c) + size(x.d) }

// End applies the step to u, or returns its first error.
func (w *Two[T]) End(u []T) error {
	if w.err != nil {
		return w.err
	}
	p := w.flow.matrix
	if w.flow.logScale != 0 {
		p = w.flow.value()
	}
	if !p.keepsFinite(u) {
		return w.blame(u)
	}
	p.apply(u, u)
	return nil
}

// keepsFinite reports whether m·u is finite, for a row-major block u of two rows.
func (m Mat2[T]) keepsFinite(u []T) bool {
	top, bottom := u[:len(u)/2], u[len(u)/2:]
	for j, x := range top {
		if y := bottom[j]; !isFinite(m.a*x+m.b*y) || !isFinite(m.c*x+m.d*y) {
			return false
		}
	}
	return true
}

// apply sets dst, which may be u, to m·u.
func (m Mat2[T]) apply(dst, u []T) {
	columns := len(u) / 2
	for j := range columns {
		x, y := u[j], u[columns+j]
		dst[j], dst[columns+j] = m.a*x+m.b*y, m.c*x+m.d*y
	}
}
