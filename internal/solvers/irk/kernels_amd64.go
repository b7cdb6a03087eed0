package irk

import "github.com/firn-nbody/firn/internal/contracts/isa"

// kernelsFor returns the kernels of an instruction set that this machine can run.
func kernelsFor(set string) kernels {
	switch set {
	case isa.AVX512:
		return &vector{8, stagesAVX512, gravityAVX512, finishAVX512}
	case isa.AVX2:
		return &vector{4, stagesAVX2, gravityAVX2, finishAVX2}
	}
	return scalar{}
}
