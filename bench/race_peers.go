package main

import (
	"fmt"
	"strings"

	"github.com/expogen/expogen/bench/peers"
)

// A rival is a method of a peer.
type rival struct {
	peer, entry, method string
	// first gives the tolerance at which the search starts, by problem. It only saves time.
	first map[string]float64
}

var rivals = []rival{
	{"odeint", "Odeint RKF78", "rkf78", map[string]float64{"rabi": 1e-11, "mathieu": 1e-12, "transmon": 1e-13, "morse": 1e-13, "ising": 1e-12}},
	{"odeint", "Odeint Bulirsch–Stoer", "bulirsch-stoer", map[string]float64{"rabi": 1e-11, "mathieu": 1e-12, "transmon": 1e-12, "morse": 1e-12, "ising": 1e-11}},
	{"scipy", "SciPy DOP853", "dop853", map[string]float64{"rabi": 1e-11, "mathieu": 1e-12, "transmon": 1e-13, "morse": 1e-13, "ising": 1e-11}},
	{"qutip", "QuTiP sesolve", "qutip", map[string]float64{"rabi": 1e-12, "mathieu": 1e-13, "transmon": 1e-14, "morse": 1e-14, "ising": 1e-13}},
}

// enter starts the rival on a problem. The caller closes the peer.
func (r rival) enter(c course) (*contestant, *peers.Peer, error) {
	var peer *peers.Peer
	var err error
	request := []any{r.method}
	if r.peer == "odeint" {
		peer, err = peers.StartCpp("odeint.cpp", "-DPROBLEM="+strings.ToUpper(c.name[:1])+c.name[1:])
	} else {
		peer, err = peers.StartPython("race.py", r.peer)
		request = []any{c.name, r.method}
	}
	if err != nil {
		return nil, nil, err
	}
	run := func(tolerance, _, seconds float64) (trial, error) {
		answer, err := peer.Ask(append(request, tolerance, seconds)...)
		if err != nil {
			return trial{}, err
		}
		if len(answer) != 1+len(c.end) {
			return trial{}, fmt.Errorf("%s gave %d numbers for %s, not %d", r.entry, len(answer), c.name, 1+len(c.end))
		}
		return trial{setting: tolerance, seconds: answer[0], err: c.errorOf(answer[1:])}, nil
	}
	return &contestant{entry: r.entry, kind: r.peer, dial: toleranceDial(r.first[c.name]), run: run}, peer, nil
}
