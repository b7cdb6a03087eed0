package backend

import "time"

// Driver opens GPUs. Package gpu supplies it.
type Driver interface {
	// Open returns a back end on some devices, or on all that are usable. Sums with fewer
	// than minPairs stay on the host, which it owns if it succeeds.
	Open(host Backend, devices []int, minPairs int64) (Accelerator, error)

	// Absent reports whether an error of Open means only that the machine has no GPU.
	Absent(err error) bool

	DefaultMinPairs() int64
}

// Accelerator is a back end on devices, which can be checked against its host.
type Accelerator interface {
	Backend

	// SelfCheck compares every kernel with the host on a small cluster.
	SelfCheck() error

	// Compare does so for n stars, and spends some time on the rate of each kernel.
	Compare(n int, timing time.Duration) ([]Comparison, error)

	// Warning says why a device was passed over. It is usually empty.
	Warning() string

	// Release is Close, but leaves the host open.
	Release() error
}

// Comparison is how one kernel did against the host.
type Comparison struct {
	Kernel    string
	Error     float64 // the largest of any star, over the larger of its own result and the mean one
	Tolerance float64

	// Pairs per second, with transfers; zero unless they were timed.
	DeviceRate, HostRate float64

	Bound float64 // on DeviceRate, computed from the instructions and the clock
}

// Passed is false for an error that is too large or not a number.
func (c Comparison) Passed() bool { return c.Error <= c.Tolerance }
