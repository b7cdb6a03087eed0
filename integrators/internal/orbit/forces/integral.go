package forces

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Integral returns the quantity that the motion conserves, or false under drag
// or radiation pressure. It is the energy, less the planet's rate of rotation
// times the angular momentum about its axis if its field is not axisymmetric.
//
// The bodies with mass give it in their barycentric frame, times G. Where the
// centre alone has mass, it is the sum of the tracers' integrals per unit mass.
func (s *System) Integral(scene *Scene) (float64, bool) {
	if s.Drag != nil || s.Sunlight.Presses() {
		return 0, false
	}
	rate := 0.0
	if s.Field != nil && !s.Field.Axisymmetric() {
		rate = s.Planet.Rate
	}
	origin, drift := s.Barycentre(scene)
	total := 0.0
	for body, weight := range s.GM {
		if s.Massive == 1 && body != s.Centre {
			weight = 1
		}
		if weight == 0 {
			continue
		}
		pos, vel := scene.Pos[body].Sub(origin), scene.Vel[body].Sub(drift)
		specific := vel.Dot(vel)/2 - rate*pos.Cross(vel).Z
		for source, gm := range s.GM[:min(body, s.Massive)] {
			specific -= gm / scene.Pos[body].Sub(scene.Pos[source]).Norm()
		}
		if s.Field != nil && body != s.Centre {
			specific += s.Field.Potential(s.Planet.Turn(scene.Time).Undo(scene.Pos[body]))
		}
		total += weight * specific
	}
	return total, true
}

// Barycentre returns the position and velocity of the centre of mass of a scene.
func (s *System) Barycentre(scene *Scene) (pos, vel xyz.Vec) {
	total := 0.0
	for _, gm := range s.GM[:s.Massive] {
		total += gm
	}
	for body, gm := range s.GM[:s.Massive] {
		pos, vel = pos.Plus(gm/total, scene.Pos[body]), vel.Plus(gm/total, scene.Vel[body])
	}
	return pos, vel
}

// Timescale returns the time in which a relative orbit changes much.
func Timescale(gm float64, pos, vel xyz.Vec) float64 {
	r := pos.Norm()
	return r / math.Sqrt(max(vel.Dot(vel), gm/r))
}
