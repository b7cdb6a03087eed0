// Package testsupport holds the standard problems and measurements that the
// integrators' tests share. Only tests import it.
package testsupport

import (
	"math"
	"math/rand/v2"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// Setup returns a run of the bodies from t = 0 over span, with no back end or options yet.
func Setup(p *nbody.Particles, g, span float64) method.Setup {
	return method.Setup{Particles: p, Span: span, Units: nbody.Units{Name: "henon", G: g}}
}

// OuterSolarSystem returns the first n of the Sun, Jupiter, Saturn, Uranus, Neptune
// and Pluto, in solar masses, au and days, from Hairer, Lubich & Wanner,
// Geometric Numerical Integration.
func OuterSolarSystem(n int, span float64) method.Setup {
	rows := [][7]float64{
		{1.00000597682},
		{0.000954786104043, -3.5023653, -3.8169847, -1.5507963, 0.00565429, -0.00412490, -0.00190589},
		{0.000285583733151, 9.0755314, -3.0458353, -1.6483708, 0.00168318, 0.00483525, 0.00192462},
		{0.0000437273164546, 8.3101420, -16.2901086, -7.2521278, 0.00354178, 0.00137102, 0.00055029},
		{0.0000517759138449, 11.4707666, -25.7294829, -10.8169456, 0.00288930, 0.00114527, 0.00039677},
		{1 / 1.3e8, -15.5387357, -25.2225594, -3.1902382, 0.00276725, -0.00170702, -0.00136504},
	}
	return Setup(Bodies(rows[:n]...), 2.95912208286e-4, span)
}

// Bodies makes particles from rows of m x y z vx vy vz.
func Bodies(rows ...[7]float64) *nbody.Particles {
	p := nbody.NewParticles(0)
	for i, row := range rows {
		p.Append(int64(i), row[0], [3]float64(row[1:4]), [3]float64(row[4:]))
	}
	return p
}

// Kepler returns one period of a binary with G = 1 and unit total mass, from
// apocentre on the x axis. Body 1 has the mass secondary, which may be zero.
func Kepler(a, e, secondary float64) method.Setup {
	r, v, primary := a*(1+e), math.Sqrt((1-e)/(a*(1+e))), 1-secondary
	return Setup(Bodies(
		[7]float64{primary, -secondary * r, 0, 0, 0, -secondary * v, 0},
		[7]float64{secondary, primary * r, 0, 0, 0, primary * v, 0},
	), 1, 2*math.Pi*a*math.Sqrt(a))
}

// ExactBinary returns the two bodies of setup at time t.
func ExactBinary(setup method.Setup, t float64) *nbody.Particles {
	p, dt := setup.Particles.Clone(), t-setup.Start
	x, v, mass := vec.Sub(p.Pos.At(1), p.Pos.At(0)), vec.Sub(p.Vel.At(1), p.Vel.At(0)), p.Mass[0]+p.Mass[1]
	dx, dv := kepler.Increment(setup.Units.G*mass, x, v, dt)
	drift := vec.Combine(dt*p.Mass[0]/mass, p.Vel.At(0), dt*p.Mass[1]/mass, p.Vel.At(1))
	for i, share := range []float64{-p.Mass[1] / mass, p.Mass[0] / mass} {
		p.Pos.Set(i, vec.Combine(1, vec.Add(p.Pos.At(i), drift), share, dx))
		p.Vel.Set(i, vec.Combine(1, p.Vel.At(i), share, dv))
	}
	return p
}

// Cloud returns n bodies of unequal mass in a Gaussian ball near virial balance,
// with G = 1 and about unit mass and size. The last few, tracers, are massless.
func Cloud(n, tracers int, seed uint64, span float64) method.Setup {
	rng, p := rand.New(rand.NewPCG(seed, 0)), nbody.NewParticles(n)
	for i := range n {
		if i < n-tracers {
			p.Mass[i] = (0.5 + rng.Float64()) / float64(n-tracers)
		}
		for k := range 3 {
			p.Pos[k][i], p.Vel[k][i] = 0.56*rng.NormFloat64(), 0.41*rng.NormFloat64()
		}
	}
	return Setup(p, 1, span)
}

// Triple returns three bodies with G = 1, no symmetry and no dominant mass, so
// that no error term vanishes. They have no close encounter before t = 1.
func Triple(span float64) method.Setup {
	return Setup(Bodies(
		[7]float64{0.5, -0.5, 0.1, 0, 0.1, -0.4, 0.1},
		[7]float64{0.3, 0.5, -0.2, 0.1, 0.2, 0.6, -0.2},
		[7]float64{0.2, 0.2, 1.0, -0.5, -0.6, 0.1, 0.2},
	), 1, span)
}

// DressedTriple is Triple with a tracer, in the Quartic field.
func DressedTriple(span float64) method.Setup {
	setup := Triple(span)
	setup.Particles.Append(3, 0, [3]float64{-0.3, -0.4, 0.9}, [3]float64{-0.3, -0.5, 0.1})
	setup.Field = Quartic{}
	return setup
}
