package ordertest

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/expogen/expogen/expm"
	"github.com/expogen/expogen/internal/vector"
	"github.com/expogen/expogen/ode"
)

const (
	duration = 6.0
	// Errors count from where the leading term rules, down to well above rounding.
	largestError  = 1e-2
	smallestError = 1e-12
	mostSteps     = 4096
	// An error in the scheme costs a whole order or more.
	allowedShortfall = 0.5
)

// Check solves the equation with s at ever smaller steps, and returns the slope of the error
// against the step. It is an error if that falls short of the order that s claims. The slope may
// be higher: the smallest sizes leave no room for matrices that do not commute.
func (e *Equation[T]) Check(s ode.Stepper[T]) (order float64, err error) {
	if e.end == nil {
		e.end = e.reference()
	}
	floor := max(smallestError, 300*e.shape.Residual)
	var steps, errs []float64
	for n := 1; n <= mostSteps; n += (n + 3) / 4 {
		miss, err := e.errorOf(s, n)
		if err != nil {
			return 0, err
		}
		if miss < floor && n == 1 {
			return math.Inf(1), nil // the scheme is exact, as for a real skew 1×1
		}
		if miss < floor {
			break
		}
		if !(miss <= largestError) {
			steps, errs = nil, nil
		} else {
			steps, errs = append(steps, float64(n)), append(errs, miss)
		}
	}
	if len(steps) < 2 {
		return 0, errors.New("ordertest: no range of steps between coarse ones and the rounding floor shows an order")
	}
	// The last halving of the step is the closest to the limit.
	first, last := len(steps)-2, len(steps)-1
	for first > 0 && 2*steps[first] > steps[last] {
		first--
	}
	order = math.Log(errs[first]/errs[last]) / math.Log(steps[last]/steps[first])
	if !(order >= float64(s.Order())-allowedShortfall) {
		return order, fmt.Errorf("ordertest: the stepper claims order %d, but measures %.2f", s.Order(), order)
	}
	return order, nil
}

// errorOf returns the error of n steps, which is infinite if they are so coarse that they overflow.
func (e *Equation[T]) errorOf(s ode.Stepper[T], n int) (float64, error) {
	u, h := e.start(), duration/float64(n)
	for i := range n {
		if err := s.Step(float64(i)*h, h, u); errors.Is(err, expm.ErrOverflow) && h > 1 {
			return math.Inf(1), nil
		} else if err != nil {
			return 0, err
		}
	}
	return distance(u, e.end), nil
}

func (e *Equation[T]) start() []T {
	u := make([]T, e.shape.Size)
	for i := range u {
		u[i] = scalar[T](cmplx.Rect(1, float64(2*i)))
	}
	return u
}

// reference owes nothing to exponentials: it is the classical Runge–Kutta method at two fine
// steps, extrapolated.
func (e *Equation[T]) reference() []T {
	const steps = 6000
	coarse, fine := e.rungeKutta(steps), e.rungeKutta(2*steps)
	addMultiple(coarse, -1, fine)
	addMultiple(fine, -1.0/15, coarse)
	return fine
}

func (e *Equation[T]) rungeKutta(steps int) []T {
	u, h := e.start(), duration/float64(steps)
	slope, forcing, change := make([]T, len(u)), make([]T, len(u)), make([]T, len(u))
	for i := range steps {
		clear(change)
		for _, stage := range []struct{ node, weight float64 }{{0, 1}, {0.5, 2}, {0.5, 2}, {1, 1}} {
			t, v := (float64(i)+stage.node)*h, slices.Clone(u)
			addMultiple(v, scalar[T](complex(stage.node*h, 0)), slope)
			if e.Product(t, slope, v); e.shape.Forcing {
				e.Forcing(t, forcing)
				addMultiple(slope, 1, forcing)
			}
			addMultiple(change, scalar[T](complex(stage.weight*h/6, 0)), slope)
		}
		addMultiple(u, 1, change)
	}
	return u
}

// distance is relative to want.
func distance[T ode.Scalar](got, want []T) float64 {
	var gap, size float64
	for i, x := range want {
		gap, size = math.Hypot(gap, cmplx.Abs(vector.Complex(got[i]-x))), math.Hypot(size, cmplx.Abs(vector.Complex(x)))
	}
	return gap / size
}
