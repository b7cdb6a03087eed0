package engine

import (
	"math"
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
			x, v := vec.Sub(body.Pos, about.Pos), vec.Sub(body.Vel, about.Vel)
			r := vec.Norm(x)
			elements := withoutNoise(kepler.ElementsOf(mu, x, v), 0x1p-49*(vec.Norm(body.Pos)/r+vec.Norm(body.Vel)*math.Sqrt(r/mu)))
			orbits = append(orbits, Orbit{p.ID[i], elements, elements.Period(mu) / s.Clock.factor})
		}
	}
	return orbits
}

// withoutNoise applies the conventions for a circle and for the x-y plane to an orbit that is
// off them by no more than the rounding of coordinates, which is large for a moon far from the origin.
func withoutNoise(el kepler.Elements, noise float64) kepler.Elements {
	noise = min(noise, 1e-8)
	if sin, cos := math.Sincos(el.Inclination); sin < noise && el.Node != 0 {
		el.Pericentre = math.Mod(el.Pericentre+math.Copysign(el.Node, cos)+2*math.Pi, 2*math.Pi)
		el.Inclination, el.Node = math.Acos(math.Copysign(1, cos)), 0
	}
	if el.Eccentricity < noise {
		el.MeanAnomaly = math.Remainder(el.MeanAnomaly+el.Pericentre, 2*math.Pi)
		el.Eccentricity, el.Pericentre = 0, 0
	}
	return el
}
