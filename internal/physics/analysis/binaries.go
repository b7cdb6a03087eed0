package analysis

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Binary is a bound pair of mutual nearest neighbours whose orbit the next
// nearest body does not disrupt.
type Binary struct {
	IDs           [2]int64 // ascending
	Masses        [2]float64
	SemiMajorAxis float64
	Eccentricity  float64
	Period        float64 // in natural time units
	Energy        float64 // of the relative orbit; negative

	// Hard says that -Energy exceeds the mean kinetic energy of the cluster's
	// bound stars, with each binary taken as one.
	Hard bool
}

// maxPerturbation bounds a third body's tidal pull on a binary, and the field's,
// relative to the pair's own pull at apocentre. Chance pairs exceed it.
const maxPerturbation = 0.1

// relativeStates returns a function that gives body j relative to body i, from
// their group's own coordinates when they share one.
func relativeStates(p *nbody.Particles, groups []method.Group) func(i, j int) (x, v [3]float64) {
	type seat struct{ group, member int }
	seats := map[int]seat{}
	for g, group := range groups {
		for member, i := range group.Members {
			seats[i] = seat{g, member}
		}
	}
	return func(i, j int) (x, v [3]float64) {
		a, aSeated := seats[i]
		if b, bSeated := seats[j]; aSeated && bSeated && a.group == b.group {
			group := groups[a.group]
			return vec.Sub(group.Pos[b.member], group.Pos[a.member]), vec.Sub(group.Vel[b.member], group.Vel[a.member])
		}
		return vec.Sub(p.Pos.At(j), p.Pos.At(i)), vec.Sub(p.Vel.At(j), p.Vel.At(i))
	}
}

// setOrbit gives b the Kepler orbit with the pair's energy and angular
// momentum, and reports whether the pair is bound.
func (g Gravity) setOrbit(b *Binary, x, v [3]float64) bool {
	mass := b.Masses[0] + b.Masses[1]
	gm, energy := g.G*mass, vec.Dot(v, v)/2-mass*g.well(x)
	if !(energy < 0) {
		return false
	}
	a := -gm / (2 * energy)
	b.SemiMajorAxis, b.Period = a, 2*math.Pi*a*math.Sqrt(a/gm)
	b.Energy = b.Masses[0] * b.Masses[1] / mass * energy

	// e cos E and e sin E keep their digits on a circular orbit.
	b.Eccentricity = min(1, math.Hypot(1-g.G/g.well(x)/a, vec.Dot(x, v)/math.Sqrt(gm*a)))
	return true
}
