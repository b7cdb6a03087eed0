package backend

import "github.com/firn-nbody/firn/nbody"

// Keeper is a Backend whose devices can keep bodies through kicks, drifts and sums.
type Keeper interface {
	// Keep makes room for a copy of the bodies, and sends none of them. The copy lasts
	// until the next call.
	Keep(bodies *Columns) Kept
}

// Columns is the host's bodies, by slot. The carries hold what rounding has dropped.
type Columns struct {
	GM                 []float64
	Pos, Vel, Acc      nbody.Vectors
	PosCarry, VelCarry [3][]float32
}

// Span is a run of slots: bodies with mass from Lo, and tracers from Tracers up to Hi.
type Span struct{ Lo, Tracers, Hi int }

// Vector names a vector that each kept body has. The last two are scratch.
type Vector int

// The vectors that sums write and kicks read.
const (
	Acc Vector = iota
	Out
	Spare
)

// Part names what is fetched of a body.
type Part int

// The parts of a body, but for its mass, which the devices never change.
const (
	Motion Part = iota // position and velocity
	Rest               // Acc and the carries
)

// Kept is bodies on the devices. Calls without a result only queue their work, and a
// fault shows in the next that has one. Lists of slots ascend.
type Kept interface {
	// Worth reports whether the sums within a span are large enough for the devices.
	Worth(s Span) bool

	Send(slots []int32)

	// Fetch alone may be called from a Task, by one worker at a time.
	Fetch(slots []int32, part Part) error

	// Move gives each slot in to the body that was at its place in from, which may have any order.
	Move(to, from []int32)

	// Sum is Backend.Sum within a, if b is empty, and otherwise between a and b, which
	// follows it. Gradient reads its accelerations from acc.
	Sum(kernel Kernel, a, b Span, params Params, acc, out Vector)

	// Rates sums StepRate within a span, into those slots of rates.
	Rates(s Span, params Params, rates []float64) error

	// Balance subtracts the mean of a vector, weighted by mass, in slots lo to hi-1.
	Balance(lo, hi int, v Vector)

	// Advance kicks with a vector for a time, and then drifts unless that time is zero.
	Advance(lo, hi int, by Vector, kick, drift float64)

	// Add adds factor times one vector to another.
	Add(lo, hi int, to, from Vector, factor float64)
}
