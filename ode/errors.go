package ode

import (
	"errors"
	"fmt"

	"github.com/expogen/expogen/expm"
)

// The kinds of failure. A returned error wraps one or more of them, so test with [errors.Is].
var (
	// ErrOptions means that the times or options given to [Solve] make no sense.
	ErrOptions = errors.New("invalid options")
	// ErrStepSize means that the tolerance asks for steps too small to make progress.
	ErrStepSize = errors.New("the step size collapsed")
	// ErrUnstable means that the solution blew up, or was wiped out, under a scheme with a negative weight.
	ErrUnstable = errors.New("the scheme is unstable")

	// ErrNotFinite means that the equation or the state holds a NaN or an infinity.
	ErrNotFinite = expm.ErrNotFinite
	// ErrOverflow means that an exponential or the state is too large for float64.
	ErrOverflow = expm.ErrOverflow
	// ErrAccuracy means that an exponential, or a whole run, cannot be had to the accuracy asked for.
	ErrAccuracy = expm.ErrAccuracy
)

var errOtherProcess = errors.New("another process that shares the state has stopped")

var errWipedOut = fmt.Errorf("the state has vanished in one step: %w", ErrAccuracy)

const negativeWeightAdvice = "the scheme has a negative weight, which runs a dissipative problem backwards: " +
	"use smaller steps, or a scheme whose weights have positive real parts, such as cf4 or strang (see expogen list)"

// numerical reports whether a smaller step might avoid err.
func numerical(err error) bool {
	return errors.Is(err, ErrNotFinite) || errors.Is(err, ErrOverflow) || errors.Is(err, ErrAccuracy)
}

// stateError is a state that a stepper left with a NaN or an infinity, without saying so itself.
type stateError struct{ kind error }

func (e stateError) Error() string {
	if errors.Is(e.kind, ErrOverflow) {
		return "the state overflows"
	}
	return "the step gave a NaN"
}

func (e stateError) Unwrap() []error { return []error{e.kind, ErrNotFinite} }

var (
	errStateNaN      error = stateError{ErrNotFinite}
	errStateOverflow error = stateError{ErrOverflow}
)
