// Package backend is the contract between integrators and the hardware that
// evaluates their pair sums. Calls are batches and come from one goroutine.
// A back end gives the same bits for the same call, whatever its thread count,
// and allocates nothing once its buffers have grown.
package backend

// Backend evaluates gravity on some hardware.
type Backend interface {
	// Describe names the hardware, for the log and the summary.
	Describe() Description

	// Sum evaluates a kernel over all pairs within a, when b is nil, or over all
	// pairs between a and b. It overwrites Out of each set. Pairs of two tracers
	// are skipped.
	Sum(kernel Kernel, a, b *Set, params Params) error

	// Load makes tracks resident for block steps. The caller keeps ownership of
	// tracks and reports its edits through Sources.Changed. Load and Sources.Close
	// may move tracks.Series, so no view of it may be kept across them.
	Load(tracks *Tracks, softening float64, precision Precision) (Sources, error)

	Pool

	Close() error
}

// Pool runs loops on the host's cores. Code that needs no pair sums takes only this.
type Pool interface {
	// Each runs task over [0, n), in ranges of about grain items. With n ≤ grain it
	// stays on the calling goroutine. A task must not call the back end.
	Each(n, grain int, task Task)
}

// Description identifies a back end.
type Description struct {
	Name    string // "cpu" or "cuda"
	Detail  string // for people: ranks, devices and the instruction set
	ISA     string // the host's instruction set, for methods with kernels of their own
	Threads int    // the number of distinct workers that Each may use

	Batch      int   // the stars in a call to Regular that keep all the hardware busy; 0 for no wish
	LeastPairs int64 // smaller sums stay on the host

	// SingleToDouble is how many times faster the GPUs are in single precision than in
	// double: 2 for most in data centres, 32 or 64 for the others, and 0 without a GPU.
	SingleToDouble int
}

// Task is a loop body whose iterations are independent.
type Task interface {
	// Run handles items lo to hi-1. No two concurrent calls share a worker
	// number, so it can index scratch space.
	Run(worker, lo, hi int)
}

// Precision selects the arithmetic of the distant force, and of a Sum.
type Precision string

// The values of gravity.precision.
const (
	Auto   Precision = "auto" // for integrators, which ask a back end for one of the others
	Double Precision = "double"
	Mixed  Precision = "mixed" // distant pairs in single precision, accumulated in double
)
