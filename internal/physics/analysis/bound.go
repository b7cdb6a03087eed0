package analysis

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// remnant is the part of a cluster that is bound. Its bodies are whole systems.
type remnant struct {
	Gravity
	systems    *nbody.Particles
	potentials []float64 // of the members
	members    []int     // ascending, so tracers come last
	velocity   [3]float64
	mass       float64
	tidal      float64
}

// maxPasses bounds the unbinding. All passes together sum each pair at most once.
const maxPasses = 100

// remnantOf unbinds from the velocity of the mass about the centre, which a central black
// hole sets. If that loses most of the stars there, the mass was one that only passes by,
// so it tries their own velocity too.
func (g Gravity) remnantOf(systems *nbody.Particles, potentials []float64, core Core) (*remnant, error) {
	weights := make([]float64, particles.Massive(systems))
	var byMass, byNumber particles.Point
	for i := range weights {
		at := particles.At(systems, i)
		x := vec.Sub(at.Pos, core.Centre)
		weights[i] = 1
		if core.CoreRadius > 0 {
			falloff := 1 + vec.Dot(x, x)/(core.CoreRadius*core.CoreRadius)
			weights[i] = 1 / (falloff * falloff)
		}
		byMass = byMass.With(particles.Point{Mass: weights[i] * at.Mass, Vel: at.Vel})
		byNumber = byNumber.With(particles.Point{Mass: weights[i], Vel: at.Vel})
	}
	share := func(r *remnant) (share float64) {
		for _, i := range r.members {
			if i < len(weights) {
				share += weights[i] / byNumber.Mass
			}
		}
		return share
	}
	first, err := g.unbind(systems, potentials, core, byMass.Vel)
	if err != nil || share(first) > 0.5 || len(weights) == 0 {
		return first, err
	}
	var median [3]float64
	near := particles.Where(systems, func(i int) bool { return i < len(weights) && weights[i] >= 0.01*byNumber.Mass/float64(len(weights)) })
	for k := range median {
		median[k] = sortedValues(systems.Vel[k], near)[len(near)/2]
	}
	second, err := g.unbind(systems, potentials, core, median)
	if err != nil || share(second) > share(first) {
		return second, err
	}
	return first, nil
}

func (g Gravity) unbind(systems *nbody.Particles, potentials []float64, core Core, velocity [3]float64) (*remnant, error) {
	r := &remnant{
		Gravity: g, systems: systems, potentials: slices.Clone(potentials), tidal: math.Inf(1),
		members: particles.Where(systems, func(int) bool { return true }),
	}
	r.follow(r.members)
	whole := r.mass
	r.velocity = velocity

	// Let the frame settle before any body is removed for good.
	for previous, pass := -1, 0; pass < 8; pass++ {
		r.tidal = g.tidalRadius(core, r.velocity, whole)
		kept, _ := r.partition(core.Centre)
		if r.follow(kept); len(kept) == previous {
			break
		}
		previous = len(kept)
	}
	for range maxPasses {
		r.tidal = g.tidalRadius(core, r.velocity, r.mass)
		kept, lost := r.partition(core.Centre)
		r.members = kept
		r.follow(kept)
		if len(kept) < 2 || systems.Mass[kept[1]] == 0 {
			r.keepDominant(whole, core)
			break
		}
		if len(lost) == 0 || systems.Mass[lost[0]] == 0 { // tracers leave no mark
			break
		}
		if err := r.forget(lost); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// keepDominant ends an unbinding in which no two systems hold each other. One that has
// most of the mass, such as a star with its planet, is then the cluster, with its tracers.
func (r *remnant) keepDominant(whole float64, core Core) {
	p := r.systems
	r.members = nil
	if i := slices.IndexFunc(p.Mass, func(m float64) bool { return m > whole/2 }); i >= 0 {
		r.follow([]int{i})
		r.members = particles.Where(p, func(j int) bool {
			return j == i || p.Mass[j] == 0 && r.kinetic(j) < p.Mass[i]*r.well(vec.Sub(p.Pos.At(j), p.Pos.At(i)))
		})
	}
	r.follow(r.members)
	r.tidal = r.tidalRadius(core, r.velocity, r.mass)
}

func (r *remnant) kinetic(i int) float64 {
	v := vec.Sub(r.systems.Vel.At(i), r.velocity)
	return vec.Dot(v, v) / 2
}

func (r *remnant) gasPotential(i int) float64 {
	if r.Gas == nil {
		return 0
	}
	return min(r.Gas.Potential(r.systems.Pos.At(i)), 0)
}

func (r *remnant) partition(centre [3]float64) (kept, lost []int) {
	kept = make([]int, 0, len(r.members))
	for _, i := range r.members {
		if x := vec.Sub(r.systems.Pos.At(i), centre); r.kinetic(i)+r.potentials[i]+r.gasPotential(i) < 0 && vec.Dot(x, x) <= r.tidal*r.tidal {
			kept = append(kept, i)
		} else {
			lost = append(lost, i)
		}
	}
	return kept, lost
}

// follow takes the mass and the velocity of these systems as the cluster's.
func (r *remnant) follow(members []int) {
	var mass twofold.Total
	var momentum [3]float64
	for _, i := range members {
		mass.Add(r.systems.Mass[i])
		momentum = vec.Add(momentum, vec.Scale(r.systems.Mass[i], r.systems.Vel.At(i)))
	}
	if r.mass = mass.Value(); r.mass > 0 {
		r.velocity = vec.Scale(1/r.mass, momentum)
	}
}

// forget takes the potential of the lost systems away from the members, or sums the members' anew if that is less work.
func (r *remnant) forget(lost []int) error {
	kept := r.subset(r.systems, r.members)
	var others *backend.Set
	if 2*len(lost) < len(r.members) {
		others = r.subset(r.systems, lost)
	}
	if err := r.Backend.Sum(backend.Potential, kept, others, backend.Params{Softening: r.Softening}); err != nil {
		return err
	}
	for k, i := range r.members {
		if others == nil {
			r.potentials[i] = kept.Out[0][k]
		} else {
			r.potentials[i] -= kept.Out[0][k]
		}
	}
	return nil
}
