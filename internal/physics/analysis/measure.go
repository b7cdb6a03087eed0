package analysis

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/nbody"
)

// Measurement is all that one output says about the bodies. What is not defined
// for them, such as the relaxation time of three bodies, is NaN.
type Measurement struct {
	Totals
	Core

	// Lagrangian holds the radii about Centre that enclose each of Percentages of all the mass.
	Lagrangian    []float64
	InnerMeanMass float64 // of the innermost tenth of the stars

	// Bound tells, by body, whether it has negative energy in the potential and
	// the frame of the other bound bodies, and lies within TidalRadius.
	Bound          []bool
	BoundStars     int
	BoundMass      float64
	HalfMassRadius float64 // of the bound stars
	TidalRadius    float64 // +Inf without tides
	Dispersion     float64 // one-dimensional, of the bound stars, without the motion inside binaries
	RelaxationTime float64 // at HalfMassRadius, in natural time units

	Binaries     []Binary
	HardBinaries int
	BinaryEnergy float64 // of the hard binaries; Energy minus this is the cluster's own

	BinaryPotential float64 // their share of Potential
}

// Percentages lists the Lagrangian radii that are measured.
func Percentages() []int { return []int{1, 5, 10, 25, 50, 75, 90} }

// Measure takes every measurement of p. Its arguments are those of Totals.
func (g Gravity) Measure(p *nbody.Particles, groups []method.Group) (*Measurement, error) {
	totals, err := g.Totals(p, groups)
	if err != nil {
		return nil, err
	}
	neighbours := surveyOf(p)
	m := &Measurement{Totals: *totals, Core: neighbours.core()}
	m.Binaries = g.binaries(neighbours, groups)
	all := profileAbout(p, m.Centre)
	for _, percentage := range Percentages() {
		m.Lagrangian = append(m.Lagrangian, all.holding(float64(percentage)/100).radius())
	}
	inner := profile{all.shells[:(len(all.shells)+9)/10], p.Mass}
	m.InnerMeanMass = inner.mass() / float64(len(inner.shells))

	bound, err := g.remnantOf(p, m)
	if err != nil {
		return nil, err
	}
	m.describe(bound, all)
	return m, nil
}

// describe fills in what concerns the bound stars. It overwrites all.
func (m *Measurement) describe(r *remnant, all profile) {
	m.Bound = make([]bool, r.bodies.Len())
	kinetic := 0.0
	for _, i := range r.members {
		m.Bound[i] = true
		kinetic += r.bodies.Mass[i] * r.kinetic(i)
	}
	bound := profile{slices.DeleteFunc(all.shells, func(s shell) bool { return !m.Bound[s.index] }), all.masses}
	m.BoundStars, m.BoundMass, m.TidalRadius = len(bound.shells), r.mass, r.tidal
	m.HalfMassRadius = bound.holding(0.5).radius()
	m.Dispersion = math.Sqrt(2 * kinetic / (3 * r.mass))

	// Spitzer's (1987) time, with the Coulomb logarithm of Giersz & Heggie (1994).
	m.RelaxationTime = math.NaN()
	if n := float64(m.BoundStars); math.Log(0.11*n) >= 1 {
		m.RelaxationTime = 0.138 * n / math.Log(0.11*n) * m.HalfMassRadius * math.Sqrt(m.HalfMassRadius/(r.G*r.mass))
	}

	systems := m.BoundStars
	for _, b := range m.Binaries {
		if m.Bound[b.bodies[0]] && m.Bound[b.bodies[1]] {
			systems--
		}
	}
	for k := range m.Binaries {
		b := &m.Binaries[k]
		if b.Hard = -b.Energy > kinetic/float64(max(systems, 1)); b.Hard {
			m.HardBinaries++
			m.BinaryEnergy += b.Energy
			m.BinaryPotential += b.potential
		}
	}
}
