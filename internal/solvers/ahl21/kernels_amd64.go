package ahl21

import "github.com/firn-nbody/firn/internal/contracts/isa"

// kernelsFor returns the kernels of an instruction set that this machine can run.
func kernelsFor(set string) kernels {
	switch set {
	case isa.AVX512:
		return vectorKernels(pairAVX512, kickAVX512, driftAVX512)
	case isa.AVX2:
		return vectorKernels(pairAVX2, kickAVX2, driftAVX2)
	}
	return plainKernels()
}

func vectorKernels(pair, kick func(e, fromI, fromJ, toI, toJ *float64, blocks int), drift func(*float64, int, float64)) kernels {
	return kernels{
		pair: func(e *exchange, first int, fromI, fromJ, toI, toJ []block) {
			kernel := pair
			if first == velocities {
				kernel = kick
			}
			kernel(&e.matrix[0][0], address(fromI), address(fromJ), address(toI), address(toJ), len(fromI))
		},
		drift: func(blocks []block, h float64) { drift(address(blocks), len(blocks), h) },
	}
}

func address(blocks []block) *float64 { return &blocks[0].Value[0][0] }
