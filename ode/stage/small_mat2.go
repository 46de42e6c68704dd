package stage

import (
	"math"
	"math/cmplx"

	"github.com/expogen/expogen/internal/tiny"
	"github.com/expogen/expogen/ode"
)

// Mat2 is a 2×2 matrix that fits in registers.
type Mat2[T ode.Scalar] struct{ a, b, c, d T }

// Times returns k·m.
func (m Mat2[T]) Times(k T) Mat2[T] { return Mat2[T]{k * m.a, k * m.b, k * m.c, k * m.d} }

// Plus returns m + n.
func (m Mat2[T]) Plus(n Mat2[T]) Mat2[T] { return Mat2[T]{m.a + n.a, m.b + n.b, m.c + n.c, m.d + n.d} }

// Minus returns m − n.
func (m Mat2[T]) Minus(n Mat2[T]) Mat2[T] {
	return Mat2[T]{m.a - n.a, m.b - n.b, m.c - n.c, m.d - n.d}
}

// Commutator returns mn − nm.
func (m Mat2[T]) Commutator(n Mat2[T]) Mat2[T] {
	p, q, r := m.a-m.d, n.a-n.d, m.b*n.c-m.c*n.b
	return Mat2[T]{r, p*n.b - q*m.b, q*m.c - p*n.c, -r}
}

func (m Mat2[T]) mul(n Mat2[T]) Mat2[T] {
	return Mat2[T]{m.a*n.a + m.b*n.c, m.a*n.b + m.b*n.d, m.c*n.a + m.d*n.c, m.c*n.b + m.d*n.d}
}

// expLarge returns exp(m) for any finite m. It sums over the two eigenvalues, since the factors of
// e^mean·cosh(θ) may overflow and underflow where their product is harmless.
func expLarge[T ode.Scalar](m Mat2[T]) Mat2[T] {
	a, b, c, d := widen(m.a), widen(m.b), widen(m.c), widen(m.d)
	half := a/2 - d/2
	unit := complex(1, 0) // keeps the squares finite
	if !isFinite(half*half + b*c) {
		unit = 0x1p-600
	}
	sh, sb, sc := half*unit, b*unit, c*unit
	z := sh*sh + sb*sc
	if unit == 1 && size(z) <= tiny.LongLimit {
		cosh, sinhc := tiny.CoshSinhc(z, size(z))
		e := cmplx.Exp(a/2 + d/2)
		return narrowed[T](e*(cosh+sinhc*half), e*(sinhc*b), e*(sinhc*c), e*(cosh-sinhc*half))
	}
	theta := cmplx.Sqrt(z)
	if real(theta)*real(sh)+imag(theta)*imag(sh) < 0 {
		theta = -theta
	}
	// The eigenvalues are a+shift and d−shift. As θ and half point the same way nothing
	// cancels, and a slow rate beside a fast one keeps its digits.
	shift := sb * (sc / (theta + sh))
	e1, e2 := expOrZero(a+shift/unit), expOrZero(d-shift/unit)
	major, minor, gap := (theta+sh)/(2*theta), shift/(2*theta), (e1-e2)/(2*theta)
	return narrowed[T](e1*major+e2*minor, gap*sb, gap*sc, e1*minor+e2*major)
}

func expOrZero(z complex128) complex128 {
	if math.IsInf(real(z), -1) {
		return 0
	}
	return cmplx.Exp(z)
}

func narrowed[T ode.Scalar](a, b, c, d complex128) Mat2[T] {
	return Mat2[T]{narrow[T](a), narrow[T](b), narrow[T](c), narrow[T](d)}
}
