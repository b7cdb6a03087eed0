package analysis

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// EnergyOf returns the part of the total energy that involves some of the bodies, at a
// cost of N for each. Its other arguments are those of Totals.
func (g Gravity) EnergyOf(p *nbody.Particles, indices []int, groups []method.Group) (float64, error) {
	chosen := make([]bool, p.Len())
	for _, i := range indices {
		chosen[i] = true
	}
	some := p.Select(particles.Where(p, func(i int) bool { return chosen[i] && p.Mass[i] > 0 }))
	if some.Len() == 0 {
		return 0, nil
	}
	own, err := g.Totals(some, nil)
	if err != nil {
		return 0, err
	}
	var energy twofold.Total
	energy.Add(own.Energy)
	if rest := particles.Where(p, func(i int) bool { return !chosen[i] && p.Mass[i] > 0 }); len(rest) > 0 {
		set := g.set(some)
		if err := g.Backend.Sum(backend.Potential, set, g.subset(p, rest), backend.Params{Softening: g.Softening}); err != nil {
			return 0, err
		}
		for i, mass := range some.Mass {
			energy.Add(mass * set.Out[0][i])
		}
	}
	for _, group := range groups {
		energy.Add(g.roundingOf(p, group, func(i, j int) bool { return chosen[i] || chosen[j] }))
	}
	return energy.Value(), nil
}

// subset prepares a potential sum over some bodies, and copies no more than that needs.
func (g Gravity) subset(p *nbody.Particles, indices []int) *backend.Set {
	some := nbody.Particles{Mass: make([]float64, len(indices)), Pos: nbody.NewVectors(len(indices))}
	for to, from := range indices {
		some.Mass[to] = p.Mass[from]
		some.Pos.Set(to, p.Pos.At(from))
	}
	return g.set(&some)
}

// Pull returns the force on some bodies from others, which must be far from them, and its rate of change.
func (g Gravity) Pull(p *nbody.Particles, on, from []int) (force, change [3]float64, err error) {
	after := func(dt float64) (force [3]float64, err error) {
		sets := [2]*backend.Set{g.subset(p, on), g.subset(p, from)}
		for side, members := range [2][]int{on, from} {
			sets[side].Out = nbody.NewVectors(len(members))
			for k, i := range members {
				sets[side].Pos.Set(k, vec.Combine(1, p.Pos.At(i), dt, vec.Sub(p.Vel.At(i), p.Vel.At(on[0]))))
			}
		}
		err = g.Backend.Sum(backend.Acceleration, sets[0], sets[1], backend.Params{Softening: g.Softening})
		for k, i := range on {
			force = vec.Combine(1, force, p.Mass[i], sets[0].Out.At(k))
		}
		return force, err
	}
	// No kernel sums jerks, so this takes a difference over a millionth of the time to cross the distance.
	speed := 0.0
	for _, i := range slices.Concat(on, from) {
		speed = max(speed, vec.Norm(vec.Sub(p.Vel.At(i), p.Vel.At(on[0]))))
	}
	force, err = after(0)
	if err != nil || speed == 0 {
		return force, change, err
	}
	dt := 1e-6 * vec.Norm(vec.Sub(p.Pos.At(on[0]), p.Pos.At(from[0]))) / speed
	later, err := after(dt)
	return force, vec.Scale(1/dt, vec.Sub(later, force)), err
}
