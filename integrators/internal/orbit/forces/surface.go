package forces

import (
	"github.com/firn-nbody/firn/integrators/internal/orbit/atmosphere"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Drag is the resistance of an atmosphere that turns with the planet.
type Drag struct {
	Air        atmosphere.Profile
	Kilometres float64 // in one unit of length

	// Factor is ½·C_D·A/m, in units that give an inverse length when multiplied by kg/m³.
	Factor float64
}

// wind returns a craft's velocity through the air.
func wind(planet *Planet, pos, vel xyz.Vec) xyz.Vec {
	return xyz.Vec{X: vel.X + planet.Rate*pos.Y, Y: vel.Y - planet.Rate*pos.X, Z: vel.Z}
}

func (d *Drag) acceleration(planet *Planet, pos, vel xyz.Vec) xyz.Vec {
	height, _ := planet.Locate(pos)
	density, _ := d.Air.At(height * d.Kilometres)
	u := wind(planet, pos, vel)
	return u.Scale(-d.Factor * density * u.Norm())
}

// gradients returns the derivatives of the acceleration by the position and the velocity.
func (d *Drag) gradients(planet *Planet, pos, vel xyz.Vec) (byPos, byVel xyz.Mat) {
	height, normal := planet.Locate(pos)
	density, slope := d.Air.At(height * d.Kilometres)
	u := wind(planet, pos, vel)
	byVel = xyz.Diagonal(u.Norm()).Plus(1, xyz.Outer(u, u.Unit())).Scale(-d.Factor * density)
	byPos = xyz.Outer(u, normal).Scale(-d.Factor * density * u.Norm() * slope * d.Kilometres)
	// The wind changes across the rotating air.
	byPos = byPos.Plus(planet.Rate, xyz.Outer(byVel.X, xyz.Vec{Y: 1})).Plus(-planet.Rate, xyz.Outer(byVel.Y, xyz.Vec{X: 1}))
	return byPos, byVel
}

// Sphere is a body with a size.
type Sphere struct {
	Body   int
	Radius float64
}

// Shade is where a craft stands in the shadows.
type Shade int

// From light to dark.
const (
	Sunlit Shade = iota
	Penumbra
	Umbra
)

// Sunlight is the Sun, what may hide it, and its pressure on a sphere.
type Sunlight struct {
	Sun       Sphere
	Occulters []Sphere

	// Pressure is the acceleration in full light times the square of the distance
	// from the Sun. It is zero when only the shadows are of interest.
	Pressure float64
}

// Presses reports whether there is radiation pressure. The receiver may be nil.
func (s *Sunlight) Presses() bool { return s != nil && s.Pressure != 0 }

// Eclipse returns the Sun and an occulter as a craft sees them.
func (s *Sunlight) Eclipse(scene *Scene, craft int, occulter Sphere) geometry.Eclipse {
	disc := func(sphere Sphere) geometry.Disc {
		return geometry.Disc{To: scene.Pos[sphere.Body].Sub(scene.Pos[craft]), Radius: sphere.Radius}
	}
	return geometry.NewEclipse(disc(s.Sun), disc(occulter))
}

// light returns the fraction of the Sun that a craft sees past all occulters but one.
func (s *Sunlight) light(scene *Scene, craft int, shade Shade, except int) float64 {
	switch shade {
	case Sunlit:
		return 1
	case Umbra:
		return 0
	}
	light := 1.0
	for i, occulter := range s.Occulters {
		if i != except {
			light *= s.Eclipse(scene, craft, occulter).Light().Value
		}
	}
	return light
}

func (s *Sunlight) unshaded(away xyz.Vec) xyz.Vec {
	r := away.Norm()
	return away.Scale(s.Pressure / (r * r * r))
}

func (s *Sunlight) acceleration(scene *Scene, craft int, shade Shade) xyz.Vec {
	return s.unshaded(scene.Pos[craft].Sub(scene.Pos[s.Sun.Body])).Scale(s.light(scene, craft, shade, -1))
}

// couple appends the derivatives of the acceleration.
func (s *Sunlight) couple(linear []coupling, scene *Scene, craft int, shade Shade) []coupling {
	sun := s.Sun.Body
	away := scene.Pos[craft].Sub(scene.Pos[sun])
	bySun := tide(away, 0).Scale(s.Pressure * s.light(scene, craft, shade, -1))
	if shade == Penumbra {
		for i, occulter := range s.Occulters {
			// The eclipse's vectors point away from the craft, hence the sign.
			push, light := s.unshaded(away).Scale(-s.light(scene, craft, shade, i)), s.Eclipse(scene, craft, occulter).Light()
			bySun = bySun.Plus(1, xyz.Outer(push, light.Sun))
			linear = append(linear, coupling{body: craft, other: occulter.Body, source: sun, byPos: xyz.Outer(push, light.Body)})
		}
	}
	return append(linear, coupling{body: craft, other: sun, source: sun, byPos: bySun})
}
