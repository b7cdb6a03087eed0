// Package analysis measures a set of bodies at one instant: its conserved
// quantities, its structure and its binaries. A measurement depends on that
// instant alone, so a resumed run gives the same bits.
package analysis

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Gravity is the law under which bodies are measured.
type Gravity struct {
	G, Softening float64
	Field        nbody.Field // nil without external fields
	Backend      backend.Backend

	Gas      nbody.Field // the part of Field that belongs to the cluster, and binds its stars; may be nil
	Comoving bool        // Field is the tide about the cluster, which has no orbit in it
}

// Totals holds the sums over all bodies. Tracers add nothing to them.
type Totals struct {
	Mass                         float64
	Kinetic, Potential, External float64
	Energy                       float64 // the sum of the three
	Momentum, AngularMomentum    [3]float64

	// InternalKinetic is the kinetic energy in the frame of the centre of mass.
	InternalKinetic float64

	// Potentials holds the potential of the other bodies at each body, tracers
	// included, without the external field.
	Potentials []float64
}

// VirialRatio returns InternalKinetic over -Potential, which is 1/2 in
// equilibrium, or 0 when fewer than two bodies have mass.
func (t *Totals) VirialRatio() float64 {
	if t.Potential == 0 {
		return 0
	}
	return -t.InternalKinetic / t.Potential
}

// Totals sums over p, whose bodies with mass come before its tracers, with one
// potential sum on the back end. Groups, which may be nil, supply the
// separations that absolute coordinates have rounded.
func (g Gravity) Totals(p *nbody.Particles, groups []method.Group) (*Totals, error) {
	set := g.set(p)
	if err := g.Backend.Sum(backend.Potential, set, nil, backend.Params{Softening: g.Softening}); err != nil {
		return nil, err
	}
	var mass, kinetic, potential, external twofold.Total
	var momentum, angular [3]twofold.Total
	for i, m := range p.Mass[:set.Massive] {
		x, v := p.Pos.At(i), p.Vel.At(i)
		mass.Add(m)
		kinetic.Add(m * vec.Dot(v, v) / 2)
		potential.Add(m * set.Out[0][i] / 2)
		if g.Field != nil {
			external.Add(m * g.Field.Potential(x))
		}
		for k, l := range vec.Cross(x, v) {
			momentum[k].Add(m * v[k])
			angular[k].Add(m * l)
		}
	}
	for _, group := range groups {
		potential.Add(g.roundingOf(p, group, func(_, _ int) bool { return true }))
	}

	t := &Totals{
		Mass: mass.Value(), Kinetic: kinetic.Value(), Potential: potential.Value(), External: external.Value(),
		Energy: twofold.Combined(kinetic, potential, external), Potentials: set.Out[0],
	}
	for k := range 3 {
		t.Momentum[k], t.AngularMomentum[k] = momentum[k].Value(), angular[k].Value()
	}
	var internal twofold.Total
	for i, m := range p.Mass[:set.Massive] {
		v := vec.Sub(p.Vel.At(i), vec.Scale(1/t.Mass, t.Momentum))
		internal.Add(m * vec.Dot(v, v) / 2)
	}
	t.InternalKinetic = internal.Value()
	return t, nil
}

// set prepares a potential sum over p.
func (g Gravity) set(p *nbody.Particles) *backend.Set {
	set := &backend.Set{Massive: particles.Massive(p), GM: make([]float64, p.Len()), Pos: p.Pos}
	set.Out[0] = make([]float64, p.Len())
	for i, m := range p.Mass {
		set.GM[i] = g.G * m
	}
	return set
}

// roundingOf returns a group's potential energy from its relative coordinates
// minus that from its absolute ones, for the pairs that count.
func (g Gravity) roundingOf(p *nbody.Particles, group method.Group, counts func(i, j int) bool) float64 {
	difference := 0.0
	for a, i := range group.Members {
		for b, j := range group.Members[:a] {
			if masses := p.Mass[i] * p.Mass[j]; masses > 0 && counts(i, j) {
				difference += masses * (g.well(vec.Sub(p.Pos.At(i), p.Pos.At(j))) - g.well(vec.Sub(group.Pos[a], group.Pos[b])))
			}
		}
	}
	return difference
}

// well returns minus the potential of a unit mass at separation x.
func (g Gravity) well(x [3]float64) float64 {
	return g.G / math.Sqrt(vec.Dot(x, x)+g.Softening*g.Softening)
}
