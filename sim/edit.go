package sim

import (
	"errors"
	"fmt"

	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// Edit changes, adds and removes bodies at one instant.
type Edit struct {
	Change []Change
	Add    []Addition
	Remove []int64 // IDs
}

// Change gives a body new values. What is nil stays as it is.
type Change struct {
	ID         int64
	Mass       *float64
	Pos, Vel   *[3]float64
	Attributes map[string][]float64 // a name that no body has yet becomes a new attribute
}

// Addition is a new body. It gets an ID that no body of the simulation has had.
type Addition struct {
	Mass       float64
	Pos, Vel   [3]float64
	Attributes map[string][]float64
}

// ErrRefused is wrapped by the error of an Edit that is invalid, and has changed nothing.
var ErrRefused = errors.New("the edit is refused")

// Edit changes the bodies at the present time, and returns the IDs of those added. The
// energy that it brings or takes goes into energy_removed, and does not count as error.
func (s *Simulation) Edit(edit Edit) (added []int64, err error) {
	all := engine.Edit{Remove: edit.Remove}
	for _, c := range edit.Change {
		all.Change = append(all.Change, engine.Change{ID: c.ID, Mass: c.Mass, Pos: c.Pos, Vel: c.Vel, Attributes: c.Attributes})
	}
	for _, a := range edit.Add {
		all.Add = append(all.Add, engine.Addition{Mass: a.Mass, Pos: a.Pos, Vel: a.Vel, Attributes: a.Attributes})
	}
	added, err = s.run.Edit(all)
	if _, refused := errors.AsType[*run.InputError](err); refused {
		err = fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return added, err
}
