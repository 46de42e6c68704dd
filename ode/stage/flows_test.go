package stage

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/expogen/expogen/expm"
)

func strangSteps(w *Flows[float64, float64], n int, u []float64) error {
	for w.Begin(10, 2, n, u); w.Next(); {
		w.Flow(1, 0.5)
		w.Flow(0, 1)
		w.Flow(1, 0.5)
	}
	return w.End()
}

func TestFlowsAdvanceTimeWithAAndMergeOnlyIfAllowed(t *testing.T) {
	for merge, want := range map[bool]string{
		false: "B(10,1) A(10,2) B(12,1) B(12,1) A(12,2) B(14,1)",
		true:  "B(10,1) A(10,2) B(12,2) A(12,2) B(14,1)",
	} {
		var calls []string
		recorder := func(name string) func(t, h float64, u []float64) error {
			return func(t, h float64, _ []float64) error {
				calls = append(calls, fmt.Sprintf("%s(%g,%g)", name, t, h))
				return nil
			}
		}
		w := NewFlows(Config{}, recorder("A"), recorder("B"))
		w.Settings().MergeFlows = merge
		if err := strangSteps(w, 2, []float64{1}); err != nil || strings.Join(calls, " ") != want {
			t.Errorf("merge = %v: got %v, %v; want %s", merge, calls, err, want)
		}
	}
}

func TestFailedFlowsLeaveTheStateAlone(t *testing.T) {
	refusal := errors.New("refused")
	grow := func(_, h float64, u []float64) error { u[0] += h; return nil }
	for want, late := range map[error]func(u []float64) error{
		refusal:           func([]float64) error { return refusal },
		expm.ErrNotFinite: func(u []float64) error { u[0] = math.NaN(); return nil },
	} {
		w := NewFlows(Config{}, func(t, _ float64, u []float64) error {
			if t > 11 {
				return late(u)
			}
			return nil
		}, grow)
		u := []float64{1}
		if err := strangSteps(w, 3, u); !errors.Is(err, want) || !strings.Contains(err.Error(), "t = 12") || u[0] != 1 {
			t.Errorf("got %v and u = %v; want %v at t = 12 and u kept", err, u, want)
		}
		if err := strangSteps(w, 1, u); err != nil || u[0] != 3 {
			t.Errorf("the next step gives %v, %v", u, err)
		}
	}
}

func TestFlowsOfASharedStateFailTogether(t *testing.T) {
	refusal := errors.New("refused")
	for name, late := range map[string]func(u []float64) error{
		"an error":     func([]float64) error { return refusal },
		"a NaN":        func(u []float64) error { u[0] = math.NaN(); return nil },
		"a huge state": func(u []float64) error { u[0] = 1e200; return nil },
	} {
		mail := [2]chan float64{make(chan float64, 8), make(chan float64, 8)}
		var processes sync.WaitGroup
		for rank := range mail {
			allSum := func(x float64) float64 {
				mail[1-rank] <- x
				select {
				case other := <-mail[rank]:
					return x + other
				case <-time.After(10 * time.Second):
					t.Errorf("%s: process %d is left waiting", name, rank)
					return math.NaN()
				}
			}
			w := NewFlows(Config{}, func(t, _ float64, u []float64) error {
				if rank == 0 && t == 12 {
					return late(u)
				}
				return nil
			}, func(_, h float64, u []float64) error { u[0] += allSum(h); return nil })
			w.Settings().Dot = func(x, y []float64) float64 { return allSum(x[0] * y[0]) }
			processes.Go(func() {
				u, fails := []float64{1}, name != "a huge state"
				if err := strangSteps(w, 3, u); (err != nil) != fails || (u[0] == 1) != fails {
					t.Errorf("%s: process %d has %v, %v", name, rank, u, err)
				}
			})
		}
		processes.Wait()
	}
}
