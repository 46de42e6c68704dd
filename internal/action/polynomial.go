package action

import (
	"math"
	"math/cmplx"

	"github.com/expogen/expogen/internal/linear"
	"github.com/expogen/expogen/internal/vector"
)

const (
	// chebyshevRadius and taylorRadius are the largest bounds on X that one polynomial covers.
	// The terms of a Taylor series cancel, by up to exp(2·radius).
	chebyshevRadius = 200
	taylorRadius    = 1.5
	// maxDegree is above the degree at which Bessel functions of chebyshevRadius vanish.
	maxDegree = 2 * chebyshevRadius

	// taylorLimit is the bound above which Arnoldi's method, which adapts to the vector, is likely faster.
	taylorLimit = 4 * taylorRadius
	// probeRadius is the bound that pays for each Lanczos vector spent on hoping for a small invariant subspace.
	probeRadius = 32
	// denseRow is the number of entries in a row from which Gershgorin's bound is too loose,
	// and the product too dear, for a polynomial to beat a Krylov method.
	denseRow = 64
	// skewDefect is the share of a bound up to which a Hermitian part is put down to rounding.
	skewDefect = 16 * epsilon
)

// ExpSum sets dst = exp(X)·v, where X is the sum with its present weights. Where the operators are
// stored and X has a good bound, it takes a polynomial fixed in advance, which needs no inner products.
// The vectors must not overlap.
func (s *Solver[T]) ExpSum(dst, v []T, sum *linear.Sum[T], opt Options) error {
	// A bound on one process's share of X says nothing of the others.
	if !sum.Stored() || s.space.Inner != nil {
		return s.Exp(dst, v, nil, sum, opt)
	}
	box := sum.Box()
	skew := vector.IsFinite(box.Norm()) && math.Abs(real(box.Center))+box.Re <= skewDefect*box.Norm()
	switch {
	case opt.Skew && !skew || !vector.IsFinite(box.Norm()):
		// Only products can tell more.
	case sum.IsDiagonal() && (box.Re+box.Im == 0 || box.Norm() > taylorLimit):
		s.allow(0, 0)
		sum.ExpDiagonal(dst, v)
		return nil
	case box.Norm()*epsilon > opt.RoundingLimit || math.Abs(real(box.Center)) > 500 || sum.EntriesPerRow() > denseRow:
	case box.Re <= skewDefect*box.Im:
		if dim := min(int(box.Im/probeRadius), maxDim-1); dim == 0 || !skew || !s.tryLanczos(dst, v, sum, dim, opt) {
			s.polynomial(dst, v, sum, box, opt.Tolerance, true)
		}
		return nil
	case box.Re+box.Im <= taylorLimit:
		s.polynomial(dst, v, sum, box, opt.Tolerance, false)
		return nil
	}
	// An error may grow by as much as the box allows, in a direction that the Krylov space does not show.
	if growth := real(box.Center) + box.Re; growth > 0 {
		opt.Tolerance *= math.Exp(-growth)
	}
	opt.Skew = opt.Skew || skew
	return s.Exp(dst, v, nil, sum, opt)
}

// polynomial sets dst = exp(center)·p((X - center)/steps)^steps·v.
func (s *Solver[T]) polynomial(dst, v []T, sum *linear.Sum[T], box linear.Box, tolerance float64, chebyshev bool) {
	s.allow(tolerance, box.Norm())
	var steps float64
	var c []float64
	// A wider interval is as valid, and keeps the recurrences in range.
	radius := max(box.Re+box.Im, 1e-20)
	if chebyshev {
		steps = math.Ceil(radius / chebyshevRadius)
		c = bessel(s.coefficients[:], radius/steps, max(tolerance/steps, epsilon/8))
	} else {
		// The vector may shrink by exp(-Re) while an error grows by exp(Re).
		steps = math.Ceil(radius / taylorRadius)
		c = taylor(s.coefficients[:], radius/steps, max(tolerance/steps*math.Exp(-2*box.Re), epsilon/8))
	}
	for left := int(steps); left > 0; left-- {
		out := dst
		if left%2 == 0 {
			out = s.basis[1]
		}
		s.clenshaw(out, v, sum, c, 1/radius, -box.Center, chebyshev)
		v = out
	}
	if box.Center != 0 {
		s.space.Scale(dst, cmplx.Exp(box.Center), dst)
	}
}

// clenshaw sets dst = Σ c[k]·P_k(Z)·v with Z = scale·(X + shift), for a degree of at least 1.
//
// For Chebyshev's series P_k(Z) = i^k·T_k(Z/i), so that P_{k+1} = 2Z·P_k + P_{k-1} is real,
// and the sum is b_0 in b_k = c[k]·v + 2Z·b_{k+1} + b_{k+2}, with Z for 2Z at k = 0.
// Otherwise P_k(Z) = Z^k, and this is Horner's rule.
func (s *Solver[T]) clenshaw(dst, v []T, sum *linear.Sum[T], c []float64, scale float64, shift complex128, chebyshev bool) {
	degree := len(c) - 1
	b := [2][]T{dst, s.basis[0]} // b_k lives in b[k%2]
	for k := degree - 1; k >= 0; k-- {
		u := linear.Update[T]{Gain: c[k], Extra: v, Scale: scale, Shift: shift, X: b[(k+1)%2]}
		if chebyshev && k > 0 {
			u.Scale *= 2
		}
		// The first vector, c[degree]·v, is never formed.
		switch {
		case k == degree-1:
			u.Scale, u.X = u.Scale*c[degree], v
		case k == degree-2 && chebyshev:
			u.Gain += c[degree]
		case chebyshev:
			u.Base = b[k%2]
		}
		sum.Update(b[k%2], u)
	}
	s.Products += degree
}

// bessel returns, in c, the Chebyshev coefficients J_0(r), 2J_1(r), 2J_2(r), … of exp(i·r·x),
// less a tail that sums to at most tolerance. It uses Miller's backward recurrence.
func bessel(c []float64, r, tolerance float64) []float64 {
	top := 0
	for bound := 1.0; bound > 1e-22; bound *= r / float64(2*top) { // |J_k(r)| ≤ (r/2)^k/k!
		top++
	}
	c = c[:top+2]
	c[top], c[top+1] = 1, 0
	for k := top; k > 0; k-- {
		c[k-1] = float64(2*k)/r*c[k] - c[k+1]
	}
	c[0] /= 2
	var one float64 // J_0 + 2J_2 + 2J_4 + … = 1
	for k := top &^ 1; k >= 0; k -= 2 {
		one += c[k]
	}
	for k := range c {
		c[k] /= one
	}
	return truncate(c, tolerance)
}

// taylor is bessel for the coefficients r^k/k! of exp(r·x).
func taylor(c []float64, r, tolerance float64) []float64 {
	c = append(c[:0], 1, r)
	for k := 2; c[k-1] > 1e-22; k++ {
		c = append(c, c[k-1]*r/float64(k))
	}
	return truncate(c, tolerance)
}

func truncate(c []float64, tolerance float64) []float64 {
	for len(c) > 2 {
		if tolerance -= math.Abs(c[len(c)-1]); tolerance < 0 {
			break
		}
		c = c[:len(c)-1]
	}
	return c
}
