// Package ahl21 is the fourth-order symplectic map of Agol, Hernandez & Langford
// (2021), whose equations are cited here, with its analytic Jacobian and the
// search for transits.
package ahl21

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/isa"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// PerBody is the number of a body's rows in the Jacobian: x, y, z, vx, vy, vz and mass.
const PerBody = 7

// Model is what a System starts from.
type Model struct {
	G         float64
	Particles *nbody.Particles

	// Kicked reports whether the pair i < j gives kicks, and is not solved as a
	// Kepler problem. Nil solves every pair.
	Kicked func(i, j int) bool

	// Seed holds the derivatives of the initial conditions, PerBody rows for each
	// body, by any parameters, one in each column. Nil carries no derivatives.
	Seed [][]float64

	ISA string // as hardware.isa; empty takes the widest
}

// body is a position and a velocity, with the digits that their sums have lost.
type body struct{ Q, Lost [6]float64 }

type pair struct{ i, j int32 }

// System is the bodies, and their derivatives, under the map.
type System struct {
	g              float64
	gm             []float64
	solved, kicked []pair
	kernels        kernels

	bodies   []body
	pairs    int64 // ordered pairs evaluated
	tangents tangents
	timed    bool // the last column is the derivative by the step's length

	acc         [][3]float64
	accTangents tangents // positions, and accelerations in the place of velocities
	exchange    exchange
}

// NewSystem returns the system at its start.
func NewSystem(m Model) *System {
	p := m.Particles
	s := &System{g: m.G, kernels: kernelsFor(isa.AtMost(m.ISA)), bodies: make([]body, p.Len())}
	for i, mass := range p.Mass {
		s.gm = append(s.gm, m.G*mass)
		for k := range 3 {
			s.bodies[i].Q[k], s.bodies[i].Q[k+3] = p.Pos[k][i], p.Vel[k][i]
		}
		for j := i + 1; j < p.Len(); j++ {
			switch {
			case mass == 0 && p.Mass[j] == 0 && m.Seed == nil: // it matters only to derivatives by mass
			case m.Kicked != nil && m.Kicked(i, j):
				s.kicked = append(s.kicked, pair{int32(i), int32(j)})
			default:
				s.solved = append(s.solved, pair{int32(i), int32(j)})
			}
		}
	}
	if m.Seed == nil {
		return s.withColumns(0)
	}
	s = s.withColumns(len(m.Seed[0]))
	for row, values := range m.Seed {
		for column, value := range values {
			if b, lane := s.tangents.cell(row/PerBody, column); row%PerBody < 6 {
				b.Value[row%PerBody][lane] = value
			} else {
				b.GM[lane] = m.G * value
			}
		}
	}
	return s
}

// withColumns returns a copy of the bodies with room for that many derivatives.
func (s *System) withColumns(columns int) *System {
	c, n := *s, len(s.bodies)
	c.bodies, c.acc = slices.Clone(s.bodies), make([][3]float64, n)
	c.tangents, c.accTangents = newTangents(n, columns), newTangents(n, columns)
	return &c
}

// load copies the state of from, with the derivatives that s has room for.
func (s *System) load(from *System) {
	copy(s.bodies, from.bodies)
	s.pairs = from.pairs
	if s.differentiates() {
		s.tangents.load(&from.tangents, len(s.bodies))
	}
}

func (s *System) differentiates() bool { return s.tangents.columns > 0 }

// relative returns coordinate k of body j less that of body i.
func (s *System) relative(i, j, k int) float64 {
	a, b := &s.bodies[i], &s.bodies[j]
	return (b.Q[k] - a.Q[k]) + (b.Lost[k] - a.Lost[k])
}

// Derivative returns an element of the Jacobian.
func (s *System) Derivative(row, column int) float64 {
	if row%PerBody < 6 {
		return s.tangents.at(row/PerBody, row%PerBody, column)
	}
	b, lane := s.tangents.cell(row/PerBody, column)
	return b.GM[lane] / s.g
}

// State implements fixedstep.Map.
func (s *System) State(dst *nbody.Particles) {
	for i := range s.bodies {
		q := &s.bodies[i].Q
		dst.Pos.Set(i, [3]float64(q[:3]))
		dst.Vel.Set(i, [3]float64(q[3:]))
	}
}

// Interactions implements fixedstep.Map.
func (s *System) Interactions() int64 { return s.pairs }

// Sync implements fixedstep.Map. It leaves out the derivatives, which the copies
// made for output do not need.
func (s *System) Sync(c *state.Codec) {
	state.SyncAs[[]bodyRecord](c, "bodies", &s.bodies)
	c.Sync("pairs", &s.pairs)
}
