package stage

import (
	"github.com/expogen/expogen/internal/dense"
	"github.com/expogen/expogen/ode"
)

// denseBasis holds A(t) = Σ c_k(t)·M_k, so that sums of samples are sums of scalars.
type denseBasis[T ode.Scalar] struct {
	source    [][]T
	matrices  []dense.Matrix
	hermitian []bool
	finite    bool
	coeffs    func(t float64, dst []T)
	values    []T
	sum       []complex128
	stock     []complex128
}

// newDenseSum returns an engine for A(t) = Σ c_k(t)·matrices[k], where each matrix is row-major
// n×n and coeffs sets dst[k] = c_k(t). Force reads the matrices again; nothing else does.
func newDenseSum[T ode.Scalar](n int, matrices [][]T, coeffs func(t float64, dst []T), cfg Config) *Dense[T] {
	w := newDenseEngine[T](n, coeffs != nil, cfg)
	count := len(matrices)
	w.basis = &denseBasis[T]{
		source: matrices, coeffs: coeffs, hermitian: make([]bool, count),
		values: make([]T, count), sum: make([]complex128, count), stock: make([]complex128, denseSlots*count),
	}
	w.basis.load(w.space, n)
	return w
}

func (b *denseBasis[T]) load(space *dense.Workspace, n int) {
	b.matrices, b.finite = space.Matrices(len(b.source)), true
	for k, data := range b.source {
		m := &b.matrices[k]
		dense.Load(m, data, n, n, n, 1)
		m.DetectSkew()
		b.hermitian[k], b.finite = m.Hermitian(), b.finite && m.Finite()
	}
}

// newWeights returns the weights of a new slot, which are nil without a basis.
func (b *denseBasis[T]) newWeights() (weights []complex128) {
	if b == nil {
		return nil
	}
	if len(b.stock) < len(b.sum) {
		return make([]complex128, len(b.sum))
	}
	weights, b.stock = b.stock[:len(b.sum)], b.stock[len(b.sum):]
	return weights
}

// sample sets slot to h·A(t), and reports whether that is finite.
func (b *denseBasis[T]) sample(slot *denseSlot, t, h float64) bool {
	clear(b.values)
	b.coeffs(t, b.values)
	for k, value := range b.values {
		c := widen(value)
		slot.weights[k] = complex(h*real(c), h*imag(c))
	}
	slot.lazy, slot.skew = true, true
	finite := b.finite
	for k, c := range slot.weights {
		finite = finite && isFinite(c)
		slot.skew = slot.skew && (real(c) == 0 || b.matrices[k].Skew()) && (imag(c) == 0 || b.hermitian[k])
	}
	return finite
}

func (b *denseBasis[T]) appendTerms(list []dense.Term, weights []complex128) []dense.Term {
	for k, c := range weights {
		list = append(list, dense.Term{Coeff: c, Matrix: &b.matrices[k]})
	}
	return list
}

func (w *Dense[T]) allLazy(terms []Term) bool {
	for _, t := range terms {
		if !w.slots[t.slot].lazy {
			return false
		}
	}
	return w.basis != nil
}

// addWeights sets dst to the weights of the sum of the lazy terms, and reports whether that sum is
// skew-Hermitian.
func (w *Dense[T]) addWeights(dst []complex128, terms []Term) (skew bool) {
	clear(dst)
	skew = true
	for _, t := range terms {
		slot, c := &w.slots[t.slot], w.coeff(t)
		if !slot.lazy {
			continue
		}
		for k, weight := range slot.weights {
			dst[k] += c * weight
		}
		skew = skew && slot.skew && imag(c) == 0
	}
	return skew
}

// formed returns the entries of m.
func (w *Dense[T]) formed(m Matrix) *dense.Matrix {
	slot := &w.slots[m.slot]
	if slot.lazy {
		w.combine(slot.matrix, []Term{m.Times(1)})
		slot.lazy = false
	}
	return slot.matrix
}
