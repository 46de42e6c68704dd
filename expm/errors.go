package expm

import "errors"

// The kinds of numerical trouble. A returned error wraps one of them, so test with [errors.Is].
var (
	// ErrNotFinite means that the input holds a NaN or an infinity.
	ErrNotFinite = errors.New("NaN or infinity in the input")
	// ErrOverflow means that the result is too large for float64.
	ErrOverflow = errors.New("the exponential overflows")
	// ErrAccuracy means that the result cannot be had to the accuracy asked for.
	ErrAccuracy = errors.New("the exponential cannot reach its tolerance")
	// ErrNotSkewHermitian means that a matrix was declared skew-Hermitian and is not.
	ErrNotSkewHermitian = errors.New("not skew-Hermitian, though declared so")
)
