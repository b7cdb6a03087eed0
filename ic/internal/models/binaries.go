package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

const (
	// tightest is the least semi-major axis, in virial radii, that positions hold to a few digits.
	tightest = 1e-12

	// attempts is how often an orbit is drawn before its conditions count as impossible.
	attempts = 100_000
)

// ellipse is the size and shape of an orbit.
type ellipse struct{ a, e float64 }

// split replaces the centres of mass of binaries and triples by their members, and adds the black hole.
func (b *builder) split() (*nbody.Particles, error) {
	p, thirds, rng := nbody.NewParticles(0), nbody.NewParticles(0), b.stream("binaries")
	for i := range b.binaries {
		inner, outer, err := b.drawEllipses(i, rng)
		if err != nil {
			return nil, err
		}
		centre, velocity, mass := b.placed.Pos.At(i), b.placed.Vel.At(i), b.masses[2*i]+b.masses[2*i+1]
		if i < b.triples {
			third, whole := b.masses[2*b.binaries+i], b.placed.Mass[i]
			x, v := outer.state(b.units.G*whole, rng)
			thirds.Append(0, third, vec.Combine(1, centre, mass/whole, x), vec.Combine(1, velocity, mass/whole, v))
			centre, velocity = vec.Combine(1, centre, -third/whole, x), vec.Combine(1, velocity, -third/whole, v)
		}
		x, v := inner.state(b.units.G*mass, rng)
		for k, share := range []float64{-b.masses[2*i+1] / mass, b.masses[2*i] / mass} {
			p.Append(0, b.masses[2*i+k], vec.Add(centre, vec.Scale(share, x)), vec.Add(velocity, vec.Scale(share, v)))
		}
	}
	for i, mass := range thirds.Mass {
		p.Append(0, mass, thirds.Pos.At(i), thirds.Vel.At(i))
	}
	for i := b.binaries; i < b.placed.Len(); i++ {
		p.Append(0, b.placed.Mass[i], b.placed.Pos.At(i), b.placed.Vel.At(i))
	}
	if b.blackHole() > 0 {
		p.Append(0, b.blackHole(), [3]float64{}, [3]float64{})
	}
	return p, nil
}

// drawEllipses returns the orbit of binary i, and that of its third star if it has one.
// A triple is drawn anew until it is stable.
func (b *builder) drawEllipses(i int, rng *rand.Rand) (inner, outer ellipse, err error) {
	m1, m2 := b.masses[2*i], b.masses[2*i+1]
	innerLaw := b.innerLaw(m1, m2)
	fitted := false
	for range attempts {
		inner, fits := innerLaw.draw(m1+m2, rng)
		if !fits {
			continue
		}
		if fitted = true; i >= b.triples {
			return inner, outer, nil
		}
		third := b.masses[2*b.binaries+i]
		outer, fits := b.outerLaw(innerLaw).draw(m1+m2+third, rng)
		if fits && outer.a*(1-outer.e) > inner.a*stableRatio(third/(m1+m2), outer.e) {
			return inner, outer, nil
		}
	}
	if fitted {
		return inner, outer, setting.Bad(b.table+".triples", "finds no stable orbit for a third star; allow it a larger semi_major_axis")
	}
	return inner, outer, setting.Bad(b.table+".binaries", "finds no period within its limits at which stars of %.3g and %.3g %s stay apart", m1, m2, b.units.Mass)
}

// stableRatio is the least outer pericentre over the inner semi-major axis (Mardling &
// Aarseth 2001). It is that of prograde orbits, which is safe at every inclination.
func stableRatio(outerMassRatio, outerE float64) float64 {
	return 2.8 * math.Pow((1+outerMassRatio)*(1+outerE)/math.Sqrt(1-outerE), 0.4)
}

// state returns the relative position and velocity at a random time and orientation.
func (o ellipse) state(gm float64, rng *rand.Rand) (x, v [3]float64) {
	a, e := o.a, o.e

	// The time spent at an eccentric anomaly E is proportional to 1 − e cos E.
	sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
	for 2*rng.Float64() >= 1-e*cos {
		sin, cos = math.Sincos(2 * math.Pi * rng.Float64())
	}
	major := direction(rng)
	minor := vec.Cross(major, direction(rng))
	minor = vec.Scale(math.Sqrt(1-e*e)/vec.Norm(minor), minor)
	speed := math.Sqrt(gm/a) / (1 - e*cos)
	return vec.Add(vec.Scale(a*(cos-e), major), vec.Scale(a*sin, minor)),
		vec.Add(vec.Scale(-speed*sin, major), vec.Scale(speed*cos, minor))
}
