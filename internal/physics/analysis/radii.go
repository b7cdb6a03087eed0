package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// shell is a body with mass at some distance from a centre.
type shell struct {
	radius float64
	index  int
}

// profile is the bodies with mass in order of distance from a centre.
type profile struct {
	shells []shell
	masses []float64 // by index
}

func profileAbout(p *nbody.Particles, centre [3]float64) profile {
	shells := make([]shell, 0, particles.Massive(p))
	for i, m := range p.Mass {
		if m > 0 {
			shells = append(shells, shell{vec.Norm(vec.Sub(p.Pos.At(i), centre)), i})
		}
	}
	slices.SortFunc(shells, func(a, b shell) int { return cmp.Compare(a.radius, b.radius) })
	return profile{shells, p.Mass}
}

// holding returns the innermost shells that hold a fraction of the mass.
func (p profile) holding(fraction float64) profile {
	// The margin keeps rounding from taking one equal mass too many.
	missing := fraction * p.mass() * (1 - 1e-9)
	for count, s := range p.shells {
		if missing -= p.masses[s.index]; missing <= 0 {
			return profile{p.shells[:count+1], p.masses}
		}
	}
	return p
}

func (p profile) mass() float64 {
	var mass twofold.Total
	for _, s := range p.shells {
		mass.Add(p.masses[s.index])
	}
	return mass.Value()
}

// radius returns the distance of the outermost shell, or NaN without one.
func (p profile) radius() float64 {
	if len(p.shells) == 0 {
		return math.NaN()
	}
	return p.shells[len(p.shells)-1].radius
}

// LagrangianRadii returns, for each fraction, the distance from centre of the
// body with which the enclosed mass reaches that fraction of the total.
func LagrangianRadii(p *nbody.Particles, centre [3]float64, fractions ...float64) []float64 {
	all := profileAbout(p, centre)
	radii := make([]float64, len(fractions))
	for k, fraction := range fractions {
		radii[k] = all.holding(fraction).radius()
	}
	return radii
}

// halfMassRadius is that of profileAbout, found by selection instead of a sort.
func halfMassRadius(p *nbody.Particles, centre [3]float64) float64 {
	shells := make([]point, particles.Massive(p))
	missing := 0.0
	for i := range shells {
		shells[i] = point{[3]float64{vec.Norm(vec.Sub(p.Pos.At(i), centre))}, i}
		missing += p.Mass[i] * (1 - 1e-9) / 2
	}
	for len(shells) > 1 {
		middle, inner := len(shells)/2, 0.0
		selectPoint(shells, middle, 0)
		for _, s := range shells[:middle] {
			inner += p.Mass[s.index]
		}
		if inner >= missing {
			shells = shells[:middle]
		} else {
			shells, missing = shells[middle:], missing-inner
		}
	}
	return shells[0].pos[0]
}

// withoutDominant leaves out a body that holds half of the mass by itself, as a black
// hole may. The half-mass radius would otherwise be its distance from the centre.
func (p profile) withoutDominant() profile {
	half := p.mass() / 2
	if k := slices.IndexFunc(p.shells, func(s shell) bool { return p.masses[s.index] >= half }); k >= 0 && len(p.shells) > densityNeighbours {
		p.shells = slices.Delete(slices.Clone(p.shells), k, k+1)
	}
	return p
}
