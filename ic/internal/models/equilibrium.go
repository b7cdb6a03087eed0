package models

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

const shellStep = 1.0 / 32 // in ln r

// population is one component of a joint equilibrium, on shells that all share.
type population struct {
	gm      float64
	wanted  []float64 // the profile's density
	density []float64 // the one that f gives
	f       []float64 // f[i] holds for binding energies between the depths of shells i+1 and i
	table   king
	sampled float64 // the fraction of the mass that is drawn from
}

// placeTogether draws the components from one isotropic equilibrium, in their own potential
// and that of an outer pull, which may be nil.
func placeTogether(builders []*builder, outerPull func(radius float64) float64) error {
	g, hole := builders[0].units.G, builders[0].blackHole()
	pull := func(r float64) float64 {
		if outerPull == nil {
			return g * hole / (r * r)
		}
		return g*hole/(r*r) + outerPull(r)
	}
	radii, populations := newPopulations(builders)
	for range 6 { // a density that cannot be had changes the potential a little
		depths := jointDepths(radii, populations, pull)
		for _, p := range populations {
			p.invert(depths)
			p.tabulate(radii, depths)
		}
	}
	all := nbody.NewParticles(0)
	for i, b := range builders {
		p := populations[i]
		b.sphere = sphere{draw: p.draw, depth: p.table.depth}
		b.place()
		for k := range b.systems() {
			all.Append(0, b.placed.Mass[k], b.placed.Pos.At(k), b.placed.Vel.At(k))
		}
	}
	return balance(builders, all, pull)
}

func newPopulations(builders []*builder) (radii []float64, populations []*population) {
	inner, outer := math.Inf(1), 0.0
	for _, b := range builders {
		size := *b.HalfMassRadius / b.sphere.halfMass
		inner, outer = min(inner, size*b.sphere.inner), max(outer, size*min(b.sphere.edge, 1e3*b.sphere.halfMass))
	}
	for i := 0.0; len(radii) == 0 || radii[len(radii)-1] < outer; i++ {
		radii = append(radii, inner*math.Exp(i*shellStep))
	}
	for _, b := range builders {
		p := &population{gm: b.units.G * totalMass(b.masses), f: make([]float64, len(radii)), sampled: 1}
		if b.Model == "plummer" {
			p.sampled = plummerMass
		}
		for _, r := range radii {
			p.wanted = append(p.wanted, b.sphere.density(r*b.sphere.halfMass / *b.HalfMassRadius))
		}
		p.density = slices.Clone(p.wanted)
		p.tabulate(radii, p.f)
		populations = append(populations, p)
	}
	return radii, populations
}

// enclosed returns the integral of r²·density out to each radius.
func enclosed(radii, density []float64) []float64 {
	shell := func(i int) float64 { return radii[i] * radii[i] * radii[i] * density[i] }
	mass := []float64{shell(0) / 3}
	for i := 1; i < len(radii); i++ {
		mass = append(mass, mass[i-1]+shellStep/2*(shell(i-1)+shell(i)))
	}
	return mass
}

// tabulate fills the table, whose first row is the centre, and whose masses are times G.
func (p *population) tabulate(radii, depths []float64) {
	mass := enclosed(radii, p.density)
	p.table = king{{0, depths[0], 0}}
	for i, r := range radii {
		p.table = append(p.table, shell{r, depths[i], p.gm * mass[i] / mass[len(mass)-1]})
	}
}

// jointDepths returns how far the potential at each radius lies below that at the last.
func jointDepths(radii []float64, populations []*population, pull func(radius float64) float64) []float64 {
	slope := func(i int) float64 {
		total := radii[i] * pull(radii[i])
		for _, p := range populations {
			total += p.table[i+1].mass / radii[i]
		}
		return total
	}
	depths := make([]float64, len(radii))
	for i := len(radii) - 2; i >= 0; i-- {
		depths[i] = depths[i+1] + shellStep/2*(slope(i)+slope(i+1))
	}
	return depths
}

// speedCube is proportional to the volume of velocities with less than this kinetic energy.
func speedCube(energy float64) float64 { return max(energy, 0) * math.Sqrt(max(energy, 0)) }

// invert solves Eddington's problem from the outside in, for an f that is constant
// between shells. Where it would be negative it is zero, which steepens the core.
func (p *population) invert(depths []float64) {
	last := len(depths) - 1
	for i := last - 1; i >= 0; i-- {
		passing := 0.0 // the density of the orbits that reach further out
		for k := i + 1; k < last; k++ {
			passing += p.f[k] * (speedCube(depths[i]-depths[k+1]) - speedCube(depths[i]-depths[k]))
		}
		p.density[i] = max(p.wanted[i], passing)
		p.f[i] = 0
		if own := speedCube(depths[i] - depths[i+1]); own > 0 {
			p.f[i] = (p.density[i] - passing) / own
		}
	}
}

func (p *population) draw(rng *rand.Rand) (radius, speed float64) {
	at := p.table.enclosing(p.sampled * (1 - rng.Float64()))
	volume := func(shell int) float64 { return speedCube(at.w - p.table[shell+1].w) }
	total := 0.0
	for k := range len(p.f) - 1 {
		total += p.f[k] * (volume(k+1) - volume(k))
	}
	chosen := total * rng.Float64()
	for k := range len(p.f) - 1 {
		weight := p.f[k] * (volume(k+1) - volume(k))
		if chosen < weight {
			return at.radius, math.Sqrt2 * math.Cbrt(volume(k)+chosen/p.f[k])
		}
		chosen -= weight
	}
	return at.radius, 0
}

// balance centres the sample, all of the systems, and scales its speeds to virial balance.
// Then each component's virial_ratio applies.
func balance(builders []*builder, all *nbody.Particles, pull func(radius float64) float64) error {
	x, v := offCentre(all)
	particles.Shift(all, x, v)
	totals, err := builders[0].gravity.Totals(all, nil)
	if err != nil {
		return err
	}
	virial := -totals.Potential
	for i, mass := range all.Mass {
		if r := vec.Norm(all.Pos.At(i)); r > 0 {
			virial += mass * r * pull(r)
		}
	}
	for _, b := range builders {
		particles.Shift(b.placed, x, v)
		if b.virialRadius = 1; all.Len() == 1 {
			continue
		}
		b.virialRadius = -b.units.G * totals.Mass * totals.Mass / (2 * totals.Potential)
		boost := math.Sqrt(*b.VirialRatio * virial / totals.Kinetic)
		for i := range b.placed.Mass {
			b.placed.Vel.Set(i, vec.Scale(boost, b.placed.Vel.At(i)))
		}
	}
	return nil
}
