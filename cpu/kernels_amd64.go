package cpu

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/isa"
)

func vectorSets() []*instructionSet {
	predict := [...]predictKernel{2: predict2AVX2, predict3AVX2, predict4AVX2}
	avx2 := &instructionSet{
		name: isa.AVX2, lanes: 4, singleLanes: 8,
		mutual:      [...]mutualKernel{accelerationAVX2, potentialAVX2, gradientAVX2, stepRateAVX2},
		single:      [4]singleKernel{backend.Acceleration: accelerationSingleAVX2, backend.Gradient: gradientSingleAVX2},
		highestRate: highestRateAVX2,
		predict:     predict, prefetch: prefetchAVX2, pack: packAVX2, packSingle: packSingleAVX2,
		all:     [...]allKernel{2: all2AVX2, all3AVX2, all4AVX2},
		distant: distantAVX2, distantSingle: distantSingleAVX2,
		listed: [...]listedKernel{2: listed2AVX2, 4: listed4AVX2, 6: listed6AVX2},
	}
	return []*instructionSet{{
		name: isa.AVX512, lanes: 8, singleLanes: 16,
		mutual:      [...]mutualKernel{accelerationAVX512, potentialAVX512, gradientAVX512, stepRateAVX512},
		single:      [4]singleKernel{backend.Acceleration: accelerationSingleAVX512, backend.Gradient: gradientSingleAVX512},
		highestRate: highestRateAVX512,
		predict:     predict, prefetch: prefetchAVX2, pack: packAVX512, packSingle: packSingleAVX512,
		all:     [...]allKernel{2: all2AVX512, all3AVX512, all4AVX512},
		distant: distantAVX512, distantSingle: distantSingleAVX512,
		listed: [...]listedKernel{2: listed2AVX512, 4: listed4AVX512, 6: listed6AVX512},
	}, avx2}
}
