package numeric

import "math"

// A Tracker follows solutions of F(x) = t·F(x₀) from x₀ at t = 1 to t = 0. The equations must be independent.
//
// For a random complex x₀ the path meets no singular point before its end, since those have real codimension 2.
// It ends at a solution or runs off to infinity.
type Tracker struct {
	*Solver[complex128]
	start          []complex128 // F(x₀)
	velocity       []complex128 // dx/dt
	oldX, oldVeloc []complex128
}

// NewTracker returns a tracker for the system.
func NewTracker(system System[complex128]) *Tracker {
	m, n := system.Dims()
	vector := func(n int) []complex128 { return make([]complex128, n) }
	return &Tracker{NewSolver(system), vector(m), vector(n), vector(n), vector(n)}
}

// Track moves x along its path, and reports whether it came to the end.
func (p *Tracker) Track(x []complex128) bool {
	const (
		maxSteps = 600
		minStep  = 1e-6  // relative to t
		end      = 1e-12 // a path that has not arrived by this t leads to infinity or to a singular point
	)
	p.system.Residual(p.start, x)
	p.system.Jacobian(p.jacobian)
	p.lq.Damped(p.jacobian, 0)
	p.lq.Solve(p.velocity, p.start)

	t, step, last := 1.0, 0.01, 0.0
	for range maxSteps {
		step = math.Min(step, t)
		p.predict(x, step, last)
		miss, ok := p.correct(t - step)
		if !ok {
			if step /= 2; step < minStep*t {
				return false
			}
			continue
		}
		copy(p.oldX, x)
		copy(p.oldVeloc, p.velocity)
		copy(x, p.trial)
		p.lq.Solve(p.velocity, p.start)
		if t, last = t-step, step; t < end || Norm(x) > escape {
			return t == 0
		}
		step *= math.Max(0.7, math.Min(2, math.Pow(0.03/miss, 0.25)))
	}
	return false
}

// predict extrapolates the cubic through the last two points and their velocities, which costs no evaluation.
func (p *Tracker) predict(x []complex128, step, last float64) {
	copy(p.trial, x)
	AddScaled(p.trial, complex(-step, 0), p.velocity)
	if last == 0 {
		return
	}
	u, h := complex(step/last, 0), complex(-last, 0)
	for i := range x {
		chord, v0, v1 := x[i]-p.oldX[i], h*p.oldVeloc[i], h*p.velocity[i]
		p.trial[i] += u * u * (v0 + 2*v1 - 3*chord + u*(v0+v1-2*chord))
	}
}

// correct brings p.trial back to the path by Newton's method. It returns the ratio of the second correction to the
// first, which measures how near the prediction came to the edge of the region of convergence.
func (p *Tracker) correct(t float64) (contraction float64, ok bool) {
	size, previous := 1+Norm(p.trial), math.Inf(1)
	for i := range 5 {
		p.system.Residual(p.r, p.trial)
		AddScaled(p.r, complex(-t, 0), p.start)
		if i%2 == 0 { // a Jacobian costs several residuals, and serves for two corrections
			p.system.Jacobian(p.jacobian)
			p.lq.Damped(p.jacobian, 0)
		}
		p.lq.Solve(p.step, p.r)
		AddScaled(p.trial, -1, p.step)
		length := Norm(p.step)
		if i == 1 {
			contraction = length / previous
		}
		switch {
		case length < 1e-9*size:
			return contraction, true
		case !(length < 0.4*previous):
			return 0, false
		case i >= 2 && length < 1e-3*size:
			return contraction, true
		}
		previous = length
	}
	return 0, false
}
