package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// profile draws a star's radius and speed from an isotropic model. Its units of
// length and speed are its own, because every sample is scaled afterwards.
type profile func(rng *rand.Rand) (radius, speed float64)

func profileOf(c *ictable.Cluster) profile {
	switch c.Model {
	case "king":
		return solveKing(*c.W0).draw
	case "uniform":
		return uniform
	}
	return plummer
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
