package derive_test

import (
	"fmt"
	"log"

	"github.com/expogen/expogen/derive"
	"github.com/expogen/expogen/scheme"
)

func ExampleNew() {
	s, err := scheme.Lookup("cf6c")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := derive.New(s, 0)
	if err != nil {
		log.Fatal(err)
	}
	samples, commutators, exponentials := plan.Cost()
	fmt.Println(plan.Order(), samples, commutators, exponentials)
	// Output: 6 3 1 5
}
