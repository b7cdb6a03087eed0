package nordsieck

import "github.com/firn-nbody/firn/internal/contracts/isa"

func vectorKernel(scheme Scheme, split bool, set string) stepKernel {
	switch {
	case set == isa.Go:
		return nil
	case split:
		return map[Scheme]stepKernel{{2, 2}: step2x2SplitAVX2, {3, 2}: step3x2SplitAVX2}[scheme]
	default:
		return map[Scheme]stepKernel{
			{2, 2}: step2x2AVX2, {2, 3}: step2x3AVX2, {2, 4}: step2x4AVX2,
			{3, 2}: step3x2AVX2, {3, 3}: step3x3AVX2, {3, 4}: step3x4AVX2,
		}[scheme]
	}
}
