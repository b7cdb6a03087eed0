package irk

import "github.com/firn-nbody/firn/internal/contracts/isa"

// kernelsFor returns the kernels of an instruction set that this machine can run.
func kernelsFor(set string) kernels {
	if set == isa.NEON {
		return &vector{4, stagesNEON, gravityNEON, finishNEON}
	}
	return scalar{}
}
