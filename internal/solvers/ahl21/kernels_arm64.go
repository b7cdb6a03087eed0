package ahl21

import "github.com/firn-nbody/firn/internal/contracts/isa"

// kernelsFor returns the kernels of an instruction set that this machine can run.
func kernelsFor(set string) kernels {
	if set == isa.NEON {
		return vectorKernels(pairNEON, kickNEON, driftNEON)
	}
	return plainKernels()
}
