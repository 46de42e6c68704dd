package main

import (
	"math"

	"github.com/expogen/expogen/internal/problems"
	"github.com/expogen/expogen/internal/steppers"
	"github.com/expogen/expogen/ode"
)

var benchmarkNames = []string{"rabi", "mathieu", "transmon", "morse", "ising"}

// courses gives each problem the fixed-step entry that measured best, and the adaptive one that the manual recommends.
func courses() []course {
	rabi, mathieu := problems.Rabi(), problems.Mathieu()
	transmon, morse, ising := problems.Transmon(), problems.Morse(), problems.Ising(12)
	qubit := func() tunable[complex128] { return steppers.NewTwoSkew(rabiMatrix) }
	return []course{
		newCourse(rabi,
			entry[complex128]{"cf8, dim 2", qubit, 283}.fixed(rabi, 8),
			entry[complex128]{"cf8, dim 2", qubit, 2e-8}.adaptive(rabi)),
		newCourse(mathieu,
			entry[float64]{"cf6c, dim 2", func() tunable[float64] { return steppers.NewRaceTwoReal(mathieuMatrix) }, 1680}.fixed(mathieu, 5),
			entry[float64]{"cf8, dim 2", func() tunable[float64] { return steppers.NewTwoReal(mathieuMatrix) }, 7e-7}.adaptive(mathieu)),
		newCourse(transmon,
			entry[complex128]{"cf8, terms", onTerms(transmon, steppers.NewTermsSkew), 760}.fixed(transmon, 8),
			entry[complex128]{"cf8, terms", onTerms(transmon, steppers.NewTermsSkew), 1e-8}.adaptive(transmon)),
		newCourse(morse,
			entry[complex128]{"cf6-5opt, terms", onTerms(morse, steppers.NewRaceTerms), 600}.fixed(morse, 5),
			entry[complex128]{"cf8, terms", onTerms(morse, steppers.NewTermsSkew), 4e-7}.adaptive(morse)),
		newCourse(ising,
			entry[complex128]{"cf6-5opt, terms", onTerms(ising, steppers.NewRaceTerms), 59}.fixed(ising, 5),
			entry[complex128]{"cf8, terms", onTerms(ising, steppers.NewTermsSkew), 3e-7}.adaptive(ising)),
	}
}

func rabiMatrix(t float64, a *[2][2]complex128) {
	sin, cos := math.Sincos(9 * t)
	a[0][0], a[0][1] = -5i, complex(-sin/2, -cos/2)
	a[1][0], a[1][1] = complex(sin/2, -cos/2), 5i
}

func mathieuMatrix(t float64, a *[2][2]float64) { a[0][1], a[1][0] = 1, 20*math.Cos(2*t)-400 }

// onTerms stores the matrices before the clock starts, as the peers do.
func onTerms[S tunable[complex128]](p *problems.Linear[complex128], constructor func(...ode.Term[complex128]) S) func() tunable[complex128] {
	terms := steppers.Terms(p)
	return func() tunable[complex128] { return constructor(terms...) }
}

// An entry is one of our steppers.
type entry[T ode.Scalar] struct {
	name  string
	build func() tunable[T]
	// first is the number of steps or the tolerance at which the search starts. It only saves time.
	first float64
}

const ourPatience = 10 // seconds

func (e entry[T]) fixed(p *problems.Linear[T], exponentials int) *contestant {
	return &contestant{
		entry: "expogen " + e.name, kind: fixedKind, patience: ourPatience,
		dial: stepsDial(int(e.first), e.build().Order()), run: fixedSteps(&p.Span, exponentials, e.build),
	}
}

func (e entry[T]) adaptive(p *problems.Linear[T]) *contestant {
	return &contestant{
		entry: "expogen " + e.name + ", adaptive", kind: adaptiveKind, patience: ourPatience,
		dial: toleranceDial(e.first), run: byTolerance(&p.Span, e.build),
	}
}

func newCourse[T ode.Scalar](p *problems.Linear[T], entries ...*contestant) course {
	c := course{name: p.Name, entries: entries}
	switch end := any(p.End()).(type) {
	case []float64:
		c.end = end
	case []complex128:
		for _, z := range end {
			c.end = append(c.end, real(z), imag(z))
		}
	}
	return c
}
