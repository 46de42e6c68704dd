package kernel

import "math"

// The pure Go twins of the assembly.

func mulGo(s *Shape, c []float64, alpha float64, a, b []float64, beta float64, d []float64) {
	for j := 0; j < s.Cols; j += 4 {
		for i := 0; i < s.Rows; i += 2 {
			a0 := a[i*s.StrideA:][:s.Depth]
			a1 := a[(i+1)*s.StrideA:][:s.Depth]
			var p0, p1, p2, p3, q0, q1, q2, q3 float64
			at := j
			for k, x := range a0 {
				y, row := a1[k], b[at:at+4:at+4]
				p0, p1, p2, p3 = p0+x*row[0], p1+x*row[1], p2+x*row[2], p3+x*row[3]
				q0, q1, q2, q3 = q0+y*row[0], q1+y*row[1], q2+y*row[2], q3+y*row[3]
				at += s.StrideB
			}
			finish(c, i*s.StrideC+j, alpha, p0, p1, p2, p3, beta, d)
			finish(c, (i+1)*s.StrideC+j, alpha, q0, q1, q2, q3, beta, d)
		}
	}
}

// finish sets four entries of c to alpha·p + beta·d.
func finish(c []float64, at int, alpha, p0, p1, p2, p3, beta float64, d []float64) {
	p0, p1, p2, p3 = alpha*p0, alpha*p1, alpha*p2, alpha*p3
	if d != nil {
		d = d[at : at+4 : at+4]
		p0, p1, p2, p3 = p0+beta*d[0], p1+beta*d[1], p2+beta*d[2], p3+beta*d[3]
	}
	c = c[at : at+4 : at+4]
	c[0], c[1], c[2], c[3] = p0, p1, p2, p3
}

func mulVecGo(s *Shape, c []float64, alpha float64, a, b []float64, beta float64, d []float64) {
	b = b[:s.Depth]
	for i := 0; i < s.Rows; i += 4 {
		a0, a1 := a[i*s.StrideA:][:len(b)], a[(i+1)*s.StrideA:][:len(b)]
		a2, a3 := a[(i+2)*s.StrideA:][:len(b)], a[(i+3)*s.StrideA:][:len(b)]
		var p0, p1, p2, p3 float64
		for k, x := range b {
			p0, p1, p2, p3 = p0+a0[k]*x, p1+a1[k]*x, p2+a2[k]*x, p3+a3[k]*x
		}
		finish(c, i, alpha, p0, p1, p2, p3, beta, d)
	}
}

func combineGo(dst []float64, terms []Scaled, from, to int) {
	for i := from; i < to; i += 4 {
		var p0, p1, p2, p3 float64
		for k := range terms {
			c, x := terms[k].Coeff, terms[k].Plane[i:i+4:i+4]
			p0, p1, p2, p3 = p0+c*x[0], p1+c*x[1], p2+c*x[2], p3+c*x[3]
		}
		out := dst[i : i+4 : i+4]
		out[0], out[1], out[2], out[3] = p0, p1, p2, p3
	}
}

func norm1Go(x, y []float64, stride int) (norm float64) {
	for j := 0; j < stride; j += 4 {
		var p0, p1, p2, p3 float64
		for _, plane := range [2][]float64{x, y} {
			for i := j; i < len(plane); i += stride {
				v := plane[i : i+4 : i+4]
				p0, p1, p2, p3 = p0+math.Abs(v[0]), p1+math.Abs(v[1]), p2+math.Abs(v[2]), p3+math.Abs(v[3])
			}
		}
		norm = max(norm, p0, p1, p2, p3)
	}
	return norm
}
