package engine

import (
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Bodies are particles, with the tracers last, and their attributes.
type Bodies struct {
	nbody.Particles
	Attributes Attributes
}

// Select returns a copy of the bodies at the given indices, in that order.
func (b *Bodies) Select(indices []int) Bodies {
	return Bodies{*b.Particles.Select(indices), b.Attributes.Select(indices)}
}

// Attribute is a named value, or a few, for each body. It follows the bodies' IDs from
// the input through edits and checkpoints to the snapshots. NaN stands for no value.
type Attribute struct {
	Name   string // with a leading dot for the engine's own, which snapshots leave out
	Width  int    // the number of values for one body
	Values []float64
}

// Of returns a view of the values of body i.
func (a *Attribute) Of(i int) []float64 { return a.Values[i*a.Width:][:a.Width] }

// Attributes is a list with distinct names.
type Attributes []Attribute

// attributesOf returns those of a file's arrays that go by body.
func attributesOf(initial *snapshots.Snapshot) (all Attributes) {
	for _, array := range initial.Extra {
		if width := extra.RowWidth(array.Shape, initial.Particles.Len()); width > 0 {
			all = append(all, Attribute{array.Name, width, array.Data})
		}
	}
	return all
}

// Named returns an attribute, or nil.
func (all Attributes) Named(name string) *Attribute {
	if i := slices.IndexFunc(all, func(a Attribute) bool { return a.Name == name }); i >= 0 {
		return &all[i]
	}
	return nil
}

// Select returns a copy for the bodies at the given indices. A negative index
// stands for a new body, which has no values.
func (all Attributes) Select(indices []int) Attributes {
	chosen := slices.Clone(all)
	for k := range chosen {
		to := &chosen[k]
		to.Values = slices.Repeat([]float64{math.NaN()}, len(indices)*to.Width)
		for i, from := range indices {
			if from >= 0 {
				copy(to.Of(i), all[k].Of(from))
			}
		}
	}
	return chosen
}

// Snapshot returns the bodies after an arrival in the order of their IDs, with their
// attributes. It may share memory with the simulation, until the next step.
func (s *Simulation) Snapshot() *snapshots.Snapshot {
	bodies := s.bodies()
	if !slices.IsSorted(bodies.ID) {
		bodies = bodies.Select(particles.ByID(s.state))
	}
	snapshot := &snapshots.Snapshot{Particles: &bodies.Particles, Time: s.now.User, Units: s.Units}
	for _, a := range s.publishStars(bodies) {
		shape := []int{bodies.Len(), a.Width}
		if a.Width == 1 {
			shape = shape[:1]
		}
		if !strings.HasPrefix(a.Name, ".") {
			snapshot.Extra = append(snapshot.Extra, snapshots.Array{Name: a.Name, Shape: shape, Data: a.Values})
		}
	}
	return snapshot
}
