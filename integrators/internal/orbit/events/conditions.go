package events

import (
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
)

// noise is the value below which the sign of a condition means nothing, as for
// the apsides of a circle. Every condition is dimensionless.
const noise = 1e-11

// Kind is what a condition watches for.
type Kind int

// Each rises through zero at the event in its comment.
const (
	Apsis    Kind = iota // periapsis
	Approach             // closest approach to a third body
	Node                 // ascending node
	Distance             // outbound
	Impact               // none; it falls through zero at the surface
	Penumbra             // exit
	Umbra                // exit
)

func (k Kind) noisy() bool { return k <= Distance }

// Condition is a function of a body's state relative to another.
type Condition struct {
	Kind        Kind
	Body, Other int
	Final       bool // the step ends at its crossing

	measure func(*forces.Scene) reading
	index   int
}

// A reading's rate is the time derivative of its value. It may be left zero where
// the value cannot dip through zero and come back quickly.
type reading struct{ value, rate float64 }

// NewApsis watches the radial velocity. The kind is Apsis or Approach.
func NewApsis(kind Kind, body, other int) Condition {
	return Condition{Kind: kind, Body: body, Other: other, measure: func(s *forces.Scene) reading {
		pos, vel := s.Between(body, other)
		return reading{value: pos.Unit().Dot(vel.Unit())}
	}}
}

// NewNode watches the height above the other body's equator.
func NewNode(body, other int) Condition {
	return Condition{Kind: Node, Body: body, Other: other, measure: func(s *forces.Scene) reading {
		pos, _ := s.Between(body, other)
		return reading{value: pos.Unit().Z}
	}}
}

// NewDistance watches for a distance between two centres.
func NewDistance(body, other int, distance float64) Condition {
	c := NewImpact(body, other, geometry.Ellipsoid{Radius: distance})
	c.Kind, c.Final = Distance, false
	return c
}

// NewImpact watches the height above the other body's surface.
func NewImpact(body, other int, surface geometry.Ellipsoid) Condition {
	return Condition{Kind: Impact, Body: body, Other: other, Final: true, measure: func(s *forces.Scene) reading {
		pos, vel := s.Between(body, other)
		height, normal := surface.Locate(pos)
		return reading{height / surface.Radius, normal.Dot(vel) / surface.Radius}
	}}
}

// NewShadow watches the edge of an occulter's Penumbra or Umbra. Radiation
// pressure is not smooth there, so it makes the condition final.
func NewShadow(kind Kind, body int, light *forces.Sunlight, occulter forces.Sphere) Condition {
	edge := geometry.Eclipse.Penumbra
	if kind == Umbra {
		edge = geometry.Eclipse.Umbra
	}
	return Condition{Kind: kind, Body: body, Other: occulter.Body, Final: light.Presses(), measure: func(s *forces.Scene) reading {
		margin := edge(light.Eclipse(s, body, occulter))
		_, toSun := s.Between(light.Sun.Body, body)
		_, toOcculter := s.Between(occulter.Body, body)
		return reading{margin.Value, margin.Sun.Dot(toSun) + margin.Body.Dot(toOcculter)}
	}}
}
