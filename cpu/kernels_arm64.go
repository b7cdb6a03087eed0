package cpu

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/isa"
)

// A vector of the NEON kernels is two registers, so their blocks are those of AVX2.
func vectorSets() []*instructionSet {
	return []*instructionSet{{
		name: isa.NEON, lanes: 4, singleLanes: 8,
		mutual:      [...]mutualKernel{accelerationNEON, potentialNEON, gradientNEON, stepRateNEON},
		single:      [4]singleKernel{backend.Acceleration: accelerationSingleNEON, backend.Gradient: gradientSingleNEON},
		highestRate: highestRateNEON,
		predict:     [...]predictKernel{2: predict2NEON, predict3NEON, predict4NEON},
		prefetch:    prefetchNEON, pack: packNEON, packSingle: packSingleNEON,
		all:     [...]allKernel{2: all2NEON, all3NEON, all4NEON},
		distant: distantNEON, distantSingle: distantSingleNEON,
		listed: [...]listedKernel{2: listed2NEON, 4: listed4NEON, 6: listed6NEON},
	}}
}
