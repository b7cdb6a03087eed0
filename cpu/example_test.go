package cpu_test

import (
	"fmt"

	"github.com/firn-nbody/firn/cpu"
)

// The names are the values of the key hardware.isa. Plain Go runs everywhere.
func ExampleInstructionSets() {
	sets := cpu.InstructionSets()
	fmt.Println("the last resort is", sets[len(sets)-1])
	// Output: the last resort is go
}
