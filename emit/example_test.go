package emit_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/expogen/expogen/derive"
	"github.com/expogen/expogen/emit"
	"github.com/expogen/expogen/scheme"
)

func ExampleStepper() {
	s, err := scheme.Parse("exp(A1/2 + A2/3) exp(A1/2 - A2/3)")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := derive.New(s, 0)
	if err != nil {
		log.Fatal(err)
	}
	source, err := emit.Stepper(plan, emit.Options{Package: "spins", Form: emit.Terms, Complex: true})
	if err != nil {
		log.Fatal(err)
	}
	for line := range strings.Lines(string(source)) {
		if strings.Contains(line, "w.") {
			fmt.Println(strings.TrimSpace(line))
		}
	}
	// Output:
	// w.Begin(t, h, u)
	// m1 := w.Sample(x1)
	// m2 := w.Sample(x2)
	// w.Exp(m1.Times(a11), m2.Times(a12))
	// w.Exp(m1.Times(a12), m2.Times(a11))
	// return w.End(u)
}
