package method

// Editor is an Integrator whose bodies can change in mid-run, at a cost that follows
// the bodies touched. Its method says so in Features.Edits; the others are restarted.
type Editor interface {
	// Edit applies a valid edit at a time after the start, which StateAt has just written.
	// From then on the integrator is as if New had built it from edit.Setup, and had
	// then loaded its state.
	Edit(edit *Edit) error
}

// Unbroken is an Integrator that can be neither edited nor restarted, because it
// would lose the history of its derivatives or of its own forces.
type Unbroken interface{ CannotRestart() }

// Removed stands in Edit.Index for a body that is gone.
const Removed = -1

// Edit changes, adds and removes bodies. Some body has mass both before and after.
// A body that becomes a tracer, or ceases to be one, is removed and added.
type Edit struct {
	Time float64

	// Setup is the integrator's own, but for the bodies and their radii. Those are the
	// ones after the edit, at Time.
	Setup Setup

	Index   []int32 // each body's index after the edit, by its index before; or Removed
	Changes []Change
	Added   []int32 // indices after the edit
}

// Change names a body that has a new mass, radius, position or velocity.
type Change struct {
	Body int32 // its index before the edit

	// Pos and Vel are what the edit adds. With them, the members of a group keep the
	// digits that absolute coordinates lose.
	Pos, Vel [3]float64
}

// Moves reports whether the position or the velocity changes.
func (c *Change) Moves() bool { return c.Pos != [3]float64{} || c.Vel != [3]float64{} }

// Touched returns the indices, before the edit, of the bodies that change or go.
func (e *Edit) Touched() (bodies []int32) {
	for _, c := range e.Changes {
		bodies = append(bodies, c.Body)
	}
	for body, index := range e.Index {
		if index == Removed {
			bodies = append(bodies, int32(body))
		}
	}
	return bodies
}

// Renumbers reports whether bodies come or go.
func (e *Edit) Renumbers() bool { return len(e.Added) > 0 || len(e.Index) != e.Setup.Particles.Len() }

// Renumber replaces indices before the edit by those after it, and drops the removed.
func (e *Edit) Renumber(bodies []int32) []int32 {
	kept := bodies[:0]
	for _, body := range bodies {
		if index := e.Index[body]; index != Removed {
			kept = append(kept, index)
		}
	}
	return kept
}
