package variational

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/integrators/internal/geometric/splitting"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// radial is the Kepler problem of equation 38 as a field along x: e = 0.9, a = 4/9.
type radial struct{}

const momentum2 = 4.0 / 9 * 0.19 // (l/m)²

func (radial) Potential(pos [3]float64) float64 { return (momentum2/(2*pos[0]) - 1) / pos[0] }

func (radial) Acceleration(path, acc [][3]float64) {
	clear(acc)
	r := path[0][0]
	acc[0][0] = (momentum2/r - 1) / (r * r)
}

// radialRun follows section 7.1 with the converged map and a rule for the step.
func radialRun(t *testing.T, r, v float64, rule func(time, allowed float64) float64) (end [2]float64, energyError float64) {
	setup := testsupport.Setup(testsupport.Bodies([7]float64{1, r, 0, 0, v}), 1, radialSpan)
	setup.Field = radial{}
	s, p := orbit(start(t, setup, Keys{Step: 1e-4, Converge: true})), setup.Particles.Clone()
	for time := 0.0; time < 1; {
		h := min(rule(time, 0.05*math.Pow(p.Pos[0][0], 1.5)/radialSpan), 1-time)
		if err := s.Step(h * radialSpan); err != nil {
			t.Fatal(err)
		}
		s.State(p)
		time, energyError = time+h, max(energyError, testsupport.EnergyError(setup, p))
	}
	return [2]float64{p.Pos[0][0], p.Vel[0][0]}, energyError
}

const radialSpan = 0.588716

// Figures 4 and 5: constant and block steps keep the Jacobian determinant at 1, and
// freely adaptive ones do not. The energy errors were measured independently.
func TestRadialKeplerProblem(t *testing.T) {
	const r = 2.0 / 45
	for _, c := range []struct {
		name       string
		energy     float64
		symplectic bool
		rule       func(time, allowed float64) float64
	}{
		{"constant", 5.4e-7, true, func(_, _ float64) float64 { return 0.05 * math.Pow(r, 1.5) / radialSpan }},
		{"adaptive", 1.9e-6, false, func(_, allowed float64) float64 { return allowed }},
		{"block", 4.2e-7, true, func(time, allowed float64) float64 {
			h := method.FloorPowerOfTwo(allowed)
			for math.Mod(time, h) != 0 {
				h /= 2
			}
			return h
		}},
	} {
		_, energy := radialRun(t, r, 0, c.rule)
		testsupport.Near(t, c.name, energy, c.energy, 0.03)
		slope := func(dr, dv float64) (d [2]float64) {
			for _, stencil := range [][2]float64{{-2, 1}, {-1, -8}, {1, 8}, {2, -1}} {
				end, _ := radialRun(t, r+stencil[0]*dr, stencil[0]*dv, c.rule)
				d[0], d[1] = d[0]+stencil[1]*end[0]/(12*(dr+dv)), d[1]+stencil[1]*end[1]/(12*(dr+dv))
			}
			return d
		}
		byR, byV := slope(2e-6, 0), slope(0, 2e-4)
		defect := math.Abs(byR[0]*byV[1] - byR[1]*byV[0] - 1)
		t.Logf("%s: the determinant is off by %.2g", c.name, defect)
		if (defect < 1e-8) != c.symplectic {
			t.Fail()
		}
	}
}

func plummer(t *testing.T, n int) method.Setup {
	host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	if err != nil {
		t.Fatal(err)
	}
	defer host.Close()
	setup := testsupport.Setup(nil, 1, 1)
	config := ictable.Config{Cluster: ictable.Cluster{Model: "plummer", N: &n}, Seed: new(int64(1))}
	if setup.Particles, err = opaque.Unwrap(ic.Generator()).Generate(&config, setup.Units, host); err != nil {
		t.Fatal(err)
	}
	setup.Softening = 4 / float64(n)
	return setup
}

// Figure 6 finds the symplectic error falling as the steps to the power −5.235.
// Differences need the same steps on every orbit, so each body's are frozen.
func TestSymplecticErrorIsOfFifthOrder(t *testing.T) {
	n, coarse := 5, 16
	if testsupport.Long() {
		n, coarse = 25, 64 // its encounters need shorter steps
	}
	setup := plummer(t, n)
	order := testsupport.Order(coarse, func(steps int) float64 {
		return testsupport.SymplecticDefect(setup.Particles, func(p *nbody.Particles) *nbody.Particles {
			moved := setup
			moved.Particles = p
			s, end := orbit(start(t, moved, Keys{Step: 0.5 / float64(steps)})), p.Clone()
			for range steps {
				if err := s.frozenStep(1 / float64(steps)); err != nil {
					t.Fatal(err)
				}
			}
			s.State(end)
			return end
		})
	})
	testsupport.Near(t, "the order", order, 5, 0.03)
	t.Logf("order %.2f", order)
}

// frozenStep is a step in which half of the bodies take two.
func (s *system) frozenStep(h float64) error {
	if !s.started {
		if err := s.start(); err != nil {
			return err
		}
	}
	for i := range s.bodies {
		s.bodies[i].Allowed = h / 2
	}
	s.longest = h
	return s.stepGroup(len(s.bodies)/2, len(s.bodies), 0, 1)
}

// Figure 1: prediction beats the compositional variant, which is Omelyan's number 8.
func TestPredictionBeatsComposition(t *testing.T) {
	const forces = 600
	setup, family := plummer(t, 100), splitting.HessianFree()
	var options splitting.Options
	options.Integrator.Scheme, options.Integrator.Step = "BACAB", 3.0/forces
	composed, _ := testsupport.Start(t, family.New, setup, &options).EnergyErrors(100)
	predicted, _ := start(t, setup, Keys{Step: 2.0 / forces}).EnergyErrors(100)
	testsupport.Below(t, "the ratio of energy errors", predicted/composed, 0.5)
}

// Section 7.2.2 holds the energy of 1000 bodies to 5e-9 a time unit.
func TestCluster(t *testing.T) {
	n := 100
	if testsupport.Long() {
		n = 1000
	}
	setup := plummer(t, n)
	end := start(t, setup, Keys{}).Final()
	testsupport.Below(t, "the energy error", testsupport.EnergyError(setup, end), 5e-9)
	testsupport.Below(t, "the angular momentum error", testsupport.AngularMomentumError(setup, end), 5e-9)
}
