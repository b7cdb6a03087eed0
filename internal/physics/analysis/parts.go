package analysis

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Part is a cluster, with whatever has left it, that empty space sets apart from the other bodies.
type Part struct {
	Members     []int           // the bodies with mass, ascending
	Centre      particles.Point // of mass
	Size, Speed float64         // medians, about the median position and velocity
	Gap         float64         // the least width of that space; +Inf for the only part
}

const (
	leastPart = densityNeighbours + 1
	maxCuts   = 3 // in depth, so there are at most eight parts
)

// Parts divides the bodies with mass at planes that none is near. Two parts are
// kept apart only if their relative speed is at least apart times that of their stars.
func Parts(p *nbody.Particles, apart float64) []Part {
	whole := partOf(p, particles.WithMass(p))
	whole.Gap = math.Inf(1)
	return whole.divide(p, apart, maxCuts)
}

func partOf(p *nbody.Particles, members []int) Part {
	part := Part{Members: members, Size: medianSpread(p.Pos, members), Speed: medianSpread(p.Vel, members)}
	for _, i := range members {
		part.Centre = part.Centre.With(particles.At(p, i))
	}
	return part
}

func (part Part) divide(p *nbody.Particles, apart float64, cuts int) []Part {
	if cuts == 0 || len(part.Members) < 2*leastPart {
		return []Part{part}
	}
	axis, plane, gap := widestGap(p.Pos, part.Members)
	var sides [2][]int
	for _, i := range part.Members {
		if p.Pos[axis][i] < plane {
			sides[0] = append(sides[0], i)
		} else {
			sides[1] = append(sides[1], i)
		}
	}
	if min(len(sides[0]), len(sides[1])) < leastPart {
		return []Part{part}
	}
	a, b := partOf(p, sides[0]), partOf(p, sides[1])
	distance, speed := vec.Norm(vec.Sub(a.Centre.Pos, b.Centre.Pos)), vec.Norm(vec.Sub(a.Centre.Vel, b.Centre.Vel))
	if !(gap > max(distance/16, 2*min(a.Size, b.Size))) {
		return []Part{part}
	}
	a.Gap, b.Gap = min(gap, part.Gap), min(gap, part.Gap)
	parts := append(a.divide(p, apart, cuts-1), b.divide(p, apart, cuts-1)...)
	if len(parts) == 2 && speed < apart*max(a.Speed, b.Speed) {
		return []Part{part}
	}
	return parts
}

// widestGap returns the middle and the width of the widest empty slab with leastPart bodies on each side.
func widestGap(pos nbody.Vectors, members []int) (axis int, plane, gap float64) {
	for k := range 3 {
		x := sortedValues(pos[k], members)
		for i := leastPart; i <= len(x)-leastPart; i++ {
			if width := x[i] - x[i-1]; width > gap {
				axis, plane, gap = k, x[i]-width/2, width
			}
		}
	}
	return axis, plane, gap
}

func sortedValues(values []float64, members []int) []float64 {
	some := make([]float64, len(members))
	for k, i := range members {
		some[k] = values[i]
	}
	slices.Sort(some)
	return some
}

func medianSpread(v nbody.Vectors, members []int) float64 {
	if len(members) == 0 {
		return 0
	}
	var centre [3]float64
	for k := range centre {
		x := sortedValues(v[k], members)
		centre[k] = (x[(len(x)-1)/2] + x[len(x)/2]) / 2
	}
	distances := make([]float64, len(members))
	for k, i := range members {
		distances[k] = vec.Norm(vec.Sub(v.At(i), centre))
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}

// Heart returns the centre of mass of the stars nearest to a part's density centre,
// and how far they reach. Unlike Centre, it stays on a cluster that has long tails.
func (part Part) Heart(p *nbody.Particles) (heart particles.Point, reach float64) {
	stars := p.Select(part.Members)
	inner := profileAbout(stars, FindCore(stars).Centre).shells
	inner = inner[:min(len(inner), max(len(inner)/8, 16))]
	for _, s := range inner {
		heart = heart.With(particles.At(stars, s.index))
	}
	return heart, inner[len(inner)-1].radius
}
