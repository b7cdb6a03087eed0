package solver

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// MaxIterations is the number of sweeps after which an implicit step is given up.
const MaxIterations = 200

// Monitor ends an iteration when it repeats itself or stops improving (Antoñana,
// Makazaga & Murua). Stopping at a tolerance would make the energy drift.
type Monitor struct {
	least  []float64 // the smallest non-zero change of each component so far
	stalls int
}

// NewMonitor returns a monitor for that many components.
func NewMonitor(size int) Monitor { return Monitor{least: make([]float64, size)} }

// Reset begins a new iteration.
func (m *Monitor) Reset() {
	m.stalls = 0
	for i := range m.least {
		m.least[i] = math.Inf(1)
	}
}

// Verdict is what a Monitor makes of a sweep.
type Verdict int

// The verdicts.
const (
	Improving Verdict = iota
	Repeated          // nothing changed: the fixed point is exact
	Stalled           // two sweeps improved no component: rounding level, or divergence
)

// Judge takes the magnitude of each component's change in the latest sweep.
func (m *Monitor) Judge(changes []float64) Verdict {
	// Magnitudes order as their bits do, and integer minima need no branches.
	var changed, improved uint64
	for i, least := range m.least {
		bits, before := math.Float64bits(changes[i]), math.Float64bits(least)
		after := min(bits-1, before-1) + 1 // zero wraps round, and so never wins
		changed |= bits
		improved |= after ^ before
		m.least[i] = math.Float64frombits(after)
	}
	if m.stalls++; improved != 0 {
		m.stalls = 0
	}
	switch {
	case changed == 0:
		return Repeated
	case m.stalls >= 2:
		return Stalled
	}
	return Improving
}

// Negligible tells a stall at rounding level from a divergence. Each change must be
// within fraction of its component's size, or lost in the rounding of the largest.
func Negligible(changes, sizes []float64, fraction float64) bool {
	floor := 0x1p-46 * vec.MaxNorm(sizes)
	for i, size := range sizes {
		if !(changes[i] <= fraction*size+floor) {
			return false
		}
	}
	return true
}

// Settled is the fraction for Negligible that ends a fixed-point iteration.
const Settled = 0x1p-40
