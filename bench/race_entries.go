package main

import "github.com/expogen/expogen/internal/problems"

var benchmarkNames = []string{"rabi", "mathieu", "transmon", "morse", "ising"}

func pairs(u []complex128) (x []float64) {
	for _, z := range u {
		x = append(x, real(z), imag(z))
	}
	return x
}

func courses() []course {
	return []course{{name: "rabi", end: pairs(problems.Rabi().End())}, {name: "mathieu", end: problems.Mathieu().End()}, {name: "transmon", end: pairs(problems.Transmon().End())}, {name: "morse", end: pairs(problems.Morse().End())}, {name: "ising", end: pairs(problems.Ising(12).End())}}
}
