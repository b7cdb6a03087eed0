package ic_test

import (
	"fmt"
	"log"

	"github.com/firn-nbody/firn/ic"
)

func ExamplePlummer() {
	stars, err := ic.Plummer(256, 1)
	if err != nil {
		log.Fatal(err)
	}
	kinetic := 0.0
	for i, mass := range stars.Mass {
		v := stars.Vel.At(i)
		kinetic += mass * (v[0]*v[0] + v[1]*v[1] + v[2]*v[2]) / 2
	}
	fmt.Printf("%d stars with a kinetic energy of %.3f\n", stars.Len(), kinetic)
	// Output: 256 stars with a kinetic energy of 0.250
}
