package dense

import (
	"math"

	"github.com/expogen/expogen/internal/kernel"
)

// Workspace computes with n×n matrices. It is for one goroutine.
type Workspace struct {
	// Tolerance is the error allowed in an exponential. 0 means rounding.
	Tolerance float64
	// Threads is the most goroutines to use. It changes no result.
	Threads int

	n         int
	isComplex bool
	square    kernel.Shape
	powers    []Matrix // the identity, then powers of an exponent
	scratch   []Matrix
	result    Exponential
	scaled    []kernel.Scaled
	diagonal  []float64 // see Workspace.square
	balance   []int     // see Workspace.rebalance
}

// New returns a workspace for real or complex n×n matrices.
func New(n int, isComplex bool) *Workspace {
	w := &Workspace{
		n: n, isComplex: isComplex, square: kernel.ShapeOf(n, n),
		scaled: make([]kernel.Scaled, 0, 64), diagonal: make([]float64, n), balance: make([]int, n),
	}
	w.powers, w.scratch = w.Matrices(1+mostPowers), w.Matrices(6)
	w.powers[0].addToDiagonal(re, 1)
	w.result.Matrix = &w.Matrices(1)[0]
	return w
}

// Matrices returns count new zero matrices.
func (w *Workspace) Matrices(count int) []Matrix {
	return carve(count, w.square.Rows*w.square.StrideA, w.n, w.n, w.isComplex)
}

// Combine sets dst to the sum of the terms, which may include dst only if their coefficients are real.
// A real workspace takes the real part of each coefficient.
func (w *Workspace) Combine(dst *Matrix, terms ...Term) {
	var has [2]bool
	skew := true
	for p := range dst.plane {
		if dst.plane[p] == nil {
			break
		}
		scaled := w.scaled[:0]
		for _, t := range terms {
			m, x, y := t.Matrix, real(t.Coeff), imag(t.Coeff)
			if x != 0 && m.has[p] {
				scaled = append(scaled, kernel.Scaled{Coeff: x, Plane: m.plane[p]})
			}
			if y != 0 && m.has[1-p] {
				scaled = append(scaled, kernel.Scaled{Coeff: mirror[p] * y, Plane: m.plane[1-p]})
			}
			skew = skew && m.skew && y == 0
		}
		if has[p] = len(scaled) > 0; has[p] {
			w.combinePlanes(dst.plane[p], scaled)
		}
		w.scaled = scaled
	}
	dst.has, dst.skew = has, skew
}

func (w *Workspace) combinePlanes(dst []float64, terms []kernel.Scaled) {
	kernel.Combine(dst, terms, 0, len(dst))
}

// Commutator sets dst = xy − yx.
func (w *Workspace) Commutator(dst, x, y *Matrix) {
	w.mul(&w.square, dst, 1, x, y, 0, nil)
	if x.skew && y.skew { // then yx = (xy)ᴴ
		dst.keepSkewPart(1)
		dst.skew = true
		return
	}
	w.mul(&w.square, dst, -1, y, x, 1, dst)
}

// mul sets c = alpha·a·b + beta·d, where d may be nil or c.
func (w *Workspace) mul(s *kernel.Shape, c *Matrix, alpha float64, a, b *Matrix, beta float64, d *Matrix) {
	for p := range c.plane {
		var sum []float64
		if d != nil {
			sum = d.present(p)
		}
		weight, written := beta, false
		for q := range a.plane {
			if !a.has[q] || !b.has[p^q] {
				continue
			}
			factor := alpha
			if p == re && q == im {
				factor = -alpha
			}
			w.mulPlanes(s, c.plane[p], factor, a.plane[q], b.plane[p^q], weight, sum)
			sum, weight, written = c.plane[p], 1, true
		}
		if !written && sum != nil {
			w.combinePlanes(c.plane[p], append(w.scaled[:0], kernel.Scaled{Coeff: beta, Plane: sum}))
		}
		c.has[p] = sum != nil
	}
	c.skew = false
}

// mulPlanes sets c = alpha·a·b + beta·d. A shape without columns stands for vectors in the rows of b.
func (w *Workspace) mulPlanes(s *kernel.Shape, c []float64, alpha float64, a, b []float64, beta float64, d []float64) {
	if s.Cols > 0 {
		kernel.Mul(s, c, alpha, a, b, beta, d)
		return
	}
	for at := 0; at < len(b); at += s.StrideA {
		kernel.MulVec(s, c[at:], alpha, a, b[at:], beta, tail(d, at))
	}
}

// tail is s[from:], but nil for nil.
func tail(s []float64, from int) []float64 {
	if s == nil {
		return nil
	}
	return s[from:]
}

// rotate sets dst = exp(i·phase)·m.
func (w *Workspace) rotate(dst, m *Matrix, phase float64) {
	sin, cos := math.Sincos(phase)
	w.Combine(dst, Term{complex(cos, sin), m})
}

// accuracy returns how many bits each part of an exponent of the given norm must get right, at most limit.
func (w *Workspace) accuracy(norm float64, limit int) int {
	if !(w.Tolerance > 0) {
		return limit
	}
	return min(limit, max(fewestBits, exponent(max(norm, 1))+1-exponent(w.Tolerance)))
}

// fewestBits keeps a loose tolerance within the range where the error bounds hold.
const fewestBits = 14

// exponent returns ⌊log₂ x⌋ for a positive x.
func exponent(x float64) int { return int(math.Float64bits(x)>>52) - 1023 }

// pow2 returns 2^e for |e| ≤ 1022.
func pow2(e int) float64 { return math.Float64frombits(uint64(e+1023) << 52) }

// log2 returns an upper bound on log₂ x that is within 0.09 of it, and −1023 for 0.
func log2(x float64) float64 { return float64(int64(math.Float64bits(x)))*0x1p-52 - 1023 + 0.0861 }
