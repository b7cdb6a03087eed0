package groups

import "github.com/firn-nbody/firn/internal/contracts/isa"

// nearKernelsFor returns the kernels of the instruction set that a back end reports.
func nearKernelsFor(set string) *nearKernels {
	return map[string]*nearKernels{isa.AVX2: {placeAVX2, pullAVX2}, isa.AVX512: {placeAVX512, pullAVX512}}[set]
}
