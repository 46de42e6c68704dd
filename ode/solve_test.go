package ode_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/expogen/expogen/ode"
)

type options = ode.Options[float64]

// simpson solves u' = rate(t)·u at order 4. Like a user's Runge–Kutta method it has only
// Step and Order, and samples on the ends of a step.
type simpson struct {
	rate func(t float64) float64
}

func (simpson) Order() int { return 4 }

func (s simpson) Step(t, h float64, u []float64) error {
	factor := math.Exp(h * (s.rate(t) + 4*s.rate(t+h/2) + s.rate(t+h)) / 6)
	for i := range u {
		u[i] *= factor
	}
	return nil
}

// spy notes each step of its stepper, and lets before veto it.
type spy struct {
	ode.Stepper[float64]
	starts, sizes []float64
	before        func(t, h float64) error
}

func (s *spy) Step(t, h float64, u []float64) error {
	s.starts, s.sizes = append(s.starts, t), append(s.sizes, h)
	if s.before != nil {
		if err := s.before(t, h); err != nil {
			return err
		}
	}
	return s.Stepper.Step(t, h, u)
}

// wave has the solution exp(sin t).
var wave = simpson{math.Cos}

func waveError(t, u float64) float64 { return math.Abs(u/math.Exp(math.Sin(t)) - 1) }

var bothModes = map[string]options{"fixed": {Steps: 1000}, "adaptive": {RelTol: 1e-9}}

func mustSolve[T ode.Scalar](t *testing.T, s ode.Stepper[T], t0, t1 float64, u []T, opt ode.Options[T]) ode.Stats {
	t.Helper()
	stats, err := ode.Solve(t.Context(), s, t0, t1, u, opt)
	if err != nil || stats.Time != t1 {
		t.Fatalf("from %v to %v: %+v, %v", t0, t1, stats, err)
	}
	return stats
}

func TestSolveTakesExactlyItsSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		t0, t1, n := random.NormFloat64()*100, random.NormFloat64()*100, 1+random.IntN(200)
		s := &spy{Stepper: wave}
		var opt options
		if opt.Steps = n; random.IntN(2) == 0 { // events on the grid, but rounded otherwise
			for i := range n + 1 {
				opt.SaveAt = append(opt.SaveAt, t0+(t1-t0)*float64(i)/float64(n))
			}
			opt.SaveAt[n] = t1
		}
		stats := mustSolve(t, s, t0, t1, []float64{1}, opt)
		if stats.Steps != n || stats.Calls != n || len(s.sizes) != n || slices.Min(s.sizes) != slices.Max(s.sizes) {
			t.Fatalf("%d steps from %v to %v, %d saves: %+v, sizes %v to %v", n, t0, t1, len(opt.SaveAt), stats, slices.Min(s.sizes), slices.Max(s.sizes))
		}
	}
}

func TestSolveCutsFixedStepsAtEvents(t *testing.T) {
	s := &spy{Stepper: wave}
	mustSolve(t, s, 0, 4, []float64{1}, options{Steps: 4, SaveAt: []float64{1.5, 3, 1.25, 3.5}})
	if want := []float64{1, 0.25, 0.25, 0.5, 1, 0.5, 0.5}; !slices.Equal(s.sizes, want) {
		t.Errorf("steps %v, want %v", s.sizes, want)
	}
}

func TestSolveObserves(t *testing.T) {
	for name, opt := range bothModes {
		for _, sign := range []float64{1, -1} {
			var seen []float64
			opt.Observe = func(at float64, u []float64) error {
				if seen = append(seen, sign*at); waveError(at, u[0]) > 1e-9 {
					t.Errorf("%s: error %g at t = %v", name, waveError(at, u[0]), at)
				}
				return nil
			}
			opt.SaveAt = nil
			stats := mustSolve(t, wave, 0, sign*0.3, []float64{1}, opt)
			if len(seen) != stats.Steps || !slices.IsSorted(seen) || seen[len(seen)-1] != 0.3 {
				t.Errorf("%s: %d steps, but observed %v", name, stats.Steps, seen)
			}

			beyond := math.Nextafter(0.3, 1) // as 3·0.1 is
			for _, saves := range [][]float64{{}, {0.2, beyond, 0, 1e-20, 0.2, 0.1234}} {
				seen, opt.SaveAt = nil, []float64{}
				for _, at := range saves {
					opt.SaveAt = append(opt.SaveAt, sign*at)
				}
				mustSolve(t, wave, 0, sign*0.3, []float64{1}, opt)
				if want := slices.Sorted(slices.Values(saves)); !slices.Equal(seen, want) {
					t.Errorf("%s: observed %v, want %v", name, seen, want)
				}
			}
		}
	}
}

func TestSolveOverNoTime(t *testing.T) {
	for name, opt := range bothModes {
		calls := 0
		opt.SaveAt, opt.Observe = []float64{2}, func(float64, []float64) error { calls++; return nil }
		if stats := mustSolve(t, wave, 2, 2, []float64{1}, opt); stats.Calls != 0 || calls != 1 {
			t.Errorf("%s: %+v and %d observations", name, stats, calls)
		}
	}
}

// declaring knows its own jumps, as a stepper with sampled pulses does.
type declaring struct {
	simpson
	stops []float64
}

func (d declaring) Traits() ode.Traits { return ode.Traits{Stops: d.stops} }

func TestSolveSamplesEachSideOfAJump(t *testing.T) {
	const on, off = 0.3, 0.7
	pulses := map[string]func(t float64) bool{
		"closed": func(t float64) bool { return on <= t && t <= off },
		"open":   func(t float64) bool { return on < t && t < off },
	}
	for name, inside := range pulses {
		s := simpson{func(t float64) float64 {
			if inside(t) {
				return 1
			}
			return 0
		}}
		for _, span := range [][2]float64{{0, 1}, {1, 0}, {on, off}, {off, 2}, {-1, on}, {-1000, 1}} {
			want := math.Exp(min(max(span[1], on), off) - min(max(span[0], on), off))
			for _, opt := range []options{{}, {Steps: 1}, {Steps: 7}, {Steps: 10}, {Steps: 1000}, {Steps: 10, SaveAt: []float64{span[1]}}} {
				u, v := []float64{1}, []float64{1}
				mustSolve(t, declaring{s, []float64{on, off}}, span[0], span[1], v, opt)
				opt.Stops = []float64{off, 5, on, on}
				mustSolve(t, s, span[0], span[1], u, opt)
				if math.Abs(u[0]-want) > 1e-11 || u[0] != v[0] {
					t.Errorf("%s pulse over %v in %d steps: %v and %v, want %v", name, span, opt.Steps, u[0], v[0], want)
				}
			}
		}
	}
}

func TestSolveKeepsToMaxStep(t *testing.T) {
	s := &spy{Stepper: wave}
	stats := mustSolve(t, s, 0, -10, []float64{1}, options{RelTol: 1e-3, MaxStep: 0.01})
	if longest := -slices.Min(s.sizes); longest > 0.01*(1+1e-8) || stats.Steps > 1002 {
		t.Errorf("%d steps, the longest %v", stats.Steps, longest)
	}
}

func TestSolveRefusesBadOptions(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, c := range []struct {
		t0, t1 float64
		opt    options
		says   string
	}{
		{0, inf, options{}, "not finite"},
		{nan, 1, options{}, "not finite"},
		{0, 1, options{Steps: -1}, "negative Steps"},
		{0, 1, options{RelTol: -1}, "RelTol is -1"},
		{0, 1, options{AbsTol: nan}, "AbsTol is NaN"},
		{1, 0, options{MaxStep: -0.1}, "backwards too"},
		{0, 1, options{MaxStep: 1e-300}, "rounding of t"},
		{1e9, 1e9 + 1, options{Steps: 1e8}, "rounding of t"},
		{0, 1, options{Steps: 5, RelTol: 1e-6}, "either Steps"},
		{0, 1, options{Steps: 5, MaxStep: 0.1}, "over MaxStep"},
		{0, 1, options{SaveAt: []float64{0.5, 1.01}}, "SaveAt[1] = 1.01 lies outside"},
		{0, 1, options{SaveAt: []float64{nan}}, "SaveAt[0] = NaN"},
		{0, 1, options{Stops: []float64{nan}}, "NaN in Stops[0]"},
	} {
		stats, err := ode.Solve(t.Context(), wave, c.t0, c.t1, []float64{1}, c.opt)
		if !errors.Is(err, ode.ErrOptions) || !strings.Contains(err.Error(), c.says) || stats.Calls != 0 {
			t.Errorf("%+v: got %v, want %q", c.opt, err, c.says)
		}
	}
	if _, err := ode.Solve(t.Context(), wave, 0, 1, []float64{nan}, options{}); !errors.Is(err, ode.ErrNotFinite) {
		t.Errorf("a NaN in the state gave %v", err)
	}
	if _, err := ode.Solve(t.Context(), orderless{wave}, 0, 1, []float64{1}, options{}); !errors.Is(err, ode.ErrOptions) {
		t.Errorf("order 0 gave %v", err)
	}
}

type orderless struct{ simpson }

func (orderless) Order() int { return 0 }

func TestSolveLeavesTheLastGoodState(t *testing.T) {
	errMine := errors.New("mine")
	for name, opt := range bothModes {
		check := func(ctx context.Context, s ode.Stepper[float64], opt options, want error) {
			t.Helper()
			u := []float64{1}
			stats, err := ode.Solve(ctx, s, 0, 2, u, opt)
			if !errors.Is(err, want) || math.Abs(stats.Time-1) > 0.15 || waveError(stats.Time, u[0]) > 1e-9 {
				t.Errorf("%s, expecting %q: %v at t = %v, off by %g", name, want, err, stats.Time, waveError(stats.Time, u[0]))
			}
		}
		late := func(t float64, err error) error {
			if t > 1 {
				return err
			}
			return nil
		}
		check(t.Context(), &spy{Stepper: wave, before: func(t, _ float64) error { return late(t, errMine) }}, opt, errMine)

		for _, bad := range []float64{math.NaN(), math.Inf(1)} {
			check(t.Context(), simpson{func(t float64) float64 {
				if t > 1 {
					return bad
				}
				return math.Cos(t)
			}}, opt, ode.ErrNotFinite)
		}

		ctx, cancel := context.WithCancel(t.Context())
		check(ctx, &spy{Stepper: wave, before: func(t, _ float64) error {
			if t > 1 {
				cancel()
			}
			return nil
		}}, opt, context.Canceled)
		cancel()

		opt.Observe = func(t float64, _ []float64) error { return late(t, errMine) }
		check(t.Context(), wave, opt, errMine)
	}
}

func TestSolveAllocatesNothingPerStep(t *testing.T) {
	u := []float64{1}
	allocations := func(opt options) float64 {
		opt.Observe = func(float64, []float64) error { return nil }
		return testing.AllocsPerRun(3, func() { mustSolve(t, wave, 0, 50, u, opt) })
	}
	for _, pair := range [][2]options{{{Steps: 10}, {Steps: 10000}}, {{RelTol: 1e-3}, {RelTol: 1e-11}}} {
		if few, many := allocations(pair[0]), allocations(pair[1]); many > few+1 {
			t.Errorf("%v allocations for %+v, but %v for %+v", few, pair[0], many, pair[1])
		}
	}
}

// batching counts the steps that it is given several at a time.
type batching struct {
	simpson
	batched int
}

func (b *batching) Steps(t, h float64, n int, u []float64) error {
	b.batched += n
	for i := range n {
		if err := b.Step(t+float64(i)*h, h, u); err != nil {
			return err
		}
	}
	return nil
}

func TestSolveHandsOverRunsOfEqualSteps(t *testing.T) {
	s, u := &batching{simpson: wave}, []float64{1}
	stats := mustSolve(t, s, 0, 2, u, options{Steps: 1000, SaveAt: []float64{1}, Stops: []float64{1.5}})
	if s.batched < 990 || stats.Calls != 1000 || waveError(2, u[0]) > 1e-12 {
		t.Errorf("%d steps in runs, %+v, error %g", s.batched, stats, waveError(2, u[0]))
	}
}
