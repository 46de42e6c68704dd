package ode

import (
	"fmt"
	"math"
)

const defaultRelTol = 1e-8

// adaptive chooses steps by tolerance.
type adaptive[T Scalar] struct {
	*run[T]
	grid
	span, order, want float64
	coarse            []T
}

func newAdaptive[T Scalar](r *run[T]) *adaptive[T] {
	if r.opt.RelTol == 0 && r.opt.AbsTol == 0 {
		r.opt.RelTol = defaultRelTol
	}
	span := math.Abs(r.t1 - r.t0)
	return &adaptive[T]{run: r, span: span, order: float64(r.stepper.Order()), want: span / 103.7, coarse: make([]T, len(r.u))}
}

func (a *adaptive[T]) restoreSettings() {}

func (a *adaptive[T]) reach(e event) error {
	for a.stats.Time != e.t {
		if err := a.interrupted(); err != nil {
			return err
		}
		if a.opt.MaxStep > 0 {
			a.want = min(a.want, a.opt.MaxStep)
		}
		t := a.stats.Time
		end := e
		if n := math.Ceil(math.Abs(e.t-t) / a.want); n > 1 {
			end = event{t: t + (e.t-t)/n}
		}
		l := leg{t, end.t - t, a.onJump, end.jump}
		copy(a.backup, a.u)
		copy(a.coarse, a.u)
		size, ratio := 0.0, math.Inf(1)
		err := a.stepInHalves(l, a.u)
		if err == nil {
			err = a.step(l, a.coarse)
		}
		if err == nil {
			size, err = a.measure(a.u)
		}
		if err == nil {
			allowed := (a.opt.AbsTol + a.opt.RelTol*size) * math.Abs(l.h) / a.span * math.Exp2(a.order-2)
			ratio = a.distance(a.coarse, a.u) / (max(allowed, 200*epsilon*size) + 1e-300)
		}
		if !finite(ratio) {
			ratio = math.Inf(1)
		}
		if ratio > 1 || ratio < 0.05 {
			a.want = math.Abs(l.h) * min(max(math.Pow(0.3/ratio, 1/a.order), 0.2), 3)
		}
		if ratio <= 1 {
			if err := a.accept(end.t, size, 1); err != nil {
				return err
			}
			continue
		}
		copy(a.u, a.backup)
		a.stats.Rejected++
		if collapsed := a.want < max(8*rounding(t), epsilon*epsilon*a.span); err != nil && (collapsed || !numerical(err)) {
			return fmt.Errorf("step from t = %v to %v: %w", t, end.t, err)
		} else if collapsed {
			return fmt.Errorf("at t = %v: %w", t, ErrStepSize)
		}
	}
	return nil
}
