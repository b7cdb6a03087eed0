package cpfd

import (
	"errors"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
)

func start(tb testing.TB, setup method.Setup, steps int) *testsupport.Run {
	options := NewOptions().(*Options)
	options.Integrator.Step = math.Abs(setup.Span) / float64(steps)
	return testsupport.Start(tb, New, setup, options)
}

func TestConservationAtAnyStep(t *testing.T) {
	cloud := testsupport.Cloud(20, 3, 1, 2)
	cloud.Softening = 0.2
	for _, setup := range []method.Setup{testsupport.Kepler(1, 0.5, 0.5), cloud} {
		for _, steps := range []int{10, 20, 100} {
			run := start(t, setup, steps)
			largest, _ := run.EnergyErrors(37) // outputs between steps conserve too
			testsupport.Below(t, "the energy error", largest, 5e-15)
			testsupport.Below(t, "the angular momentum error", testsupport.AngularMomentumError(setup, run.Final()), 5e-15)
			before, _ := testsupport.Momenta(setup.Particles)
			after, _ := testsupport.Momenta(run.Final())
			testsupport.Below(t, "the momentum error", vec.Norm(vec.Sub(after, before)), 1e-15)
		}
	}
}

// Exact energy says nothing of the position, whose error is of second order.
func TestPositionErrors(t *testing.T) {
	setup := testsupport.Kepler(1, 0.5, 0)
	for steps, want := range map[int]float64{10: 1.44, 100: 2.647e-2, 200: 6.650e-3, 400: 1.664e-3} {
		testsupport.Near(t, "the miss", testsupport.Distance(start(t, setup, steps).Final().Pos, setup.Particles.Pos), want, 0.005)
	}
}

func TestEnergyErrorFallsExponentiallyWithIterations(t *testing.T) {
	setup := testsupport.Kepler(1, 0.5, 0.5)
	for iterations, want := range map[int]float64{2: 1.4e-4, 3: 1.6e-6, 4: 1.9e-8} {
		c, p, largest := newMap(&setup, Keys{}), setup.Particles.Clone(), 0.0
		for range 100 {
			for _, component := range c.acc {
				clear(component)
			}
			for range iterations {
				c.iterate(setup.Span / 100)
			}
			c.finish(setup.Span / 100)
			c.State(p)
			largest = max(largest, testsupport.EnergyError(setup, p))
		}
		testsupport.Near(t, "the energy error", largest, want, 0.05)
	}
}

// Deep inside the softening length gravity is a spring, for which section V of
// the paper solves the step: a rotation by 2·atan(h/2) that keeps x² + v².
func TestOscillator(t *testing.T) {
	const length, h = 1e8, 0.1 * math.Pi
	setup := testsupport.Setup(testsupport.Bodies([7]float64{length * length * length}, [7]float64{4: 1}), 1, 20*h)
	setup.Softening = length
	p := start(t, setup, 20).Final()
	sin, cos := math.Sincos(40 * math.Atan(h/2))
	testsupport.Below(t, "the miss", math.Hypot(p.Pos[0][1]-sin, p.Vel[0][1]-cos), 1e-14)
}

func TestReversible(t *testing.T) {
	setup := testsupport.Triple(1)
	back := setup
	back.Particles, back.Start, back.Span = start(t, setup, 5).Final(), 1, -1
	testsupport.Below(t, "the miss", testsupport.Distance(start(t, back, 5).Final().Pos, setup.Particles.Pos), 1e-15)
}

func TestNonConvergenceIsAnError(t *testing.T) {
	run := start(t, testsupport.Kepler(1, 0.99, 0.5), 20)
	var err error
	for ready := false; !ready && err == nil; {
		ready, err = run.Advance(t.Context(), run.Setup.Span)
	}
	if failure, ok := errors.AsType[*method.Failure](err); !ok || math.Abs(failure.Time-math.Pi) > 0.7 {
		t.Errorf("got %v, want a failure near pericentre", err)
	}
}

func TestBadKeys(t *testing.T) {
	for _, keys := range []Keys{{0, 0, 10}, {0, 1, 10}, {0, math.NaN(), 10}, {0, 1e-9, 1}, {0, 1e-9, 1e9}} {
		setup := testsupport.Triple(1)
		setup.Options = &Options{keys}
		if _, err := New(setup); !errors.As(err, new(*setting.Error)) {
			t.Errorf("%+v: got %v", keys, err)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	setup := testsupport.OuterSolarSystem(6, 1)
	c := newMap(&setup, NewOptions().(*Options).Integrator)
	testsupport.Below(t, "allocations", testing.AllocsPerRun(10, func() { _ = c.Step(100) }), 0)
}
