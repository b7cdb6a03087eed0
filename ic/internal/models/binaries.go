package models

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// tightest is the least semi-major axis, in virial radii, that positions hold to a few digits.
const tightest = 1e-12

// drawBinary returns the relative position and velocity of a binary at a random time
// and orientation. By default its size is from 0.01 to 1 times hard.
func drawBinary(b *ictable.Binaries, rng *rand.Rand, gm, hard float64) (x, v [3]float64) {
	lo, hi := hard/100, hard
	if b.SemiMajorAxis != nil {
		lo, hi = b.SemiMajorAxis[0], b.SemiMajorAxis[1]
	}
	a, e := lo*math.Pow(hi/lo, rng.Float64()), 0.0
	if b.Eccentricity == "thermal" {
		e = math.Sqrt(rng.Float64())
	}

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
