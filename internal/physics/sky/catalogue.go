package sky

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Source is a star, or several that the observer cannot tell apart. Its place and radial velocity are
// those of its light. Its proper motion is that of its mass, since a survey averages over close orbits.
type Source struct {
	Sight
	Members    []int   // the brightest first
	Mass       float64 // of them all
	Luminosity float64 // likewise; NaN without luminosities
}

// Catalogue returns the sources in the order of their brightest stars. Brightest first, each star takes in the
// others within the resolution, in arcseconds. Without luminosities, which may be nil, mass stands for light.
func (f *Frame) Catalogue(p *nbody.Particles, luminosity []float64, resolution float64) []Source {
	directions, fluxes := make([][3]float64, p.Len()), make([]float64, p.Len())
	order := make([]int, p.Len())
	reach := max(resolution/3600*degree, 1e-15)
	cellOf := func(x [3]float64, offset [3]float64) (cell [3]int64) {
		for k := range cell {
			cell[k] = int64(math.Floor(x[k]/(2*reach) + offset[k]))
		}
		return cell
	}
	cells := map[[3]int64][]int{}
	for i, light := range p.Mass {
		if luminosity != nil {
			light = luminosity[i]
		}
		x := vec.Sub(p.Pos.At(i), f.pos)
		if order[i], directions[i] = i, vec.Scale(1/vec.Norm(x), x); light > 0 {
			fluxes[i] = light / vec.Dot(x, x)
		}
		cell := cellOf(directions[i], [3]float64{})
		cells[cell] = append(cells[cell], i)
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(fluxes[j], fluxes[i]) })
	var sources []Source
	taken := make([]bool, p.Len())
	for _, i := range order {
		if taken[i] {
			continue
		}
		members := []int{i}
		taken[i] = true
		for corner := 0; corner < 8 && resolution > 0; corner++ {
			offset := [3]float64{float64(corner&1) - 0.5, float64(corner>>1&1) - 0.5, float64(corner>>2) - 0.5}
			for _, j := range cells[cellOf(directions[i], offset)] {
				if !taken[j] && vec.Norm(vec.Sub(directions[i], directions[j])) < reach {
					members, taken[j] = append(members, j), true
				}
			}
		}
		sources = append(sources, f.blend(p, members, fluxes, luminosity))
	}
	slices.SortFunc(sources, func(a, b Source) int { return cmp.Compare(a.Members[0], b.Members[0]) })
	return sources
}

func (f *Frame) blend(p *nbody.Particles, members []int, fluxes, luminosity []float64) Source {
	mean := func(values nbody.Vectors, weights []float64) [3]float64 {
		average, total := values.At(members[0]), 0.0
		for _, i := range members {
			if total += weights[i]; total > 0 {
				average = vec.Combine(1, average, weights[i]/total, vec.Sub(values.At(i), average))
			}
		}
		return average
	}
	place := mean(p.Pos, fluxes)
	s := Source{Sight: f.See(place, mean(p.Vel, p.Mass)), Members: members}
	s.RadialVelocity = f.See(place, mean(p.Vel, fluxes)).RadialVelocity
	for _, i := range members {
		s.Mass += p.Mass[i]
		s.Luminosity += fluxes[i] * s.Distance * s.Distance
	}
	if luminosity == nil {
		s.Luminosity = math.NaN()
	}
	return s
}

// Magnitudes returns the absolute and the apparent bolometric magnitude, with the Sun's 4.74 (IAU 2015 B2).
func (s *Source) Magnitudes() (absolute, apparent float64) {
	absolute = 4.74 - 2.5*math.Log10(s.Luminosity)
	return absolute, absolute + 5*math.Log10(s.Distance/10)
}
