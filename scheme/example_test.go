package scheme_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/expogen/expogen/scheme"
)

func ExampleLookup() {
	s, err := scheme.Lookup("CF4:2")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Name(), "=", s)

	_, err = scheme.Lookup("strnag")
	fmt.Println(err)
	// Output:
	// cf4 = exp(A1/2 + A2/3) exp(A1/2 - A2/3)
	// the catalogue has no scheme "strnag": did you mean strang?
}

func ExampleScheme_Prove() {
	s, err := scheme.Parse("exp(B/6) exp(A/2) exp(2*B/3 + [B,[A,B]]/72) exp(A/2) exp(B/6)")
	if err != nil {
		log.Fatal(err)
	}
	proof, err := s.Prove()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("order %d, symmetric %t, LEM %.3g\n", proof.Order, proof.Symmetric, proof.LEM)
	// Output: order 4, symmetric true, LEM 0.00272
}

func ExampleRead() {
	const table = `j;f1;f2;f3
1;0,275;-0,2298850575;0,14
2;0,45;0;-0,28`
	s, err := scheme.Read(strings.NewReader(table), "table.csv", scheme.Layout{Half: true})
	if err != nil {
		log.Fatal(err)
	}
	proof, err := s.Prove()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("order %d, residual %.0e\n", proof.Order, proof.Residual)
	// Output: order 4, residual 2e-11
}
