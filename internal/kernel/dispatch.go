package kernel

// Lanes returns how many numbers one instruction of the kernels works on.
func Lanes() int { return 1 }

// Mul sets c = alpha·a·b + beta·d. A nil d is zero. d is laid out like c and may be c.
func Mul(s *Shape, c []float64, alpha float64, a, b []float64, beta float64, d []float64) {
	mulGo(s, c, alpha, a, b, beta, d)
}

// MulVec is [Mul] for vectors b, c and d, each padded like a row of a.
func MulVec(s *Shape, c []float64, alpha float64, a, b []float64, beta float64, d []float64) {
	mulVecGo(s, c, alpha, a, b, beta, d)
}

// Combine sets dst[from:to] to the sum of the terms there.
func Combine(dst []float64, terms []Scaled, from, to int) { combineGo(dst, terms, from, to) }

// Norm1 returns the largest column sum of |x| + |y|. A nil y is zero.
func Norm1(x, y []float64, stride int) float64 { return norm1Go(x, y, stride) }
