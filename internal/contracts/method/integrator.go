package method

import (
	"context"
	"fmt"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// Integrator follows one orbit, which depends on its Setup alone: never on the
// times asked for, the thread count, or a checkpoint and resume. The times asked
// for never go back. One that holds resources also implements io.Closer.
type Integrator interface {
	// Advance takes the method's own steps towards t and reports whether
	// StateAt(t) can now be answered. It returns early, with ready false, after
	// some milliseconds of work or one step, whichever is longer. If ctx ends
	// inside a long step, it may undo that step and return ctx.Err(). After a nil
	// error or ctx.Err() the integrator is fit for a checkpoint.
	Advance(ctx context.Context, t float64) (ready bool, err error)

	// Time returns how far the steps have come, for progress and messages.
	Time() float64

	// StateAt writes positions and velocities at exactly t into dst, a clone of
	// Setup.Particles, from dense output or a stepped copy.
	StateAt(t float64, dst *nbody.Particles) error

	// Interactions returns the ordered pairs evaluated so far, N² for a full sum.
	Interactions() int64

	// Sync saves the whole state to c, or loads it into an integrator that New has
	// just built from the same Setup.
	Sync(c *state.Codec)
}

// Failure ends a run whose state turned non-finite or whose step collapsed.
type Failure struct {
	Time    float64
	IDs     []int64 // the bodies at fault, where known
	Problem string  // such as "the time step collapsed"
	Advice  string  // a setting to change, such as "set gravity.softening above 0"
}

func (f *Failure) Error() string {
	who := ""
	if len(f.IDs) > 0 {
		who = fmt.Sprintf(" for IDs %v", f.IDs)
	}
	return fmt.Sprintf("%s%s at t = %.9g; %s", f.Problem, who, f.Time, f.Advice)
}

// Contact is returned by Advance when two bodies touch, at a Time not beyond the
// one asked for. StateAt(Time) is ready; the integrator cannot go further until
// an edit has merged them.
type Contact struct {
	Time   float64
	Bodies [2]int // indices into Setup.Particles
}

func (c *Contact) Error() string { return fmt.Sprintf("two bodies touch at t = %.9g", c.Time) }

// Halt is returned by Advance when the orbit ends by itself, as on an impact, at
// a Time not beyond the one asked for. StateAt(Time) is ready, and the run
// finishes normally there.
type Halt struct {
	Time   float64
	Reason string
}

func (h *Halt) Error() string { return fmt.Sprintf("%s at t = %.9g", h.Reason, h.Time) }
