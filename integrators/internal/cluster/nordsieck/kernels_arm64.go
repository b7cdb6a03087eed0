package nordsieck

import "github.com/firn-nbody/firn/internal/contracts/isa"

func vectorKernel(scheme Scheme, split bool, set string) stepKernel {
	switch {
	case set == isa.Go:
		return nil
	case split:
		return map[Scheme]stepKernel{{2, 2}: step2x2SplitNEON, {3, 2}: step3x2SplitNEON}[scheme]
	default:
		return map[Scheme]stepKernel{
			{2, 2}: step2x2NEON, {2, 3}: step2x3NEON, {2, 4}: step2x4NEON,
			{3, 2}: step3x2NEON, {3, 3}: step3x3NEON, {3, 4}: step3x4NEON,
		}[scheme]
	}
}
