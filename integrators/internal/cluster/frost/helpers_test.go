package frost

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/nbody"
)

func setupFor(t testing.TB, p *nbody.Particles, span float64) method.Setup {
	t.Helper()
	host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { host.Close() })
	return method.Setup{Particles: p, Span: span, Units: nbody.Units{G: 1}, Backend: host}
}

// build starts a method. accuracy is eta, or the step of a fixed-step method.
func build(t testing.TB, name string, setup method.Setup, accuracy float64) method.Integrator {
	t.Helper()
	fixed := &fixedstep.Options{}
	fixed.Integrator.Step = accuracy
	if setup.Options == nil {
		options := NewOptions()
		options.Integrator.Eta = accuracy
		setup.Options = options
	}
	if name == "leapfrog" || name == "fsi" {
		setup.Options = fixed
	}
	constructors := map[string]func(method.Setup) (method.Integrator, error){
		"frost": NewFrost, "hold": NewHold, "leapfrog": NewLeapfrog, "fsi": NewFSI,
	}
	integrator, err := method.Reversible(constructors[name])(setup)
	if err != nil {
		t.Fatal(err)
	}
	return integrator
}

func advance(integrator method.Integrator, end float64) error {
	for {
		if ready, err := integrator.Advance(context.Background(), end); ready || err != nil {
			return err
		}
	}
}

func stateAt(t testing.TB, integrator method.Integrator, start *nbody.Particles, end float64) *nbody.Particles {
	t.Helper()
	if err := advance(integrator, end); err != nil {
		t.Fatal(err)
	}
	p := start.Clone()
	if err := integrator.StateAt(end, p); err != nil {
		t.Fatal(err)
	}
	return p
}

func gap(a, b [3]float64) float64 { return norm([3]float64{a[0] - b[0], a[1] - b[1], a[2] - b[2]}) }

func energy(setup method.Setup, p *nbody.Particles) (total float64) {
	for i, m := range p.Mass {
		total += m * math.Pow(norm(p.Vel.At(i)), 2) / 2
		if setup.Field != nil {
			total += m * setup.Field.Potential(p.Pos.At(i))
		}
		for j := range i {
			if m*p.Mass[j] > 0 {
				total -= setup.Units.G * m * p.Mass[j] / math.Hypot(gap(p.Pos.At(i), p.Pos.At(j)), setup.Softening)
			}
		}
	}
	return total
}

func momenta(p *nbody.Particles) (linear, angular [3]float64) {
	for i, m := range p.Mass {
		x, v := p.Pos.At(i), p.Vel.At(i)
		for k := range 3 {
			linear[k] += m * v[k]
			angular[k] += m * (x[(k+1)%3]*v[(k+2)%3] - x[(k+2)%3]*v[(k+1)%3])
		}
	}
	return linear, angular
}

// binary has period 2π and starts at apocentre.
func binary(e float64) *nbody.Particles {
	r, v := 1+e, math.Sqrt((1-e)/(1+e))
	p := nbody.NewParticles(0)
	p.Append(10, 0.75, [3]float64{-r / 4}, [3]float64{0, -v / 4})
	p.Append(11, 0.25, [3]float64{3 * r / 4}, [3]float64{0, 3 * v / 4})
	return p
}

// cloud is a Gaussian cluster near equilibrium, followed by tracers.
func cloud(massive, tracers int) *nbody.Particles {
	random := rand.New(rand.NewPCG(1, 2))
	p := nbody.NewParticles(massive + tracers)
	for i := range p.Mass {
		if i < massive {
			p.Mass[i] = 1 / float64(massive)
		}
		for k := range 3 {
			p.Pos[k][i], p.Vel[k][i] = 0.56*random.NormFloat64(), 0.4*random.NormFloat64()
		}
	}
	return p
}

// outerPlanets is the table of Hairer, Lubich & Wanner, in au, days and solar masses.
func outerPlanets(t testing.TB, bodies int, span float64) method.Setup {
	p := nbody.NewParticles(0)
	for i, b := range [][7]float64{
		{1.00000597682},
		{0.000954786104043, -3.5023653, -3.8169847, -1.5507963, 0.00565429, -0.00412490, -0.00190589},
		{0.000285583733151, 9.0755314, -3.0458353, -1.6483708, 0.00168318, 0.00483525, 0.00192462},
		{0.0000437273164546, 8.3101420, -16.2901086, -7.2521278, 0.00354178, 0.00137102, 0.00055029},
		{0.0000517759138449, 11.4707666, -25.7294829, -10.8169456, 0.00288930, 0.00114527, 0.00039677},
		{1 / 1.3e8, -15.5387357, -25.2225594, -3.1902382, 0.00276725, -0.00170702, -0.00136504},
	}[:bodies] {
		p.Append(int64(i), b[0], [3]float64(b[1:4]), [3]float64(b[4:]))
	}
	setup := setupFor(t, p, span)
	setup.Units.G = 2.95912208286e-4
	return setup
}

// quartic is the potential Σ x⁴/4 + x²/2 over the three axes.
type quartic struct{}

func (quartic) Potential(pos [3]float64) (sum float64) {
	for _, x := range pos {
		sum += x*x*x*x/4 + x*x/2
	}
	return sum
}

func (quartic) Acceleration(path, acc [][3]float64) {
	for n := range acc {
		for k := range 3 {
			acc[n][k] = -path[n][k]
			for i := 0; i <= n; i++ {
				for j := 0; i+j <= n; j++ {
					acc[n][k] -= path[i][k] * path[j][k] * path[n-i-j][k]
				}
			}
		}
	}
}
