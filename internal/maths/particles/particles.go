// Package particles selects, orders and centres the bodies of an nbody.Particles.
// It holds what Firn's own packages need of them and its users do not.
package particles

import (
	"cmp"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Massive returns the number of bodies with mass, which must come before the tracers.
func Massive(p *nbody.Particles) int {
	n := p.Len()
	for n > 0 && p.Mass[n-1] == 0 {
		n--
	}
	return n
}

// Where returns the indices of the bodies that match, in order.
func Where(p *nbody.Particles, match func(i int) bool) []int {
	indices := make([]int, 0, p.Len())
	for i := range p.Len() {
		if match(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

// WithMass returns the indices of the bodies that are not tracers.
func WithMass(p *nbody.Particles) []int { return Where(p, func(i int) bool { return p.Mass[i] > 0 }) }

// TracersLast returns the indices of the bodies with mass and then of the tracers.
func TracersLast(p *nbody.Particles) []int {
	return append(WithMass(p), Where(p, func(i int) bool { return p.Mass[i] == 0 })...)
}

// ByID returns the indices in the order of the IDs.
func ByID(p *nbody.Particles) []int {
	order := Where(p, func(int) bool { return true })
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(p.ID[i], p.ID[j]) })
	return order
}

// InIDOrder returns p, or a copy of it, in the order of the IDs.
func InIDOrder(p *nbody.Particles) *nbody.Particles {
	if slices.IsSorted(p.ID) {
		return p
	}
	return p.Select(ByID(p))
}

// NotFinite returns the first few IDs whose position or velocity is not finite.
func NotFinite(p *nbody.Particles) (ids []int64) {
	const maxNamed = 10
	for i := 0; i < p.Len() && len(ids) < maxNamed; i++ {
		probe := 0.0
		for k := range 3 {
			probe += 0*p.Pos[k][i] + 0*p.Vel[k][i]
		}
		if probe != 0 {
			ids = append(ids, p.ID[i])
		}
	}
	return ids
}

// Point is a body, or the centre of mass of several.
type Point struct {
	Mass     float64
	Pos, Vel [3]float64
}

// At returns body i.
func At(p *nbody.Particles, i int) Point { return Point{p.Mass[i], p.Pos.At(i), p.Vel.At(i)} }

// With returns the centre of mass of a and b, which is a if b is a tracer.
func (a Point) With(b Point) Point {
	if b.Mass == 0 {
		return a
	}
	share := b.Mass / (a.Mass + b.Mass)
	return Point{
		a.Mass + b.Mass,
		vec.Add(a.Pos, vec.Scale(share, vec.Sub(b.Pos, a.Pos))),
		vec.Add(a.Vel, vec.Scale(share, vec.Sub(b.Vel, a.Vel))),
	}
}

// Centre returns the centre of mass of all the bodies, or zeros if none has mass.
func Centre(p *nbody.Particles) (centre Point) {
	for i := range p.Len() {
		centre = centre.With(At(p, i))
	}
	return centre
}

// Shift adds x to every position and v to every velocity.
func Shift(p *nbody.Particles, x, v [3]float64) {
	for k := range 3 {
		for i := range p.Mass {
			p.Pos[k][i] += x[k]
			p.Vel[k][i] += v[k]
		}
	}
}
