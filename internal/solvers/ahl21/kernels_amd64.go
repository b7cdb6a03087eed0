package ahl21

import "golang.org/x/sys/cpu"

// kernelsFor returns the widest kernels that both isa and this machine allow.
func kernelsFor(isa string) kernels {
	switch {
	case isa == "go" || !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return plainKernels()
	case isa == "avx2" || !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL:
		return vectorKernels(pairAVX2, kickAVX2, driftAVX2)
	}
	return vectorKernels(pairAVX512, kickAVX512, driftAVX512)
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
