package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"

	"github.com/spf13/pflag"

	"github.com/expogen/expogen/internal/catalogue"
	"github.com/expogen/expogen/internal/input"
	"github.com/expogen/expogen/internal/interpret"
	"github.com/expogen/expogen/internal/model"
	"github.com/expogen/expogen/internal/plan"
	"github.com/expogen/expogen/internal/problems"
	"github.com/expogen/expogen/internal/steppers"
	"github.com/expogen/expogen/ode"
	"github.com/expogen/expogen/ode/stage"
)

func init() {
	commands["schemes"] = command{"work of Magnus schemes (names or files) to an error of 1e-9, beside the published ones", schemes}
}

var publishedSchemes = []string{"cf8", "cf8-11", "cf6-5opt", "cf10"}

// A workload counts what a scheme spends on one problem. The counts do not depend on the machine.
type workload struct {
	name, unit string
	work       func(p *plan.Plan) (int, error)
}

// The numbers of steps are about what cf8 needs. They only save time.
func workloads(heldOut bool) []workload {
	if heldOut {
		return []workload{
			inExponentials(problems.LandauZener(), 250), inExponentials(problems.Bloch(), 200), inExponentials(problems.TwoTone(), 80),
			inProducts(problems.Heisenberg(), 50), inProducts(problems.Lattice(), 70),
		}
	}
	return []workload{
		inExponentials(problems.Rabi(), 284), inExponentials(problems.Mathieu(), 1550), inExponentials(problems.Transmon(), 768),
		inExponentials(problems.Morse(), 460), inProducts(problems.Ising(12), 43),
	}
}

func inExponentials[T ode.Scalar](e *problems.Linear[T], steps int) workload {
	return workload{e.Name, "exp.", func(p *plan.Plan) (int, error) {
		t, err := fewestSteps(e, p, steps)
		return t.steps * len(p.Stages), err
	}}
}

func inProducts[T ode.Scalar](e *problems.Linear[T], steps int) workload {
	return workload{e.Name, "products", func(p *plan.Plan) (int, error) {
		t, err := fewestSteps(e, p, steps)
		return t.products, err
	}}
}

var errNeedsComplexState = errors.New("complex coefficients need a complex state")

// fewestSteps finds the steps that reach the goal. A chance dip in the error does not count:
// a few more steps must reach it too.
func fewestSteps[T ode.Scalar](e *problems.Linear[T], p *plan.Plan, guess int) (trial, error) {
	if isReal[T]() && !p.IsReal() {
		return trial{}, errNeedsComplexState
	}
	terms := steppers.Terms(e)
	run := fixedSteps(&e.Span, len(p.Stages), func() tunable[T] {
		return interpret.Magnus(p, stage.NewTerms(terms, interpret.Config(p, e.SkewHermitian)))
	})
	const margin = 3 // rungs
	d := stepsDial(guess*64/(p.Order*p.Order), p.Order)
	for {
		rung, found, err := d.loosest(run, 60)
		if err != nil {
			return found, err
		}
		if beyond, err := run(d.setting(rung+margin), goal, 0); err != nil || beyond.err <= goal {
			return found, err
		}
		d.lowest, d.first = rung+margin+1, rung+margin+1
	}
}

// planOf proves a scheme of the catalogue, or one in a file.
func planOf(name string) (*plan.Plan, error) {
	s, ok := catalogue.Lookup(name)
	if !ok {
		text, err := os.ReadFile(name)
		if err != nil {
			return nil, fmt.Errorf("%q is not in the catalogue: %w", name, err)
		}
		source, err := input.Read(bytes.NewReader(text), name, input.Layout{})
		if err != nil {
			return nil, err
		}
		s = source.Scheme
	}
	if s.Kind != model.Magnus {
		return nil, fmt.Errorf("%s is a splitting, and these problems are for Magnus schemes", name)
	}
	p, err := interpret.Plan(s, 0)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return p.WithoutEstimate(), nil
}

func schemes(args []string) error {
	flags := pflag.NewFlagSet("schemes [SCHEME...]", pflag.ContinueOnError)
	heldOut := flags.Bool("held-out", false, "use the problems that played no part in choosing a scheme")
	chosen := flags.StringSlice("problems", nil, "run only these problems")
	against := flags.StringSlice("against", publishedSchemes, "the schemes to compare with")
	if err := flags.Parse(args); err != nil {
		return err
	}
	loads := workloads(*heldOut)
	var known []string
	for _, load := range loads {
		known = append(known, load.name)
	}
	if err := among("problem", *chosen, known...); err != nil {
		return err
	}
	loads = slices.DeleteFunc(loads, func(load workload) bool { return *chosen != nil && !slices.Contains(*chosen, load.name) })
	names := slices.Concat(*against, flags.Args())
	work, err := countWork(names, loads)
	if err != nil {
		return err
	}

	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "scheme")
	for _, load := range loads {
		fmt.Fprintf(table, "\t%s, %s", load.name, load.unit)
	}
	for i, name := range names {
		fmt.Fprint(table, "\n", strings.TrimSuffix(filepath.Base(name), ".toml"))
		for _, column := range work {
			switch {
			case math.IsInf(column[i], 1):
				fmt.Fprint(table, "\t-")
			case i < len(*against) || len(*against) == 0:
				fmt.Fprintf(table, "\t%.0f", column[i])
			default:
				fmt.Fprintf(table, "\t%.0f (%.2f×)", column[i], slices.Min(column[:len(*against)])/column[i])
			}
		}
	}
	fmt.Fprintf(table, "\n\nWork to an error of %g. In brackets: the least work of %s over this one's.\n", goal, strings.Join(*against, ", "))
	fmt.Fprintln(table, "A dash: the scheme is complex and the problem real, or the error is out of its reach.")
	return table.Flush()
}

// countWork returns the work by problem and scheme. It is infinite where a scheme cannot do the job.
func countWork(names []string, loads []workload) ([][]float64, error) {
	plans := make([]*plan.Plan, len(names))
	for i, name := range names {
		var err error
		if plans[i], err = planOf(name); err != nil {
			return nil, err
		}
	}
	work, failures := make([][]float64, len(loads)), make([]error, len(loads))
	var group sync.WaitGroup
	for k, load := range loads {
		group.Go(func() {
			for i, p := range plans {
				count, err := load.work(p)
				work[k] = append(work[k], float64(count))
				if errors.Is(err, errNeedsComplexState) || errors.Is(err, errOutOfReach) {
					work[k][i] = math.Inf(1)
				} else if err != nil {
					failures[k] = fmt.Errorf("%s on %s: %w", names[i], load.name, err)
					return
				}
			}
		})
	}
	group.Wait()
	return work, errors.Join(failures...)
}
