package offload

import "github.com/firn-nbody/firn/gpu/internal/cuda"

// kernel is a pair of entry points that give the same bits, for many targets and for few.
type kernel struct {
	name, few string
	width     int // targets for each thread of the first

	// Machine instructions for an ordinary pair on sm_80: all, and those for each
	// kind of arithmetic unit. A test compares them with NVIDIA's disassembler.
	all, double, single float64
}

// kernelNamed returns the zero kernel for a name that is unknown.
func kernelNamed(name string) kernel {
	for _, k := range pairKernels() {
		if k.name == name {
			return k
		}
	}
	return kernel{}
}

func pairKernels() [11]kernel {
	return [...]kernel{
		{"acceleration", "acceleration_few", 1, 25.0, 17, 0},
		{"acceleration_mixed", "acceleration_mixed_few", 2, 23.9, 0, 18},
		{"potential", "potential_few", 1, 20.0, 12, 0},
		{"gradient", "gradient_few", 1, 38.0, 28, 0},
		{"gradient_mixed", "gradient_mixed_few", 1, 45.0, 0, 35},
		{"step_rate", "step_rate_few", 1, 30.8, 0, 21},
		{"jerk", "jerk_few", 1, 41.8, 33, 0},
		{"snap", "snap_few", 1, 69.5, 57, 0},
		{"crackle", "crackle_few", 1, 99.5, 85, 0},
		{"regular", "regular_few", 1, 46.1, 34, 0},
		{"regular_mixed", "regular_mixed_few", 1, 36.2, 0, 28},
	}
}

// bound returns the pairs a second at which the kernel would keep a device's busiest
// unit busy in every cycle. It is computed, not measured.
func (k *kernel) bound(device cuda.Device) float64 {
	const issued = 128 // by a multiprocessor in a cycle, for all its threads
	singles := 128.0
	if device.Major == 7 || device.Minor == 0 && (device.Major == 6 || device.Major == 8) {
		singles = 64
	}
	cycles := max(k.all/issued, k.single/singles, k.double*float64(device.SingleToDouble)/singles)
	return float64(device.Multiprocessors) * device.Hertz / cycles
}
