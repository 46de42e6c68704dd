package ode

import (
	"math"
	"unsafe"
)

// space measures states. With dot set, a state is spread over several processes,
// and every method gives the same answer on all of them.
type space[T Scalar] struct {
	dot     func(x, y []T) T
	scratch []T // as long as the state, if dot is set
}

// components views x as its real numbers.
func components[T Scalar](x []T) []float64 {
	var entry T
	return unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x)*int(unsafe.Sizeof(entry)/8))
}

// norm is the 2-norm, also where its square would overflow or underflow.
func (s *space[T]) norm(x []T) float64 {
	const rescale = 0x1p600
	switch sum := s.squares(x, 1); {
	case sum < 1/rescale:
		return math.Sqrt(s.squares(x, rescale)) / rescale
	case sum < rescale:
		return math.Sqrt(sum)
	}
	return math.Sqrt(s.squares(x, 1/rescale)) * rescale
}

// squares is the square of the norm of scale·x.
func (s *space[T]) squares(x []T, scale float64) float64 {
	if s.dot != nil {
		scaled := components(s.scratch)
		for i, v := range components(x) {
			scaled[i] = scale * v
		}
		return s.scratchSquares()
	}
	var sum float64
	for _, v := range components(x) {
		sum += (scale * v) * (scale * v)
	}
	return sum
}

func (s *space[T]) scratchSquares() float64 {
	sum := s.dot(s.scratch, s.scratch)
	return *(*float64)(unsafe.Pointer(&sum)) // the real part
}

// distance is the norm of x − y. It leaves that difference in dst, which may be x.
func (s *space[T]) distance(dst, x, y []T) float64 {
	for i, v := range y {
		dst[i] = x[i] - v
	}
	return s.norm(dst)
}

// measure is norm, with an error for a state that is not finite.
func (s *space[T]) measure(u []T) (float64, error) {
	size := s.norm(u)
	switch {
	case finite(size):
		return size, nil
	case size > 0:
		return 0, errStateOverflow
	}
	return 0, errStateNaN
}

// anywhere reports whether the condition holds on any process.
func (s *space[T]) anywhere(condition bool) bool {
	if s.dot == nil {
		return condition
	}
	var flag T
	if condition {
		flag = 1
	}
	for i := range s.scratch {
		s.scratch[i] = flag
	}
	return s.scratchSquares() != 0
}

// agree turns an error on one process into an error on all, so that none is left waiting in dot.
func (s *space[T]) agree(err error) error {
	if s.dot == nil {
		return err
	}
	return s.shareError(err)
}

func (s *space[T]) shareError(err error) error {
	if !s.anywhere(err != nil) {
		return nil
	}
	// All must also agree on whether a smaller step is worth a try.
	final := err != nil && !numerical(err)
	switch finalAnywhere := s.anywhere(final); {
	case finalAnywhere && !final:
		return errOtherProcess
	case err == nil:
		return errStateNaN
	}
	return err
}
