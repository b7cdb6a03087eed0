package report

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// pairing is one orbit of a hierarchy: that of the lighter group's centre of
// mass about the heavier's. A group lists IDs, and its first names it.
type pairing struct{ heavy, light []int64 }

// lumpOf returns a group's centre of mass, or false when a member is gone.
func lumpOf(p *nbody.Particles, group []int64) (l particles.Point, ok bool) {
	for k, id := range group {
		i := slices.Index(p.ID, id)
		if i < 0 {
			return l, false
		}
		if k == 0 { // a lone tracer has a place too
			l = particles.At(p, i)
		} else {
			l = l.With(particles.At(p, i))
		}
	}
	return l, true
}

// elements returns the orbit in p, and the two groups' lumps.
func (o pairing) elements(p *nbody.Particles, g float64) (el kepler.Elements, heavy, light particles.Point, ok bool) {
	heavy, heavyPresent := lumpOf(p, o.heavy)
	light, lightPresent := lumpOf(p, o.light)
	if !heavyPresent || !lightPresent || heavy.Mass == 0 || heavy.Pos == light.Pos {
		return el, heavy, light, false
	}
	return kepler.ElementsOf(g*(heavy.Mass+light.Mass), vec.Sub(light.Pos, heavy.Pos), vec.Sub(light.Vel, heavy.Vel)), heavy, light, true
}

// hierarchyOf pairs off the bound groups, shortest period first. That gives
// Jacobi orbits for planets, and puts a moon with its planet.
func hierarchyOf(p *nbody.Particles, g float64) []pairing {
	var groups [][]int64
	for _, id := range p.ID {
		groups = append(groups, []int64{id})
	}
	var orbits []pairing
	for {
		shortest, a, b := math.Inf(1), -1, -1
		for i := range groups {
			for j := range groups {
				el, heavy, light, ok := pairing{groups[i], groups[j]}.elements(p, g)
				if period := el.Period(g * (heavy.Mass + light.Mass)); ok && heavy.Mass >= light.Mass && period < shortest {
					shortest, a, b = period, i, j
				}
			}
		}
		if a < 0 {
			return orbits
		}
		orbits = append(orbits, pairing{groups[a], groups[b]})
		groups[a] = slices.Concat(groups[a], groups[b])
		groups = slices.Delete(groups, b, b+1)
	}
}
