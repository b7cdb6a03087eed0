package analysis

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Core is the densest part of a cluster (Casertano & Hut 1985; Aarseth 2001,
// section 4.8). With fewer than seven masses its centre is the centre of mass,
// and its radius and density are NaN.
type Core struct {
	Centre                  [3]float64
	CoreRadius, CoreDensity float64
}

// FindCore locates the core of p, whose bodies with mass come before its tracers.
func FindCore(p *nbody.Particles) Core { return surveyOf(p).core() }

// survey holds the neighbours of the bodies with mass.
type survey struct {
	*nbody.Particles
	*tree
	density []float64 // by index; NaN until asked for
}

func surveyOf(p *nbody.Particles) *survey {
	n := particles.Massive(p)
	return &survey{p, plantTree(p.Pos, n), slices.Repeat([]float64{math.NaN()}, n)}
}

// densityAt is the mass of the five nearest bodies over the volume out to the sixth.
func (s *survey) densityAt(at *point) float64 {
	if math.IsNaN(s.density[at.index]) {
		var near nearest
		s.search(&near, *at, densityNeighbours)
		mass := 0.0
		for _, j := range near.indices[:densityNeighbours-1] {
			mass += s.Mass[j]
		}
		s.density[at.index] = 0
		if r2 := near.farthest; r2 > 0 { // softened bodies may coincide
			s.density[at.index] = 3 * mass / (4 * math.Pi * r2 * math.Sqrt(r2))
		}
	}
	return s.density[at.index]
}

// core averages over a sample about the centre until that sample settles. The
// sample is Aarseth's, but kept within ten core radii so that tidal tails stay out.
func (s *survey) core() Core {
	centre, peak := s.densest()
	if peak == 0 {
		whole := particles.Centre(s.Particles)
		return Core{Centre: whole.Pos, CoreRadius: math.NaN(), CoreDensity: math.NaN()}
	}
	halfMass := halfMassRadius(s.Particles, centre)
	core, reach, previous := Core{Centre: centre}, halfMass, 0
	for range 12 {
		next, count := s.average(core.Centre, reach, peak)
		if count < densityNeighbours { // one heavy body holds half of the mass
			next, count = s.average(core.Centre, math.Inf(1), peak)
		}
		if core = next; count == previous {
			break
		}
		reach, previous = max(3*core.CoreRadius, min(halfMass, 10*core.CoreRadius)), count
	}
	return core
}

// densest returns the densest of a spread of bodies, as a first guess at the centre.
func (s *survey) densest() (pos [3]float64, density float64) {
	if len(s.points) <= densityNeighbours {
		return pos, 0
	}
	for k := 0; k < len(s.points); k += min(1+len(s.points)/128, 8) {
		if d := s.densityAt(&s.points[k]); d > density {
			pos, density = s.points[k].pos, d
		}
	}
	return pos, density
}

// average forms the density-weighted means over the bodies within reach of
// about. Densities are taken in units of peak, so that their squares stay finite.
func (s *survey) average(about [3]float64, reach, peak float64) (core Core, count int) {
	var weights, squares, spread float64
	var offset, squaredOffset [3]float64
	for k := range s.points {
		x := vec.Sub(s.points[k].pos, about)
		r2 := vec.Dot(x, x)
		if r2 > reach*reach {
			continue
		}
		w := s.densityAt(&s.points[k]) / peak
		weights, squares, spread = weights+w, squares+w*w, spread+w*w*r2
		offset, squaredOffset = vec.Add(offset, vec.Scale(w, x)), vec.Add(squaredOffset, vec.Scale(w*w, x))
		count++
	}
	offset = vec.Scale(1/weights, offset)
	spread += squares*vec.Dot(offset, offset) - 2*vec.Dot(offset, squaredOffset) // now about the new centre
	return Core{
		Centre:     vec.Add(about, offset),
		CoreRadius: math.Sqrt(max(spread, 0) / squares), CoreDensity: peak * squares / weights,
	}, count
}
