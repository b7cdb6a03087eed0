// Package forces is the equation of motion of bodies about a planet: point
// masses, its harmonic field, drag and radiation pressure, with their variations.
//
// The state holds every body but the centre, relative to the centre, so a
// satellite keeps its digits however far its planet is from the origin. Every
// force has a reaction, so the barycentre moves uniformly and places the centre.
package forces

import (
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/integrators/internal/orbit/harmonics"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/ode"
)

// System describes the bodies and what acts on them. Bodies are named by their index.
type System struct {
	Gravity *general.Gravity // the point masses
	GM      []float64
	Massive int // the bodies with mass come first

	Centre int   // it has mass
	Craft  []int // the bodies that feel drag and radiation

	Planet       Planet
	Field, Zonal *harmonics.Field // the centre's field and its cheap part; either may be nil
	Drag         *Drag            // may be nil
	Sunlight     *Sunlight        // may be nil

	Matrix Matrix
}

// PointMasses returns the system with no other force, centred on body 0.
func PointMasses(gravity *general.Gravity) System {
	return System{Gravity: gravity, GM: gravity.GM, Massive: gravity.Massive}
}

// Planet is the figure of the centre, which turns uniformly about the z axis.
type Planet struct {
	geometry.Ellipsoid
	Rate, Angle float64 // in radians; the angle is that of its prime meridian at t = 0
}

// Turn returns the rotation from the planet's frame to the inertial one.
func (p *Planet) Turn(t float64) xyz.Turn { return xyz.TurnBy(p.Angle + p.Rate*t) }

// Scene is the bodies at one time, relative to the centre.
type Scene struct {
	Time     float64
	Pos, Vel []xyz.Vec

	// If set, Near holds each body's position relative to the one in References.
	// It has the digits that Pos loses for a close pair far from the centre.
	References []int
	Near       []xyz.Vec
}

// apart returns the position of a body relative to another, as exactly as it is known.
func (s *Scene) apart(body, other int) xyz.Vec {
	switch {
	case s.References == nil:
	case s.References[body] == other:
		return s.Near[body]
	case s.References[other] == body:
		return s.Near[other].Scale(-1)
	}
	return s.Pos[body].Sub(s.Pos[other])
}

// Between returns the state of a body relative to another.
func (s *Scene) Between(body, other int) (pos, vel xyz.Vec) {
	return s.Pos[body].Sub(s.Pos[other]), s.Vel[body].Sub(s.Vel[other])
}

// Model is a System as an ode.SecondOrder. It is for one goroutine.
type Model struct {
	System

	// Shade is the light on each craft. Whoever steps the equation changes it at
	// the edges of a shadow, so that the force is smooth within every step.
	Shade []Shade

	// FieldCalls counts the evaluations of the equation with the full harmonic field.
	FieldCalls int64

	scene     Scene
	extra     []xyz.Vec
	flat, sum []float64 // by body, the centre included
	linear    []coupling
}

// New returns the equation of a system.
func New(system System) *Model {
	n := len(system.GM)
	m := &Model{
		System: system, Shade: make([]Shade, len(system.Craft)),
		extra: make([]xyz.Vec, n), flat: make([]float64, 3*n), sum: make([]float64, 3*n),
	}
	m.scene = m.NewScene()
	return m
}

// NewScene returns a scene with room for the bodies.
func (s *System) NewScene() Scene {
	return Scene{Pos: make([]xyz.Vec, len(s.GM)), Vel: make([]xyz.Vec, len(s.GM))}
}

// Size returns the number of components of x that are positions.
func (s *System) Size() int { return 3 * (len(s.GM) - 1) }

// Body returns the body at vector i of the state.
func (s *System) Body(i int) int {
	if i >= s.Centre {
		return i + 1
	}
	return i
}

// Load sets a scene from a state.
func (s *System) Load(scene *Scene, t float64, x, v []float64) {
	scene.Time = t
	for i := range len(s.GM) - 1 {
		scene.Pos[s.Body(i)], scene.Vel[s.Body(i)] = xyz.At(x, i), xyz.At(v, i)
	}
}

// Store sets the bodies' part of a state from a scene, whose centre need not be at the origin.
func (s *System) Store(scene *Scene, x, v []float64) {
	for i := range len(s.GM) - 1 {
		pos, vel := scene.Between(s.Body(i), s.Centre)
		pos.Put(x, i)
		vel.Put(v, i)
	}
}

// Acceleration implements ode.SecondOrder. The variations are optional in x.
func (m *Model) Acceleration(t float64, x, v, a []float64) {
	m.accelerate(m.Field, t, x, v, a)
	m.FieldCalls++
	if size := m.Size(); len(x) > size {
		m.Vary(&m.scene, x[size:], v[size:], a[size:])
	}
}

func (m *Model) accelerate(field *harmonics.Field, t float64, x, v, a []float64) {
	m.Load(&m.scene, t, x, v)
	for i, pos := range m.scene.Pos {
		pos.Put(m.flat, i)
	}
	m.Gravity.Acceleration(t, m.flat, nil, m.sum)
	m.perturb(field, &m.scene)
	centre := xyz.At(m.sum, m.Centre).Add(m.extra[m.Centre])
	for i := range len(m.GM) - 1 {
		body := m.Body(i)
		xyz.At(m.sum, body).Add(m.extra[body].Sub(centre)).Put(a, i)
	}
}

// perturb sets extra to all that is not the attraction of point masses.
func (m *Model) perturb(field *harmonics.Field, scene *Scene) {
	clear(m.extra)
	if field != nil {
		turn := m.turnOf(field, scene.Time)
		for body, pos := range scene.Pos {
			if body != m.Centre {
				m.push(body, m.Centre, turn.Apply(field.Acceleration(turn.Undo(pos))))
			}
		}
	}
	for c, body := range m.Craft {
		if m.Drag != nil {
			m.push(body, m.Centre, m.Drag.acceleration(&m.Planet, scene.Pos[body], scene.Vel[body]))
		}
		if sun := m.Sunlight; sun.Presses() {
			m.push(body, sun.Sun.Body, sun.acceleration(scene, body, m.Shade[c]))
		}
	}
}

func (s *System) turnOf(field *harmonics.Field, t float64) xyz.Turn {
	if field.Axisymmetric() {
		return xyz.Turn{Cos: 1}
	}
	return s.Planet.Turn(t)
}

// push accelerates a body, and lets the source of the force recoil.
func (m *Model) push(body, source int, acceleration xyz.Vec) {
	m.extra[body] = m.extra[body].Add(acceleration)
	if m.GM[body] > 0 {
		m.extra[source] = m.extra[source].Plus(-m.GM[body]/m.GM[source], acceleration)
	}
}

// Approximation returns the equation with only the zonal part of the field, or
// nil if that would save nothing.
func (m *Model) Approximation() ode.SecondOrder {
	if m.Zonal == nil {
		return nil
	}
	return ode.SecondOrderFunc(func(t float64, x, v, a []float64) { m.accelerate(m.Zonal, t, x, v, a) })
}

// Attraction returns G times the mass of the centre and of the body at vector i.
func (m *Model) Attraction(i int) float64 { return m.GM[m.Centre] + m.GM[m.Body(i)] }
