package dense

import "math"

// mirror is the sign by which each plane of a skew-Hermitian matrix equals its transpose.
var mirror = [2]float64{re: -1, im: 1}

// symmetric reports whether plane p equals sign times its transpose, exactly.
func (m *Matrix) symmetric(p int, sign float64) bool {
	if !m.has[p] {
		return true
	}
	plane := m.plane[p]
	for i := range m.rows {
		at := i
		for _, x := range plane[i*m.stride:][:i+1] {
			if x != sign*plane[at] {
				return false
			}
			at += m.stride
		}
	}
	return true
}

// DetectSkew reports whether m is exactly skew-Hermitian, and if so lets later operations use that.
func (m *Matrix) DetectSkew() bool {
	m.skew = m.symmetric(re, mirror[re]) && m.symmetric(im, mirror[im])
	return m.skew
}

// Hermitian reports whether m is exactly Hermitian.
func (m *Matrix) Hermitian() bool {
	return m.symmetric(re, -mirror[re]) && m.symmetric(im, -mirror[im])
}

// AssumeSkew records what the caller has proved: that m is skew-Hermitian.
func (m *Matrix) AssumeSkew() { m.skew = true }

// skewSlack is how far an entry may be from skew-Hermitian, relative to the norm, and still be put
// down to the rounding in whatever computed the matrix.
const skewSlack = 0x1p-46

// MakeSkew replaces m by its skew-Hermitian part. It reports false, and leaves m spoiled, if that
// changes more than rounding explains.
func (m *Matrix) MakeSkew() bool {
	if m.DetectSkew() {
		return true
	}
	allowed := skewSlack * m.Norm()
	m.skew = m.keepSkewPart(0.5) <= allowed
	return m.skew
}

// keepSkewPart sets m to scale·(m − mᴴ), and returns the largest entry of the planes of m + mᴴ.
func (m *Matrix) keepSkewPart(scale float64) (defect float64) {
	for p, sign := range mirror {
		if !m.has[p] {
			continue
		}
		plane := m.plane[p]
		for i := range m.rows {
			row, at := plane[i*m.stride:][:i+1], i
			for j, x := range row {
				y := sign * plane[at]
				if d := math.Abs(x - y); d > defect {
					defect = d
				}
				sum := scale*x + scale*y
				plane[at], row[j] = sign*sum, sum
				at += m.stride
			}
		}
	}
	return defect
}

// centre takes from a skew-Hermitian m the multiple iμ of the identity that centres its diagonal,
// and returns μ. The factor exp(iμ) brings a rounding error of its own to the norm of a state, so
// a shift that would save no work is not made.
func (m *Matrix) centre() (mu float64) {
	if !m.skew || !m.has[im] {
		return 0
	}
	plane := m.plane[im]
	low, high := plane[0], plane[0]
	for i := m.stride + 1; i < m.rows*m.stride; i += m.stride + 1 {
		if x := plane[i]; x < low {
			low = x
		} else if x > high {
			high = x
		}
	}
	mu = low/2 + high/2
	if size := math.Abs(mu); !(size > 0.125 && size > (high-low)/32 && size < 1<<mostSquarings) {
		return 0
	}
	m.addToDiagonal(im, -mu)
	return mu
}
