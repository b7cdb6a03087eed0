package binaries

import (
	"fmt"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// kozaiTriple turns a star into a triple whose inner orbit, of bodies star and p.Len(), is nearly circular and steeply inclined.
func kozaiTriple(t *testing.T, p *nbody.Particles, star int, inner, ratio, outerE float64) {
	mass, second := p.Mass[star], p.Len()
	p.Mass[star] = 0.45 * mass
	orbitAbout(t, p, []int{star}, 0.2*mass, kepler.Elements{SemiMajorAxis: inner, Eccentricity: 0.1, Inclination: 1.3, Pericentre: 1, Node: 0.5})
	orbitAbout(t, p, []int{star, second}, 0.35*mass, kepler.Elements{SemiMajorAxis: ratio * inner, Eccentricity: outerE, MeanAnomaly: math.Pi})
}

// firstPeak returns the time and height of the first peak in the eccentricity of bodies i and j.
func firstPeak(run *testsupport.Run, i, j int) (when, highest float64) {
	const samples = 300
	for k := 1.0; k <= samples; k++ {
		at := run.Setup.Span * k / samples
		e := elements(run.At(at), i, j).Eccentricity
		if e > highest {
			when, highest = at, e
		} else if highest > 0.7 && e < highest-0.2 {
			break
		}
	}
	return when, highest
}

// The truth is the triple alone, without groups. The tightest has 10⁶ inner orbits in a time unit.
func TestTheFirstKozaiPeakComesOnTime(t *testing.T) {
	for _, c := range []struct{ inner, ratio, outerE float64 }{{3e-4, 9, 0}, {1e-5, 18, 0}, {2e-6, 25, 0.5}} {
		const n = 128
		period := 2 * math.Pi * math.Sqrt(c.inner*c.inner*c.inner*n/0.65)
		span := 1.2 * period * math.Pow(c.ratio*math.Sqrt(1-c.outerE*c.outerE), 3)
		alone, cluster := testsupport.Bodies([7]float64{1.0 / n}), plummer(t, n, span)
		kozaiTriple(t, alone, 0, c.inner, c.ratio, c.outerE)
		kozaiTriple(t, cluster.Particles, 0, c.inner, c.ratio, c.outerE)
		want, height := firstPeak(hosts()["direct"].with("groups = false\neta = 0.3").start(t, testsupport.Setup(alone, 1, span)), 0, 1)
		check := func(where string, h host, setup method.Setup, second int) {
			when, highest := firstPeak(h.start(t, setup), 0, second)
			atMost(t, fmt.Sprint(where, c, ": the delay of the peak"), when/want-1, 0.05)
			atMost(t, fmt.Sprint(where, c, ": its excess height"), highest-height, 0.02)
		}
		check("in a cluster", hosts()["default"], cluster, n)
		check("in a cluster, with frost", hosts()["frost"], cluster, n)
		if c.ratio < 10 || testsupport.Long() {
			check("alone", hosts()["default"], testsupport.Setup(alone, 1, span), 1)
		}
	}
}

func TestAHotJupiterKeepsItsPhase(t *testing.T) {
	p := testsupport.Bodies([7]float64{1})
	orbitAbout(t, p, []int{0}, 1e-3, kepler.Elements{SemiMajorAxis: 0.04, Eccentricity: 0.01})
	orbitAbout(t, p, []int{0, 1}, 0.5, kepler.Elements{SemiMajorAxis: 500, Eccentricity: 0.4, Inclination: 1, MeanAnomaly: 3})
	setup := testsupport.Setup(p, 1, 20)
	want := hosts()["direct"].with("groups = false\neta = 0.1").start(t, setup).Final()
	eachHost(t, func(t *testing.T, h host) {
		got := h.start(t, setup).Final()
		atMost(t, "the planet's miss", vec.Norm(vec.Sub(vec.Sub(got.Pos.At(1), got.Pos.At(0)), vec.Sub(want.Pos.At(1), want.Pos.At(0))))/0.04, 1e-4)
	})
}
