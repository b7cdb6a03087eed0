package models

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// clump is a cube of a fractal: where it is and how it moves.
type clump struct{ pos, vel [3]float64 }

// child returns the clump in one corner of a cube with this half-width. Noise hides the
// grid, and the velocity's new part goes as the root of the size.
func (c clump) child(corner int, halfWidth float64, rng *rand.Rand) clump {
	for k := range 3 {
		c.pos[k] += halfWidth * (float64(corner>>k&1) - 0.5 + 0.1*rng.NormFloat64())
		c.vel[k] += math.Sqrt(halfWidth) * rng.NormFloat64()
	}
	return c
}

// growFractal places the bodies by the box method of Goodwin & Whitworth (2004): each
// eighth of a cube survives with the probability 2^(dimension − 3), and is divided in
// turn. The first bodies, the systems, get a cube each within the unit sphere.
func growFractal(p *nbody.Particles, systems int, dimension float64, rng *rand.Rand) {
	survival := math.Exp2(dimension - 3)
	var clumps, inside []clump
	var halfWidth float64
	for len(inside) < max(systems, 8) {
		if len(clumps) == 0 || len(inside) == 0 { // the start, or the line has died out
			clumps, halfWidth = []clump{{}}, 1
		}
		var next []clump
		for _, parent := range clumps {
			for corner := range 8 {
				if rng.Float64() < survival {
					next = append(next, parent.child(corner, halfWidth, rng))
				}
			}
		}
		clumps, halfWidth = next, halfWidth/2
		inside = slices.DeleteFunc(slices.Clone(clumps), func(c clump) bool { return vec.Norm(c.pos) > 1 })
	}
	rng.Shuffle(len(inside), func(i, j int) { inside[i], inside[j] = inside[j], inside[i] })
	for i := range p.Mass {
		body := inside[i%len(inside)].child(rng.IntN(8), halfWidth, rng)
		p.Pos.Set(i, body.pos)
		p.Vel.Set(i, body.vel)
	}
}
