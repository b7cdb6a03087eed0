package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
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

	bodies    [2]int
	potential float64
}

// maxPerturbation bounds a third body's tidal pull on a binary, and the field's,
// relative to the pair's own pull at apocentre. Chance pairs exceed it.
const maxPerturbation = 0.1

// binaries returns the binaries in order of ID.
func (g Gravity) binaries(s *survey, groups []method.Group) []Binary {
	if len(s.points) < 2 {
		return nil
	}
	for k := range s.points {
		if at := &s.points[k]; s.closest[at.index] < 0 {
			s.finder.search(s.tree, at, 1)
			s.closest[at.index] = s.finder.indices[0]
		}
	}
	relative := relativeStates(s, groups)
	var found []Binary
	for k := range s.points {
		i := s.points[k].index
		j := s.closest[i]
		if s.closest[j] != i || s.ID[i] >= s.ID[j] {
			continue
		}
		x, v := relative(i, j)
		b := Binary{IDs: [2]int64{s.ID[i], s.ID[j]}, Masses: [2]float64{s.Mass[i], s.Mass[j]}, bodies: [2]int{i, j}}
		if g.setOrbit(&b, x, v) && g.perturbation(s, &s.points[k], &b) < maxPerturbation {
			found = append(found, b)
		}
	}
	slices.SortFunc(found, func(a, b Binary) int { return cmp.Compare(a.IDs[0], b.IDs[0]) })
	return found
}

// relativeStates returns a function that gives body j relative to body i, from
// their group's own coordinates when they share one.
func relativeStates(s *survey, groups []method.Group) func(i, j int) (x, v [3]float64) {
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
		return vec.Sub(s.Pos.At(j), s.Pos.At(i)), vec.Sub(s.Vel.At(j), s.Vel.At(i))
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
	b.potential = -b.Masses[0] * b.Masses[1] * g.well(x)

	// e cos E and e sin E keep their digits on a circular orbit.
	b.Eccentricity = min(1, math.Hypot(1-g.G/g.well(x)/a, vec.Dot(x, v)/math.Sqrt(gm*a)))
	return true
}

func (g Gravity) perturbation(s *survey, member *point, b *Binary) float64 {
	tide := 0.0
	if len(s.points) > 2 {
		s.finder.search(s.tree, member, 2)
		r2 := s.finder.farthest
		tide = 2 * g.G * s.Mass[s.finder.indices[1]] / (r2 * math.Sqrt(r2))
	}
	if g.Field != nil {
		tide += max(0, g.radialTide(member.pos))
	}
	apocentre := b.SemiMajorAxis * (1 + b.Eccentricity)
	return tide * apocentre * apocentre * apocentre / (g.G * (b.Masses[0] + b.Masses[1]))
}
