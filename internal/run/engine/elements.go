package engine

import (
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/kepler"
)

// Orbit is the osculating orbit of one body.
type Orbit struct {
	ID int64
	kepler.Elements
	Period float64 // in the user's unit; infinite when unbound
}

// Orbits returns the bodies' orbits after an arrival, in the frame that
// output.elements names. Tracers come last, also in the order of Jacobi elements.
func (s *Simulation) Orbits() []Orbit {
	p, frame := s.state, s.Config.Output.Elements
	heaviest := slices.Index(p.Mass, slices.Max(p.Mass))
	whole, inner := particles.Centre(p), particles.Point{}
	var orbits []Orbit
	for i := range p.Len() {
		body, about := particles.At(p, i), inner
		inner = inner.With(body)
		mass := inner.Mass
		switch frame {
		case "primary":
			about = particles.At(p, heaviest)
			mass = about.Mass + body.Mass
		case "barycentric":
			// The other bodies, taken as one, pull as this mass at the centre would.
			others := 1 - body.Mass/whole.Mass
			about, mass = whole, whole.Mass*others*others*others
		}
		if about.Mass > 0 && mass > 0 && body.Pos != about.Pos {
			mu := s.Units.G * mass
			elements := kepler.ElementsOf(mu, vec.Sub(body.Pos, about.Pos), vec.Sub(body.Vel, about.Vel))
			orbits = append(orbits, Orbit{p.ID[i], elements, elements.Period(mu) / s.Clock.factor})
		}
	}
	return orbits
}
