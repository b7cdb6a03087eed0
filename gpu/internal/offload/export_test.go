package offload

import (
	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// For the scaling model, which runs whole simulations.

func Bound(name string, device cuda.Device) float64 {
	k := kernelNamed(name)
	return k.bound(device)
}

func KernelName(kernel backend.Kernel, precision backend.Precision) string {
	return kernelName(kernel, precision)
}

func WorthSending(pairs int64, bodies int) bool {
	return (&Backend{minPairs: DefaultMinPairs}).worthSending(pairs, bodies)
}
