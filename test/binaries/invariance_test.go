package binaries

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
)

// A transformation returns a setup that differs in what should not matter.
type transformation func(rng *rand.Rand, setup method.Setup) method.Setup

func transformations() map[string]transformation {
	direction := func(rng *rand.Rand, length float64) [3]float64 {
		v := [3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		return vec.Scale(length/vec.Norm(v), v)
	}
	return map[string]transformation{
		"shift": func(rng *rand.Rand, s method.Setup) method.Setup {
			particles.Shift(s.Particles, direction(rng, 1000), [3]float64{})
			return s
		},
		"boost": func(rng *rand.Rand, s method.Setup) method.Setup {
			particles.Shift(s.Particles, [3]float64{}, direction(rng, 1000*math.Sqrt(0.5)))
			return s
		},
		"units": func(rng *rand.Rand, s method.Setup) method.Setup {
			mass, length, speed := math.Pow(1e6, rng.NormFloat64()/2), math.Pow(1e3, rng.NormFloat64()/2), math.Pow(1e3, rng.NormFloat64()/2)
			p := s.Particles
			for i := range p.Mass {
				p.Mass[i] *= mass
				p.Pos.Set(i, vec.Scale(length, p.Pos.At(i)))
				p.Vel.Set(i, vec.Scale(speed, p.Vel.At(i)))
			}
			s.Units.G, s.Span = length*speed*speed/mass, s.Span*length/speed
			return s
		},
		"tracers": func(rng *rand.Rand, s method.Setup) method.Setup {
			for range s.Particles.Len() + 4 {
				s.Particles.Append(int64(s.Particles.Len()), 0, direction(rng, 2e4*(1+rng.Float64())), [3]float64{})
			}
			return s
		},
		"copy": func(rng *rand.Rand, s method.Setup) method.Setup {
			p, n, away := s.Particles, s.Particles.Len(), direction(rng, 1000)
			for i := range n {
				p.Append(int64(n+i), p.Mass[i], vec.Add(p.Pos.At(i), away), p.Vel.At(i))
			}
			return s
		},
	}
}

// outcome returns a run's energy error in its own frame, and its steps, for each body with mass.
func outcome(t *testing.T, h host, setup method.Setup) (miss, work float64) {
	run := h.start(t, setup)
	start, end := measure(t, run, 0), measure(t, run, setup.Span)
	all := counts(run)
	miss = (end.InternalKinetic + end.Potential - start.InternalKinetic - start.Potential) / start.Potential
	return miss, float64(all["star_steps"]+all["body_steps"]+all["group_steps"]) / float64(setup.Massive())
}

// One run's error is a random draw, so several seeds are added in quadrature.
func TestFramesUnitsAndDistantBodiesChangeLittle(t *testing.T) {
	for _, n := range []int{12, 300} {
		for _, name := range []string{"default", "frost"} {
			t.Run(fmt.Sprint(name, "/", n), func(t *testing.T) {
				t.Parallel()
				checkInvariance(t, hosts()[name], n)
			})
		}
	}
}

func checkInvariance(t *testing.T, h host, n int) {
	totals := func(transform transformation) (miss, work float64) {
		for seed := range int64(3) {
			cluster := ictable.Cluster{
				N: &n, Masses: &ictable.Masses{Function: "kroupa", Max: new(5.0)},
				Binaries: &ictable.Binaries{Count: new(n / 10), SemiMajorAxis: []float64{1e-4, 1e-2}},
			}
			setup := testsupport.Setup(generate(t, ictable.Config{Cluster: cluster, Seed: &seed}), 1, math.Sqrt(float64(n)/300)/8)
			ownMiss, ownWork := outcome(t, h, transform(rand.New(rand.NewPCG(uint64(seed), 9)), setup))
			miss, work = math.Hypot(miss, ownMiss), work+ownWork
		}
		return miss, work
	}
	plainMiss, plainWork := totals(func(_ *rand.Rand, s method.Setup) method.Setup { return s })
	// Coordinates a thousand times larger than the system hold its energy to about this.
	const rounding = 1e-10
	for name, transform := range transformations() {
		miss, work := totals(transform)
		atMost(t, name+": the error, over that without", miss/(plainMiss+rounding), 5)
		atMost(t, name+": the logarithm of the work, over that without", math.Log2(work/plainWork), 1)
	}
}

func TestTracersLeaveTheBodiesWithMassAlone(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		p := testsupport.Bodies([7]float64{0.5})
		orbitAbout(t, p, []int{0}, 0.5, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.3})
		exact := testsupport.ExactBinary(testsupport.Setup(p.Clone(), 1, 20), 20)
		for i := range 20 {
			orbitAbout(t, p, []int{0, 1}, 0, kepler.Elements{SemiMajorAxis: 5 + 0.1*float64(i), MeanAnomaly: float64(i)})
		}
		got := h.start(t, testsupport.Setup(p, 1, 20)).Final()
		atMost(t, "the binary's miss", testsupport.Distance(exact.Pos, got.Select([]int{0, 1}).Pos), 1e-9)
	})
}

func TestACometFromPericentreTakesFewSteps(t *testing.T) {
	eachHost(t, func(t *testing.T, h host) {
		p := testsupport.Bodies([7]float64{1})
		orbitAbout(t, p, []int{0}, 0, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.9999})
		setup := testsupport.Setup(p, 1, 65)
		run := h.start(t, setup)
		atMost(t, "the miss", testsupport.Distance(run.Final().Pos, testsupport.ExactBinary(setup, 65).Pos), 1e-6)
		atMost(t, "the steps", float64(counts(run)["star_steps"]+counts(run)["body_steps"]), 1e5)
	})
}
