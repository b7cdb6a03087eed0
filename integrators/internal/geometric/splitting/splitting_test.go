package splitting

import (
	"errors"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

func TestOrderWithFieldSofteningAndTracer(t *testing.T) {
	for _, family := range []Family{Gradient(), HessianFree()} {
		s, _ := family.named(family.preferred)
		setup := testsupport.DressedTriple(1)
		setup.Softening = 0.3
		final := func(steps int) *nbody.Particles { return start(t, family, setup, s.name, 1/float64(steps)).Final() }
		testsupport.Near(t, "the order", testsupport.SelfOrder(10, final), float64(s.order), 0.03)
		testsupport.Below(t, "the energy error", testsupport.EnergyError(setup, final(400)), 1e-12)
	}
}

func TestOnlyTheExactGradientIsSymplectic(t *testing.T) {
	defect := func(family Family, name string) float64 {
		setup := testsupport.Triple(0.4)
		return testsupport.SymplecticDefect(setup.Particles, func(p *nbody.Particles) *nbody.Particles {
			setup.Particles = p
			return start(t, family, setup, name, 0.4).Final()
		})
	}
	testsupport.Below(t, "the defect with gradients", defect(Gradient(), "a"), 1e-10)
	if got := defect(HessianFree(), "BACAB"); got < 1e-8 {
		t.Errorf("the defect without them is only %.2g", got)
	}
}

func TestEverySchemeReversesAndResumes(t *testing.T) {
	eachScheme(func(family Family, s scheme) {
		setup := testsupport.DressedTriple(1)
		run := start(t, family, setup, s.name, 0.25)
		run.At(0.6)
		run = run.Resumed()
		back := setup
		back.Particles, back.Start, back.Span = run.Final(), 1, -1
		plain := start(t, family, setup, s.name, 0.25)
		if !reflect.DeepEqual(back.Particles, plain.Final()) || run.Interactions() != plain.Interactions() {
			t.Errorf("%s: output or resuming changed the run", s.name)
		}
		if off := testsupport.Distance(start(t, family, back, s.name, 0.25).Final().Pos, setup.Particles.Pos); off > 1e-14 {
			t.Errorf("%s returns %.2g from the start", s.name, off)
		}
	})
}

func TestRoundOffDoesNotPileUp(t *testing.T) {
	setup := testsupport.Kepler(1, 0.1, 0.3)
	largest, _ := start(t, Gradient(), setup, "c", setup.Span/1e5).EnergyErrors(100)
	testsupport.Below(t, "the energy error in 100000 steps", largest, 2e-15)
}

func TestSchemeNames(t *testing.T) {
	for given, want := range map[string]string{"G6": "g6", "C'": "c-prime", "A''": "a-double-prime", "G8′": "g8-prime"} {
		if s, err := Gradient().named(given); err != nil || s.name != want {
			t.Errorf("%s gives %s, %v", given, s.name, err)
		}
	}
	_, err := HessianFree().named("g6")
	if bad, ok := errors.AsType[*setting.Error](err); !ok || bad.Key != "integrator.scheme" {
		t.Errorf("got %v", err)
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, family := range []Family{Gradient(), HessianFree()} {
		m := start(t, family, testsupport.OuterSolarSystem(6, 1), family.preferred, 100).Integrator.(*fixedstep.Driver).Map()
		testsupport.Below(t, "allocations", testing.AllocsPerRun(10, func() { _ = m.Step(100) }), 0)
	}
}
