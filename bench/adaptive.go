package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/pflag"
)

const (
	// The most that an adaptive run may cost, in fixed-step runs of the same accuracy.
	adaptiveCostTarget = 2
	pulseCostTarget    = 0.2
	// The known end states are good to about this, so no smaller error can be told from it.
	referenceError = 1e-12
)

// A match sets steps chosen by tolerance against equal steps, with one stepper on one problem.
type match struct {
	problem, stepper string
	order            int
	adaptive, fixed  runner
	costTarget       float64
}

func init() {
	commands["adaptive"] = command{"error and cost of steps chosen by tolerance, beside fixed steps", runAdaptive}
}

func runAdaptive(args []string) error {
	flags := pflag.NewFlagSet("adaptive", pflag.ContinueOnError)
	only := flags.StringSlice("problems", nil, "run only these problems")
	tolerances := flags.Float64Slice("tolerances", nil, "relative tolerances (default 1e-4, 1e-5, …, 1e-11)")
	seconds := flags.Float64("seconds", 0.3, "how long to repeat each pair of runs")
	if err := flags.Parse(args); err != nil {
		return err
	}
	if *tolerances == nil {
		*tolerances = []float64{1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11}
	}
	all := matches()
	for _, name := range *only {
		if !slices.ContainsFunc(all, func(m match) bool { return m.problem == name }) {
			return fmt.Errorf("there is no problem %q", name)
		}
	}
	misses := 0
	for _, m := range all {
		if *only != nil && !slices.Contains(*only, m.problem) {
			continue
		}
		n, err := m.play(os.Stdout, *tolerances, *seconds)
		if err != nil {
			return fmt.Errorf("%s: %w", m.problem, err)
		}
		misses += n
	}
	if misses > 0 {
		return fmt.Errorf("%d runs miss their tolerance or their cost", misses)
	}
	return nil
}

// play prints a line for each tolerance, and counts those that miss a target.
func (m match) play(w io.Writer, tolerances []float64, seconds float64) (misses int, err error) {
	const layout = "  %-9s  %-7s  %7s  %9s  %11s  %9s  %5s%s\n"
	fmt.Fprintf(w, "%s, %s: the cost should be at most %g\n", m.problem, m.stepper, m.costTarget)
	fmt.Fprintf(w, layout, "tolerance", "error", "steps", "time", "fixed steps", "time", "cost", "")
	for _, tolerance := range tolerances {
		adaptive, fixed, err := m.round(tolerance, seconds)
		if err != nil {
			return 0, fmt.Errorf("tolerance %g: %w", tolerance, err)
		}
		cost, note := adaptive.seconds/fixed.seconds, ""
		if adaptive.err > tolerance || cost > m.costTarget {
			misses, note = misses+1, "  MISSED"
		}
		fmt.Fprintf(w, layout, fmt.Sprintf("%.0e", tolerance), fmt.Sprintf("%.1e", adaptive.err), fmt.Sprint(adaptive.steps),
			inUnits(adaptive.seconds), fmt.Sprint(fixed.steps), inUnits(fixed.seconds), fmt.Sprintf("%.2f", cost), note)
	}
	_, err = fmt.Fprintln(w)
	return misses, err
}

// round times an adaptive run, and the run with the fewest equal steps that is as accurate.
func (m match) round(tolerance, seconds float64) (adaptive, fixed trial, err error) {
	if adaptive, err = m.adaptive(tolerance, tolerance, 0); err != nil {
		return adaptive, fixed, err
	}
	aim := max(adaptive.err, referenceError)
	// A dial looks for the error of the race, so the errors are scaled to that.
	_, fixed, err = stepsDial(adaptive.steps, m.order).loosest(func(steps, _, _ float64) (trial, error) {
		t, err := m.fixed(steps, aim, 0)
		t.err *= goal / aim
		return t, err
	}, 100*adaptive.seconds+0.01)
	if err != nil && !errors.Is(err, errOutOfReach) {
		return adaptive, fixed, err
	}
	// The two take turns, and the middle ratio counts, so that a change in the speed of the machine does not.
	var turns [][2]trial
	for total := 0.0; total < seconds || len(turns) < 3; total += adaptive.seconds + fixed.seconds {
		var errAdaptive, errFixed error
		adaptive, errAdaptive = m.adaptive(tolerance, tolerance, 0)
		fixed, errFixed = m.fixed(fixed.setting, aim, 0)
		if err := errors.Join(errAdaptive, errFixed); err != nil {
			return adaptive, fixed, err
		}
		turns = append(turns, [2]trial{adaptive, fixed})
	}
	// The slower turns are those that another process has interrupted.
	slices.SortFunc(turns, func(a, b [2]trial) int { return cmp.Compare(a[0].seconds+a[1].seconds, b[0].seconds+b[1].seconds) })
	turns = turns[:max(len(turns)/4, 3)]
	slices.SortFunc(turns, func(a, b [2]trial) int { return cmp.Compare(a[0].seconds/a[1].seconds, b[0].seconds/b[1].seconds) })
	middle := turns[len(turns)/2]
	return middle[0], middle[1], nil
}
