package binaries

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// randomOrbit returns a bound orbit of some size, with a thermal eccentricity and any orientation.
func randomOrbit(rng *rand.Rand, axis float64) kepler.Elements {
	angle := func() float64 { return 2 * math.Pi * rng.Float64() }
	return kepler.Elements{
		SemiMajorAxis: axis, Eccentricity: math.Sqrt(rng.Float64()), Inclination: math.Acos(2*rng.Float64() - 1),
		Node: angle(), Pericentre: angle(), MeanAnomaly: angle(),
	}
}

// randomEncounter sends a star, or a second binary, at a binary from 50 times its size.
// It returns the bodies, and a time well after their closest approach.
func randomEncounter(t *testing.T, rng *rand.Rand, binaries int) (*nbody.Particles, float64) {
	const distance = 50
	masses := [2]float64{1 + rng.Float64(), 0.3 + 2*rng.Float64()}
	total, far := masses[0]+masses[1], 0.1+0.7*rng.Float64()
	speed, pericentre := math.Sqrt(far*far+2*total/distance), 4*rng.Float64()
	across := pericentre * math.Sqrt(far*far+2*total/pericentre) / distance
	p := testsupport.Bodies([7]float64{masses[0]}, [7]float64{masses[1], distance, 0, 0, -math.Sqrt(speed*speed - across*across), across})
	for star, axis := range []float64{1, math.Pow(10, -rng.Float64())}[:binaries] {
		share := 0.1 + 0.4*rng.Float64()
		p.Mass[star] = (1 - share) * masses[star]
		orbitAbout(t, p, []int{star}, share*masses[star], randomOrbit(rng, axis))
	}
	return p, 2.5 * distance / speed
}

func TestRandomEncountersKeepTheirEnergy(t *testing.T) {
	count := 8
	if testsupport.Long() {
		count = 200
	}
	for name, binaries := range map[string]int{"binary-single": 1, "binary-binary": 2} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, worst := rand.New(rand.NewPCG(7, uint64(binaries))), 0.0
			for i := range count {
				p, end := randomEncounter(t, rng, binaries)
				run := hosts()["default"].start(t, testsupport.Setup(p, 1, end))
				start := measure(t, run, 0)
				// The total may be near zero, so the scale is no less than the first binary's own energy.
				scale := max(math.Abs(start.Energy), p.Mass[0]*p.Mass[2]/2)
				miss := math.Abs(measure(t, run, end).Energy-start.Energy) / scale
				if worst = max(worst, miss); !(miss < 1e-8) {
					t.Errorf("encounter %d has the error %.2g", i, miss)
				}
			}
			t.Logf("the largest error of %d is %.2g", count, worst)
		})
	}
}
