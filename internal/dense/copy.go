package dense

// Load sets the leading rows×cols block of m to scale·src, and the rest to zero.
// src is row-major with the given stride.
func Load[T Scalar](m *Matrix, src []T, rows, cols, stride int, scale float64) {
	m.skew = false
	clear(m.plane[re])
	clear(m.plane[im])
	switch src := any(src).(type) {
	case []float64:
		m.has = [2]bool{true, false}
		for i := range rows {
			out := m.plane[re][i*m.stride:][:cols]
			for j, x := range src[i*stride:][:cols] {
				out[j] = scale * x
			}
		}
	case []complex128:
		m.has = [2]bool{}
		for i := range rows {
			x, y := m.plane[re][i*m.stride:][:cols], m.plane[im][i*m.stride:][:cols]
			for j, z := range src[i*stride:][:cols] {
				x[j], y[j] = scale*real(z), scale*imag(z)
				m.has[re], m.has[im] = m.has[re] || real(z) != 0, m.has[im] || imag(z) != 0
			}
		}
	}
}

// Store copies the leading rows×cols block of m to dst, which is row-major with the given stride.
func Store[T Scalar](dst []T, rows, cols, stride int, m *Matrix) {
	x := m.need(re)
	switch dst := any(dst).(type) {
	case []float64:
		for i := range rows {
			copy(dst[i*stride:][:cols], x[i*m.stride:])
		}
	case []complex128:
		y := m.need(im)
		for i := range rows {
			x, y, out := x[i*m.stride:][:cols], y[i*m.stride:][:cols], dst[i*stride:][:cols]
			for j := range out {
				out[j] = complex(x[j], y[j])
			}
		}
	}
}

// scatter writes scale·src[0], scale·src[from], … to the entries at, at+step, … of m's planes.
func scatter[T Scalar](m *Matrix, at, step int, src []T, from int, scale float64) {
	x := m.need(re)
	switch src := any(src).(type) {
	case []float64:
		for i := 0; i < len(src); i, at = i+from, at+step {
			x[at] = scale * src[i]
		}
	case []complex128:
		y := m.need(im)
		for i := 0; i < len(src); i, at = i+from, at+step {
			x[at], y[at] = scale*real(src[i]), scale*imag(src[i])
		}
	}
}

// gather sets dst[0], dst[step], … to the entries of m's planes from at on.
func gather[T Scalar](dst []T, step int, m *Matrix, at int) {
	x := m.need(re)
	switch dst := any(dst).(type) {
	case []float64:
		for i := 0; i < len(dst); i, at = i+step, at+1 {
			dst[i] = x[at]
		}
	case []complex128:
		y := m.need(im)
		for i := 0; i < len(dst); i, at = i+step, at+1 {
			dst[i] = complex(x[at], y[at])
		}
	}
}

// LoadLastColumn sets the top of the last column of m to scale·src.
func LoadLastColumn[T Scalar](m *Matrix, src []T, scale float64) {
	m.skew = false
	scatter(m, m.cols-1, m.stride, src, 1, scale)
}
