package dense

import "math"

// weights multiply the powers 1, x, x², x³ and x⁶.
type weights [5]float64

// degreeOf is the degree of each of those powers.
var degreeOf = [5]int{0, 1, 2, 3, 6}

// taylorScheme evaluates a Taylor polynomial of exp(x) − 1 from a few powers and two more products:
//
//	y = left·right + inner,   exp(x) − 1 ≈ (y + shift)·y + outer.
//
// The form is that of Bader, Blanes and Casas (Mathematics 7 (2019) 1174), with y(0) = 0 so that
// a small result keeps its relative accuracy. The weights solve the equations that matching the
// coefficients gives; of the real solutions, these have the least cancellation. TestTaylorWeights
// multiplies them out.
type taylorScheme struct {
	degree, powers                   int
	left, right, inner, shift, outer weights
}

var (
	taylor8 = taylorScheme{
		degree: 8, powers: 3,
		left:  weights{0, 0, 1},
		right: weights{0, 0.019920476822239894, 0.004980119205559973},
		inner: weights{0, 0, 0.12255211501120747},
		shift: weights{2.9743072048476265, 0.8765009801785554, -0.04589946180001601},
		outer: weights{0, 1, 0.13549236135285067},
	}
	taylor12 = taylorScheme{
		degree: 12, powers: 4,
		left:  weights{0, 0, 0, 1},
		right: weights{0, -0.0021931723165325634, -0.0002741465395665704, -4.569108992776174e-05},
		inner: weights{0, 0, -0.038063431169682894, -0.017732587452050738},
		shift: weights{-5.018851975928506, -1.3093238729699403, -0.1574459893713522, 0.0014710039978467423},
		outer: weights{0, 1, 0.3089652732634183, 0.027832075977002838},
	}
	taylor18 = taylorScheme{
		degree: 18, powers: 5,
		left:  weights{0, 112.5, 9, 1, 0},
		right: weights{0, 0, -8.237691246707484e-05, -1.5109698230292385e-05, -1.2497682572615703e-08},
		inner: weights{0, 0.06764045190713819, -0.06759613017704597, -0.029555257042931552, 1.391802575160607e-05},
		shift: weights{11.148502971774368, -1.680158138789062, -0.05717798464788655, 0.0069821012248805206, -3.3497501708607054e-05},
		outer: weights{0, 0.24591022090110867, 1.3626670832081904, 0.4989210256916943, -0.0006409274300585366},
	}
)

// mostTerms is the highest degree of a Taylor polynomial.
const mostTerms = 26

// logFactorial[k] is log₂ k!.
var logFactorial = func() (table [mostTerms + 2]float64) {
	for k := 2; k < len(table); k++ {
		table[k] = table[k-1] + math.Log2(float64(k))
	}
	return table
}()

// taylorReach returns log₂ θ such that, for a norm up to θ, the Taylor polynomial of degree m is
// the exponential of a matrix within a relative 2^−bits of its argument. The first term of that
// backward error is θ^m/(m+1)!; the others add a factor near e^θ, which two spare bits cover for θ < 1.4.
func taylorReach(m, bits int) float64 {
	return (logFactorial[m+1] - float64(bits) - 2) / float64(m)
}

// taylor sets f = exp(x/2^s) − I for x = w.powers[1], and returns s, which is at least fewest.
//
// The norms of the powers bound the error far better than the norm of x does (Al-Mohy and Higham,
// SIAM J. Matrix Anal. Appl. 31 (2009) 970). Each size below bounds ‖x^k‖^(1/k), in log₂, for all
// k above the degree.
func (w *Workspace) taylor(f *Matrix, norm float64, fewest int) (s int) {
	x, x2, x3, x6 := &w.powers[1], &w.powers[2], &w.powers[3], &w.powers[4]
	bits := w.accuracy(norm, 53)
	n1 := log2(norm)
	w.mulPowers(x2, x, x, 1)
	n2 := 2 * n1
	if n1 < 1 { // else only a rare matrix could do with a low degree
		n2 = log2(x2.Norm())
		if size := (4*n2 + n1) / 9; fewest == 0 && size <= taylorReach(8, bits) {
			w.evaluate(f, &taylor8, 0)
			return 0
		}
	}
	w.mulPowers(x3, x2, x, -1)
	n3 := log2(x3.Norm())
	n2 = min(n2, 2*n1)
	if size := max((4*n3+n1)/13, (4*n3+n2)/14); fewest == 0 && size <= taylorReach(12, bits) {
		w.evaluate(f, &taylor12, 0)
		return 0
	}
	w.mulPowers(x6, x3, x3, 1)
	n18 := 3 * log2(x6.Norm())
	size := max((n18+n1)/19, (n18+n2)/20, (n18+n3+n1)/22, (n18+n3+n2)/23)
	s = max(fewest, int(math.Ceil(size-min(taylorReach(18, bits), 1))))
	w.evaluate(f, &taylor18, s)
	return s
}

// evaluate sets f to the polynomial at x/2^s, from the powers of x in w.powers.
func (w *Workspace) evaluate(f *Matrix, t *taylorScheme, s int) {
	count := t.powers - 1 // without the identity, which only shift has
	var shift weights
	shift[0] = t.shift[0]
	for k := 1; k <= count; k++ {
		scale, column := pow2(-s*degreeOf[k]), w.weights[k-1:]
		column[0], column[count], column[2*count], column[3*count] = scale*t.left[k], scale*t.right[k], scale*t.inner[k], scale*t.outer[k]
		shift[k] = scale * t.shift[k]
	}
	has := realOnly
	has[im] = w.Exponent().has[im]
	left, right, y, outer := &w.scratch[0], &w.scratch[1], &w.scratch[2], &w.scratch[3]
	left.has, right.has, y.has, outer.has = has, has, has, has
	planes := left.planes()
	for p := range planes {
		for k := 1; k <= count; k++ {
			w.powers[k].need(p)
		}
		w.mix(p, w.weights[:], count)
	}
	w.mulAdd(y, left, right, y)
	for p := range planes {
		terms := w.scaled[:0]
		for k := count; k >= p; k-- { // the identity has no second plane
			terms = push(terms, shift[k], w.powers[k].plane[p])
		}
		w.combinePlanes(left.plane[p], push(terms, 1, y.plane[p]))
	}
	w.mulAdd(f, left, y, outer)
}

// mulAdd sets c = a·b + d for polynomials in the exponent.
func (w *Workspace) mulAdd(c, a, b, d *Matrix) {
	if w.Exponent().skew {
		w.mulUnitary(&w.square, c, a, b, 1, d, &w.scratch[5])
	} else {
		w.mul(&w.square, c, 1, a, b, 1, d)
	}
}
