package groups

import "github.com/firn-nbody/firn/internal/contracts/isa"

// nearKernelsFor returns the kernels of the instruction set that a back end reports.
func nearKernelsFor(set string) *nearKernels {
	return map[string]*nearKernels{isa.NEON: {placeNEON, pullNEON}}[set]
}
