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
