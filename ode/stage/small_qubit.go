package stage

import (
	"math"

	"github.com/expogen/expogen/expm"
)

// Skew2 is a skew-Hermitian 2×2 matrix, held as four real numbers:
//
//	( i(phase+x)   y+iz      )
//	( −y+iz        i(phase−x) )
//
// The parts x, y and z multiply like the quaternion units i, j and k.
type Skew2 struct{ phase, x, y, z float64 }

// Times returns k·m.
func (m Skew2) Times(k float64) Skew2 { return Skew2{k * m.phase, k * m.x, k * m.y, k * m.z} }

// Plus returns m + n.
func (m Skew2) Plus(n Skew2) Skew2 { return Skew2{m.phase + n.phase, m.x + n.x, m.y + n.y, m.z + n.z} }

// Minus returns m − n.
func (m Skew2) Minus(n Skew2) Skew2 { return Skew2{m.phase - n.phase, m.x - n.x, m.y - n.y, m.z - n.z} }

// Commutator returns mn − nm.
func (m Skew2) Commutator(n Skew2) Skew2 {
	return Skew2{0, 2 * (m.y*n.z - m.z*n.y), 2 * (m.z*n.x - m.x*n.z), 2 * (m.x*n.y - m.y*n.x)}
}

// rotation is e^(i·phase) times the unit quaternion w + xi + yj + zk.
type rotation struct{ w, x, y, z, phase float64 }

func (r *rotation) matrix() Mat2[complex128] {
	m := Mat2[complex128]{complex(r.w, r.x), complex(r.y, r.z), complex(-r.y, r.z), complex(r.w, -r.x)}
	if r.phase == 0 {
		return m
	}
	sin, cos := math.Sincos(r.phase)
	return m.Times(complex(cos, sin))
}

// Qubit is the engine for skew-Hermitian 2×2 equations. It works like [Two], in real arithmetic.
type Qubit struct {
	ledger[complex128]
	fill           func(t float64, dst *[2][2]complex128)
	sample         [2][2]complex128
	flow, setAside rotation
}

// NewQubit returns the engine for u' = A(t)u, where a sets dst to A(t), which is skew-Hermitian.
func NewQubit(a func(t float64, dst *[2][2]complex128), config Config) *Qubit {
	if a == nil {
		panic("stage: the function for A(t) is nil")
	}
	return &Qubit{ledger: ledger[complex128]{config: config}, fill: a}
}

// Begin starts a step of u from t to t+h.
func (w *Qubit) Begin(t, h float64, u []complex128) {
	checkBlock(len(u), 2)
	w.open(t, h)
	w.flow = rotation{w: 1}
}

// Sample returns h·A(t + x·h).
func (w *Qubit) Sample(x float64) Skew2 {
	if w.err != nil {
		return Skew2{}
	}
	s := &w.sample
	*s = [2][2]complex128{}
	w.fill(w.t+x*w.h, s)
	a, b, c, d := s[0][0], s[0][1], s[1][0], s[1][1]
	if real(a) != 0 || real(d) != 0 || real(b)+real(c) != 0 || imag(b)-imag(c) != 0 || !isFinite(imag(a)+imag(d)) {
		w.inspectSample(w.t + x*w.h)
	}
	half := w.h / 2
	return Skew2{half * (imag(a) + imag(d)), half * (imag(a) - imag(d)), w.h * real(b), w.h * imag(b)}
}

// inspectSample accepts a sample that misses being skew-Hermitian only by rounding.
func (w *Qubit) inspectSample(t float64) {
	s := &w.sample
	a, b, c, d := s[0][0], s[0][1], s[1][0], s[1][1]
	defect := math.Abs(real(a)) + math.Abs(real(d)) + math.Abs(real(b)+real(c)) + math.Abs(imag(b)-imag(c))
	switch {
	case !allFinite(s[0][:]) || !allFinite(s[1][:]):
		w.failAt(t, "A(t)", expm.ErrNotFinite)
	case defect > skewRounding*(size(a)+size(b)+size(c)+size(d)):
		w.failAt(t, "A(t)", expm.ErrNotSkewHermitian)
	}
}

// Exp applies exp(x).
func (w *Qubit) Exp(x Skew2) {
	var cos, sinc float64
	if squared := x.x*x.x + x.y*x.y + x.z*x.z; squared <= longSeriesLimit {
		cos, sinc = coshSinhc(-squared, squared)
	} else {
		angle := math.Sqrt(squared)
		sinc, cos = math.Sincos(angle)
		sinc /= angle
	}
	i, j, k, r := sinc*x.x, sinc*x.y, sinc*x.z, &w.flow
	r.w, r.x, r.y, r.z = (cos*r.w-i*r.x)-(j*r.y+k*r.z),
		(cos*r.x+i*r.w)+(j*r.z-k*r.y),
		(cos*r.y+j*r.w)+(k*r.x-i*r.z),
		(cos*r.z+k*r.w)+(i*r.y-j*r.x)
	r.phase += x.phase
}

// Branch starts the stages of the partner.
func (w *Qubit) Branch() { w.setAside = w.flow }

// Rejoin ends the stages of the partner.
func (w *Qubit) Rejoin() { w.flow, w.setAside = w.setAside, w.flow }

// Difference sets e to what the stages so far make of u, less what the partner's made of it.
func (w *Qubit) Difference(e, u []complex128) {
	checkEstimate(len(e), len(u))
	w.flow.matrix().Minus(w.setAside.matrix()).apply(e, u)
}

// Norm returns the size of x.
func (w *Qubit) Norm(x Skew2) float64 {
	return math.Abs(x.phase) + math.Abs(x.x) + math.Abs(x.y) + math.Abs(x.z)
}

// End applies the step to u, or returns its first error.
func (w *Qubit) End(u []complex128) error {
	if w.err != nil {
		return w.err
	}
	r := &w.flow
	// A rotation cannot overflow a state this far from the limit, so nothing needs a trial run.
	bound := math.Abs(r.w) + math.Abs(r.phase)
	for _, x := range u {
		bound += size(x)
	}
	if !(bound < math.MaxFloat64/8) && !r.matrix().Times(4).keepsFinite(u) {
		return w.blame(u)
	}
	top, bottom := u[:len(u)/2], u[len(u)/2:]
	rotate(top, bottom, r.w-1, r.x, r.y, r.z)
	if r.phase != 0 {
		sin, cos := math.Sincos(r.phase)
		conjugate(bottom) // which the quaternion would turn the other way
		rotate(top, bottom, cos-1, sin, 0, 0)
		conjugate(bottom)
	}
	return nil
}

func conjugate(u []complex128) {
	for i, x := range u {
		u[i] = complex(real(x), -imag(x))
	}
}

// rotate applies the quaternion (1+w) + xi + yj + zk, scaled to length 1. Its length is off only by
// rounding, but by the same amount in step after step if they turn by the same angle. The
// correction is smaller than a rounding too: it counts only because it enters a fused product.
func rotate(top, bottom []complex128, w, x, y, z float64) {
	sum, low := addSquare(2*w, 0, w)
	sum, low = addSquare(sum, low, x)
	sum, low = addSquare(sum, low, y)
	sum, low = addSquare(sum, low, z)
	shrink := -(sum + low) / 2
	for j := range top {
		a, b, c, d := real(top[j]), imag(top[j]), real(bottom[j]), imag(bottom[j])
		top[j] = complex(turned(shrink, w, a, -x, b, y, c, -z, d), turned(shrink, w, b, x, a, y, d, z, c))
		bottom[j] = complex(turned(shrink, w, c, x, d, -y, a, -z, b), turned(shrink, w, d, -x, c, -y, b, z, a))
	}
}

// turned returns (1+shrink)·(a + w·a + x·b + y·c + z·d).
func turned(shrink, w, a, x, b, y, c, z, d float64) float64 {
	return a + math.FMA(w, a, math.FMA(x, b, math.FMA(y, c, math.FMA(z, d, shrink*(a+w*a+x*b+y*c+z*d)))))
}

// addSquare adds x² to the double-length number high + low.
func addSquare(high, low, x float64) (float64, float64) {
	square := float64(x * x) // the conversion forbids fusing
	sum := high + square
	part := sum - high
	return sum, low + math.FMA(x, x, -square) + (high - (sum - part)) + (square - part)
}
