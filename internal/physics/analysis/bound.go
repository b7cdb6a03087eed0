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

// remnant is the part of a cluster that is bound. In it, both members of a
// binary have the velocity and potential of their centre of mass.
type remnant struct {
	Gravity
	bodies     *nbody.Particles
	potentials []float64 // of the members
	members    []int     // ascending, so tracers come last
	velocity   [3]float64
	mass       float64
	tidal      float64
}

func (g Gravity) remnantOf(p *nbody.Particles, m *Measurement) (*remnant, error) {
	r := &remnant{
		Gravity: g, bodies: p,
		potentials: slices.Clone(m.Potentials), members: make([]int, p.Len()),
		velocity: m.CentreVelocity, mass: m.Mass, tidal: math.Inf(1),
	}
	for i := range r.members {
		r.members[i] = i
	}
	if len(m.Binaries) > 0 {
		r.bodies = &nbody.Particles{Mass: p.Mass, Pos: p.Pos, Vel: p.Vel.Clone()}
	}
	for _, b := range m.Binaries {
		r.merge(b.bodies[0], b.bodies[1])
	}
	if particles.Massive(p)-len(m.Binaries) <= 1 { // a lone star or binary is at rest in its own frame
		r.members = slices.DeleteFunc(r.members, func(i int) bool { return p.Mass[i] == 0 && r.energy(i) >= 0 })
		return r, nil
	}

	// The core's velocity is noisy, so improve it before any body is removed for good.
	kept, _ := r.partition(m.Centre)
	r.follow(kept)
	for range maxPasses {
		r.tidal = g.tidalRadius(m.Core, r.velocity, r.mass)
		kept, lost := r.partition(m.Centre)
		r.members = kept
		r.follow(kept)
		if len(lost) == 0 || len(kept) == 0 || p.Mass[lost[0]] == 0 { // tracers leave no mark
			break
		}
		if err := r.forget(lost); err != nil {
			return nil, err
		}
	}
	return r, nil
}

// maxPasses bounds the unbinding. All passes together sum each pair at most once.
const maxPasses = 100

func (r *remnant) merge(i, j int) {
	p := r.bodies
	mi, mj := p.Mass[i], p.Mass[j]
	well := r.well(vec.Sub(p.Pos.At(i), p.Pos.At(j)))
	potential := (mi*(r.potentials[i]+mj*well) + mj*(r.potentials[j]+mi*well)) / (mi + mj)
	velocity := vec.Add(vec.Scale(mi/(mi+mj), p.Vel.At(i)), vec.Scale(mj/(mi+mj), p.Vel.At(j)))
	for _, member := range []int{i, j} {
		r.potentials[member] = potential
		p.Vel.Set(member, velocity)
	}
}

func (r *remnant) kinetic(i int) float64 {
	v := vec.Sub(r.bodies.Vel.At(i), r.velocity)
	return vec.Dot(v, v) / 2
}

func (r *remnant) energy(i int) float64 { return r.kinetic(i) + r.potentials[i] }

func (r *remnant) partition(centre [3]float64) (kept, lost []int) {
	kept = make([]int, 0, len(r.members))
	for _, i := range r.members {
		if x := vec.Sub(r.bodies.Pos.At(i), centre); r.energy(i) < 0 && vec.Dot(x, x) <= r.tidal*r.tidal {
			kept = append(kept, i)
		} else {
			lost = append(lost, i)
		}
	}
	return kept, lost
}

// follow takes the mass and the velocity of these bodies as the cluster's.
func (r *remnant) follow(members []int) {
	var mass twofold.Total
	var momentum [3]float64
	for _, i := range members {
		mass.Add(r.bodies.Mass[i])
		momentum = vec.Add(momentum, vec.Scale(r.bodies.Mass[i], r.bodies.Vel.At(i)))
	}
	if r.mass = mass.Value(); r.mass > 0 {
		r.velocity = vec.Scale(1/r.mass, momentum)
	}
}

// forget takes the potential of the lost bodies away from the members.
func (r *remnant) forget(lost []int) error {
	kept := r.subset(r.bodies, r.members)
	if err := r.Backend.Sum(backend.Potential, kept, r.subset(r.bodies, lost), backend.Params{Softening: r.Softening}); err != nil {
		return err
	}
	for k, i := range r.members {
		r.potentials[i] -= kept.Out[0][k]
	}
	return nil
}

// tidalRadius is King's (1962) estimate, (GM/(Ω² − ∂²Φ/∂R²))^⅓. It is infinite
// without a field, and for a cluster that sits on the field's centre.
func (g Gravity) tidalRadius(core Core, velocity [3]float64, mass float64) float64 {
	distance := vec.Norm(core.Centre)
	if g.Field == nil || !(distance > 5*core.CoreRadius) {
		return math.Inf(1)
	}
	omega := vec.Norm(vec.Cross(core.Centre, velocity)) / (distance * distance)
	if stretch := omega*omega + g.radialTide(core.Centre); stretch > 0 {
		return math.Cbrt(g.G * mass / stretch)
	}
	return math.Inf(1)
}

// radialTide returns −∂²Φ/∂R² of the field, with R the distance from the origin.
func (g Gravity) radialTide(pos [3]float64) float64 {
	if vec.Norm(pos) == 0 {
		return 0
	}
	outward := vec.Scale(1/vec.Norm(pos), pos)
	var acc [2][3]float64
	g.Field.Acceleration([][3]float64{pos, outward}, acc[:])
	return vec.Dot(acc[1], outward)
}
