package integrators_test

import (
	"fmt"

	"github.com/firn-nbody/firn/integrators"
)

func ExampleMethods() {
	for _, m := range integrators.Methods() {
		if m.Family == "hierarchical" {
			fmt.Println(m.Name, "has order", m.Order)
		}
	}
	// Output:
	// frost has order 4
	// hold has order 2
}
