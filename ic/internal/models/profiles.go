package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/nbody"
)

// profile draws a star's radius and speed from a spherical model. Its units of
// length and speed are its own, because every sample is scaled afterwards.
type profile func(rng *rand.Rand) (radius, speed float64)

// sphere is a spherical model, in the units of its profile.
type sphere struct {
	draw profile

	// pitch draws the cosine of the angle between position and velocity; nil if isotropic.
	pitch func(rng *rand.Rand, radius, speed float64) float64

	depth   func(radius float64) float64 // minus the potential, up to a constant
	density func(radius float64) float64 // up to a factor

	inner, halfMass, edge float64 // the radii that hold innerMass, half the mass, and all
}

const innerMass = 1e-5

func sphereOf(c *ictable.Cluster, table string) (sphere, error) {
	switch c.Model {
	case "fractal":
		return sphere{}, nil
	case "king":
		k := solveKing(*c.W0)
		return k.sphere(k.draw, func(w, _ float64) float64 { return kingDensity(w) }), nil
	case "lowered-isothermal":
		return loweredSphere(c, table)
	case "uniform": // in virial balance, GM is five times the variance of a velocity component
		return sphere{draw: uniform, depth: func(r float64) float64 { return -2.5 * r * r }, halfMass: math.Cbrt(0.5), edge: 1}, nil
	}
	return sphere{
		draw:    plummer,
		depth:   func(r float64) float64 { return 1 / math.Hypot(1, r) },
		density: func(r float64) float64 { return math.Pow(1+r*r, -2.5) },
		inner:   math.Cbrt(innerMass), halfMass: 1 / math.Sqrt(math.Cbrt(4)-1), edge: math.Inf(1),
	}, nil
}

// orient gives body i a radius and a speed in random directions.
func (s *sphere) orient(p *nbody.Particles, i int, radius, speed float64, rng *rand.Rand) {
	outward, heading := direction(rng), direction(rng)
	if s.pitch != nil {
		cos, across := s.pitch(rng, radius, speed), vec.Cross(outward, heading)
		heading = vec.Combine(cos, outward, math.Sqrt(1-cos*cos)/vec.Norm(across), across)
	}
	p.Pos.Set(i, vec.Scale(radius, outward))
	p.Vel.Set(i, vec.Scale(speed, heading))
}

// plummerMass is the fraction of the infinite model that is sampled: out to 38.7 scale radii.
const plummerMass = 0.999

// plummer follows Aarseth, Hénon & Wielen (1974).
func plummer(rng *rand.Rand) (radius, speed float64) {
	root := math.Cbrt(plummerMass * (1 - rng.Float64()))
	radius = root / math.Sqrt(1-root*root)
	for {
		// q is the speed over the escape speed; its density peaks at 0.092.
		if q := rng.Float64(); 0.1*rng.Float64() < q*q*math.Pow(1-q*q, 3.5) {
			return radius, q * math.Sqrt(2/math.Hypot(1, radius))
		}
	}
}

// uniform has a constant density and Maxwellian velocities.
func uniform(rng *rand.Rand) (radius, speed float64) {
	return math.Cbrt(1 - rng.Float64()), vec.Norm([3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
}

// direction returns a random unit vector.
func direction(rng *rand.Rand) [3]float64 {
	z := 2*rng.Float64() - 1
	sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
	across := math.Sqrt(1 - z*z)
	return [3]float64{across * cos, across * sin, z}
}
