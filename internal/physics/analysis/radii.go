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
