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

	// Systems holds every body once, by itself or in its multiple. Tracers come last.
	Systems []System

	// Bound tells, by body, whether its system has negative energy in the potential and
	// the frame of the bound systems, and lies within TidalRadius.
	CentreVelocity [3]float64 // of that frame
	Bound          []bool
	BoundStars     int
	BoundMass      float64
	HalfMassRadius float64 // of the bound stars
	TidalRadius    float64 // +Inf without tides
	Dispersion     float64 // one-dimensional, of the bound stars, without the motion inside multiples
	MeanKinetic    float64 // of the bound systems
	RelaxationTime float64 // at HalfMassRadius, in natural time units

	Binaries     []Binary
	HardBinaries int
	BinaryEnergy float64 // of the hard binaries; Energy minus this is the cluster's own
}

// Percentages lists the Lagrangian radii that are measured.
func Percentages() []int { return []int{1, 5, 10, 25, 50, 75, 90} }

// Measure takes every measurement of p. Its arguments are those of Totals.
func (g Gravity) Measure(p *nbody.Particles, groups []method.Group) (*Measurement, error) {
	totals, err := g.Totals(p, groups)
	if err != nil {
		return nil, err
	}
	m := &Measurement{Totals: *totals}
	bodies := surveyOf(p)
	found := g.findSystems(bodies, totals.Potentials, groups)
	m.Systems, m.Binaries = found.systems, found.binaries
	if len(found.points) > densityNeighbours {
		m.Core = found.core()
	} else {
		m.Core = bodies.core()
	}
	all := profileAbout(p, m.Centre)
	for _, percentage := range Percentages() {
		m.Lagrangian = append(m.Lagrangian, all.holding(float64(percentage)/100).radius())
	}
	inner := profile{all.shells[:(len(all.shells)+9)/10], p.Mass}
	m.InnerMeanMass = inner.mass() / float64(len(inner.shells))

	potentials := make([]float64, len(m.Systems))
	for k := range m.Systems {
		potentials[k] = m.Systems[k].Potential
	}
	bound, err := g.remnantOf(found.Particles, potentials, m.Core)
	if err != nil {
		return nil, err
	}
	m.describe(bound, all)
	return m, nil
}

// describe fills in what concerns the bound stars. It overwrites all.
func (m *Measurement) describe(r *remnant, all profile) {
	m.Bound, m.CentreVelocity = make([]bool, len(m.Potentials)), r.velocity
	kinetic, systems := 0.0, 0
	for _, k := range r.members {
		for _, i := range m.Systems[k].Members {
			m.Bound[i] = true
		}
		if mass := m.Systems[k].Mass; mass > 0 {
			kinetic, systems = kinetic+mass*r.kinetic(k), systems+1
		}
	}
	bound := profile{slices.DeleteFunc(all.shells, func(s shell) bool { return !m.Bound[s.index] }), all.masses}
	m.BoundStars, m.BoundMass, m.TidalRadius = len(bound.shells), r.mass, r.tidal
	m.HalfMassRadius = bound.withoutDominant().holding(0.5).radius()
	m.Dispersion = math.Sqrt(2 * kinetic / (3 * r.mass))

	// Spitzer's (1987) time, with the Coulomb logarithm of Giersz & Heggie (1994).
	m.RelaxationTime = math.NaN()
	if n := float64(m.BoundStars); math.Log(0.11*n) >= 1 {
		m.RelaxationTime = 0.138 * n / math.Log(0.11*n) * m.HalfMassRadius * math.Sqrt(m.HalfMassRadius/(r.G*r.mass))
	}

	m.MeanKinetic = kinetic / float64(max(systems, 1))
	for k := range m.Binaries {
		b := &m.Binaries[k]
		if b.Hard = -b.Energy > m.MeanKinetic; b.Hard {
			m.HardBinaries++
			m.BinaryEnergy += b.Energy
		}
	}
}
