// Package solver is the contract of a stepping solver for a general ordinary
// differential equation. Each solver lives in a package of its own under
// integrators, and package general makes any of them an N-body integrator.
package solver

import (
	"errors"
	"math"

	"github.com/firn-nbody/firn/internal/files/state"
)

// Solver follows one solution by steps of its own choosing, in the direction of
// its Problem. Its constructor does not evaluate the equation.
type Solver interface {
	// Step takes one accepted step. After an error the solver is of no further use.
	Step() error

	Dense

	// Evaluations returns how often Step has evaluated the equation. One order of a
	// Taylor series counts as one evaluation.
	Evaluations() int64

	// Sync saves or loads the whole state, dense output included.
	Sync(c *state.Codec)
}

// Dense is the solution over the last step.
type Dense interface {
	// Interval returns the times at which the last step began and ended. Before
	// the first step both are the start.
	Interval() (from, to float64)

	// At writes the state at a time within Interval into y, at the accuracy of the
	// method. It has no effect on later steps.
	At(t float64, y []float64) error
}

// Problem is where a solution starts.
type Problem struct {
	Start float64
	Y     []float64 // for a second-order equation, x followed by v; solvers copy it

	// Span is the expected duration, negative to go backwards. It is not a place to stop.
	Span float64

	// Length and Time are typical sizes of x and of the time in which it changes.
	// They give tolerances and first steps a meaning in any units.
	Length, Time float64

	// MaxStep, if positive, caps the length of every step.
	MaxStep float64
}

// Directed returns a step of the given length, capped, with the sign of Direction.
func (p *Problem) Directed(length float64) float64 {
	if p.MaxStep > 0 {
		length = min(length, p.MaxStep)
	}
	return p.Direction() * length
}

// Direction returns 1 for a solution that goes forwards in time and −1 otherwise.
func (p *Problem) Direction() float64 {
	if p.Span < 0 {
		return -1
	}
	return 1
}

// The ways in which a step fails. Solvers may wrap them.
var (
	ErrNotFinite = errors.New("the solution is no longer finite")
	ErrCollapsed = errors.New("the time step collapsed")
	ErrDiverged  = errors.New("the implicit iteration did not converge")
)

// Representable shortens or lengthens the step h from time t so that t + h is
// exact, which keeps rounding out of the clock. It returns ErrCollapsed when the
// step is lost in the rounding of t, or of a run as long as span.
func Representable(t, h, span float64) (float64, error) {
	if math.IsNaN(h) || math.IsInf(h, 0) {
		return 0, ErrNotFinite
	}
	if math.Abs(h) <= max(0x1p-50*math.Abs(t), 0x1p-70*math.Abs(span)) {
		return 0, ErrCollapsed
	}
	return (t + h) - t, nil
}
