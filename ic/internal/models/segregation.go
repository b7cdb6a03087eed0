package models

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// segregate gives the heavier systems the more tightly bound orbits. Each takes an orbit
// from its own share of the model's mass, so the density and the equilibrium stay as
// they were (Baumgardt, De Marchi & Kroupa 2008).
func (b *builder) segregate(p *nbody.Particles) {
	degree := setting.Or(b.Segregation, 0)
	if degree == 0 {
		return
	}
	masses, rng := p.Mass[:b.systems()], b.stream("segregation")
	order := segregatedOrder(masses, degree, rng)
	if b.Model == "fractal" {
		fillOutwards(p, order)
		return
	}
	type orbit struct{ radius, speed, energy float64 }
	orbits := make([]orbit, max(len(masses), min(16*len(masses), 1<<21)))
	for i := range orbits {
		radius, speed := b.sphere.draw(rng)
		orbits[i] = orbit{radius, speed, speed*speed/2 - b.sphere.depth(radius)}
	}
	slices.SortStableFunc(orbits, func(a, b orbit) int { return cmp.Compare(a.energy, b.energy) })
	within, perMass := 0.0, float64(len(orbits))/totalMass(masses)
	for _, i := range order {
		chosen := orbits[min(int((within+masses[i]*rng.Float64())*perMass), len(orbits)-1)]
		b.sphere.orient(p, i, chosen.radius, chosen.speed, rng)
		within += masses[i]
	}
}

// fillOutwards hands the bodies' places to them again in an order, from the centre of mass outwards.
func fillOutwards(p *nbody.Particles, order []int) {
	old := p.Clone()
	shift, _ := offCentre(p)
	places := ascending(len(order), func(i int) float64 { return vec.Norm(vec.Add(old.Pos.At(i), shift)) })
	for rank, i := range order {
		p.Pos.Set(i, old.Pos.At(places[rank]))
		p.Vel.Set(i, old.Vel.At(places[rank]))
	}
}

// segregatedOrder returns the systems from the most bound to the least. Heaviest first, each
// takes the free rank at the fraction 1 − u^(1 − degree) of those left (Küpper et al. 2011).
func segregatedOrder(masses []float64, degree float64, rng *rand.Rand) []int {
	n := len(masses)
	free := make([]int, n+1) // a Fenwick tree that counts the free ranks
	for i := range free {
		free[i] = i & -i
	}
	order := make([]int, n)
	for done, system := range ascending(n, func(i int) float64 { return -masses[i] }) {
		left := n - done
		skip, rank := min(int(float64(left)*(1-math.Pow(rng.Float64(), 1-degree))), left-1), 0
		for step := 1 << bits.Len(uint(n)); step > 0; step /= 2 {
			if next := rank + step; next <= n && free[next] <= skip {
				rank, skip = next, skip-free[next]
			} else if next <= n {
				free[next]--
			}
		}
		order[rank] = system
	}
	return order
}

// ascending returns the numbers below n in the order of a key.
func ascending(n int, key func(i int) float64) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(key(i), key(j)) })
	return order
}
