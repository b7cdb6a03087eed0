package groups

// nearKernelsFor returns the kernels of the instruction set that a back end reports.
func nearKernelsFor(isa string) *nearKernels {
	return map[string]*nearKernels{"avx2": {placeAVX2, pullAVX2}, "avx512": {placeAVX512, pullAVX512}}[isa]
}
