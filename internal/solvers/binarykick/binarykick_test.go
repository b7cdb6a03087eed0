package binarykick

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

const year = 365.25

// variant is dh16, or hb15 if alpha is negative.
type variant struct {
	pairs string
	alpha float64
	extra [][]int64
}

func (v variant) start(tb testing.TB, setup method.Setup, step float64) *testsupport.Run {
	keys := Keys{Step: step, KeplerPairs: v.pairs, ExtraPairs: v.extra}
	if v.alpha < 0 {
		return testsupport.Start(tb, NewHB15, setup, &HB15Options{keys})
	}
	var options DH16Options
	options.Integrator.Keys, options.Integrator.Alpha = keys, v.alpha
	return testsupport.Start(tb, NewDH16, setup, &options)
}

func variants() []variant {
	return []variant{
		{"all", -1, nil}, {"central", -1, nil}, {"none", -1, nil},
		{"all", 0, nil}, {"all", 0.25, nil}, {"central", 1, nil}, {"none", 0.25, nil},
		{"central", 0.25, [][]int64{{2, 1}}}, {"none", 0.25, [][]int64{{0, 2}, {1, 2}, {2, 0}}},
	}
}

func meanError(tb testing.TB, v variant, years float64) float64 {
	_, mean := v.start(tb, testsupport.OuterSolarSystem(5, 1000*year), years*year).EnergyErrors(int(1000 / years))
	return mean
}

// Figure 1 of Dehnen & Hernandez (2017), with independently measured amplitudes.
func TestOuterSolarSystem(t *testing.T) {
	for v, want := range map[*variant][3]float64{
		{"all", -1, nil}: {1.06e-6, 2.60e-7, 6.46e-8}, {"none", 0, nil}: {5.00e-5, 3.28e-6, 2.07e-7},
		{"all", 0.25, nil}: {2.39e-8, 1.08e-9, 6.71e-11}, {"central", 1, nil}: {2.83e-8, 1.47e-9, 9.08e-11},
	} {
		for k, years := range []float64{1, 0.5, 0.25} {
			testsupport.Near(t, v.pairs, meanError(t, *v, years), want[k], 0.01)
		}
	}
}

// Their Figure 2 has its minimum between 0.1 and 0.3.
func TestBestAlpha(t *testing.T) {
	best, least := 0.0, math.Inf(1)
	for _, alpha := range []float64{0, 0.05, 0.1, 0.2, 0.3, 0.35, 0.5, 1} {
		if got := meanError(t, variant{"all", alpha, nil}, 0.5); got < least {
			best, least = alpha, got
		}
	}
	if best < 0.1 || best > 0.3 {
		t.Errorf("the best alpha is %g", best)
	}
}

func TestOrderWithFieldAndTracer(t *testing.T) {
	setup := testsupport.DressedTriple(1)
	truth := variant{"none", 0, nil}.start(t, setup, 2.5e-4).Final()
	testsupport.Below(t, "the energy error of the reference", testsupport.EnergyError(setup, truth), 1e-12)
	for _, v := range variants() {
		want := 4.0
		if v.alpha < 0 {
			want = 2
		}
		testsupport.Near(t, "the order of "+v.pairs, testsupport.Order(16, func(steps int) float64 {
			return testsupport.Distance(v.start(t, setup, 1/float64(steps)).Final().Pos, truth.Pos)
		}), want, 0.03)
	}
}

func TestSymplecticReversibleAndResumable(t *testing.T) {
	for _, v := range variants() {
		setup := testsupport.Triple(0.4)
		back, run := setup, v.start(t, setup, 0.2)
		run.At(0.3)
		back.Particles, back.Start, back.Span = run.Resumed().Final(), 0.4, -0.4
		if !reflect.DeepEqual(back.Particles, v.start(t, setup, 0.2).Final()) {
			t.Errorf("%+v: output or resuming changed the orbit", v)
		}
		testsupport.Below(t, "the miss on return", testsupport.Distance(v.start(t, back, 0.2).Final().Pos, setup.Particles.Pos), 1e-15)
		testsupport.Below(t, "the defect", testsupport.SymplecticDefect(setup.Particles, func(p *nbody.Particles) *nbody.Particles {
			setup.Particles = p
			return v.start(t, setup, 0.4).Final()
		}), 1e-10)
	}
}

func TestBinariesAreExact(t *testing.T) {
	setup := testsupport.Kepler(1, 0.9, 0.5)
	for _, v := range []variant{{"all", -1, nil}, {"all", 0.25, nil}} {
		largest, _ := v.start(t, setup, setup.Span/100).EnergyErrors(100)
		testsupport.Below(t, "the energy error", largest, 5e-14)
		got := v.start(t, setup, 7.7).At(100)
		testsupport.Below(t, "the miss with long steps", testsupport.Distance(got.Pos, testsupport.ExactBinary(setup, 100).Pos), 1e-10)
	}
}

func TestLongRunIsBounded(t *testing.T) {
	years := 20000.0
	if testsupport.Long() {
		years = 100000
	}
	setup := testsupport.OuterSolarSystem(5, years*year)
	run := variant{"central", 1, nil}.start(t, setup, year)
	var largest [5]float64 // by fifths of the run
	for k := 0.0; k < years; k += 7 {
		part := int(5 * k / years)
		largest[part] = max(largest[part], testsupport.EnergyError(setup, run.At(k*year)))
	}
	testsupport.Below(t, "the growth of the energy error", largest[4]/largest[0], 1.5)
	testsupport.Below(t, "the angular momentum error", testsupport.AngularMomentumError(setup, run.Final()), 1e-13)
	before, _ := testsupport.Momenta(setup.Particles)
	after, _ := testsupport.Momenta(run.Final())
	testsupport.Below(t, "the momentum error", vec.Norm(vec.Sub(after, before))/vec.Norm(before), 1e-13)
}

// The chaotic exchange orbit of their section 3.3.
func TestJacobiConstant(t *testing.T) {
	const g, a, secondary = 2.95912208286e-4, 5.2, 0.01 / 0.99
	omega := math.Sqrt(g * (1 + secondary) / (a * a * a))
	x, v := -0.01*a, -0.01*a*omega
	setup := testsupport.Setup(testsupport.Bodies(
		[7]float64{1, x, 0, 0, 0, v}, [7]float64{secondary, x + a, 0, 0, 0, v + a*omega}, [7]float64{0, x + 4.42, 0, 0, 0, v + 0.0072},
	), g, 500*year)
	jacobi := func(p *nbody.Particles) float64 {
		pos, vel := p.Pos.At(2), p.Vel.At(2)
		well := g/vec.Norm(vec.Sub(pos, p.Pos.At(0))) + g*secondary/vec.Norm(vec.Sub(pos, p.Pos.At(1)))
		return vec.Dot(vel, vel)/2 - well - omega*vec.Cross(pos, vel)[2]
	}
	initial, largest := jacobi(setup.Particles), 0.0
	testsupport.Near(t, "the Jacobi constant", initial, -9.0770e-5, 1e-4)
	run := variant{"all", 1, nil}.start(t, setup, 4)
	for days := 40.0; days < setup.Span; days += 40 {
		largest = max(largest, math.Abs(jacobi(run.At(days))/initial-1))
	}
	testsupport.Below(t, "its change", largest, 1e-4) // the orbit is chaotic, so the digits differ by machine
}

func TestCentralBodyNeedNotComeFirst(t *testing.T) {
	setup := testsupport.OuterSolarSystem(5, 100*year)
	setup.Particles = setup.Particles.Select([]int{1, 2, 0, 3, 4})
	largest, _ := variant{"central", 1, nil}.start(t, setup, year/2).EnergyErrors(50)
	testsupport.Below(t, "the energy error", largest, 1e-8)
}

func TestBadKeys(t *testing.T) {
	for _, v := range []variant{
		{"some", 0, nil}, {"all", 2, nil}, {"all", math.NaN(), nil}, {"all", 0, [][]int64{{0, 1}}},
		{"none", 0, [][]int64{{0, 9}}}, {"none", 0, [][]int64{{1, 1}}}, {"none", 0, [][]int64{{0, 1, 2}}}, {"none", 0, [][]int64{{2, 3}}},
	} {
		var options DH16Options
		options.Integrator.Keys, options.Integrator.Alpha = Keys{KeplerPairs: v.pairs, ExtraPairs: v.extra}, v.alpha
		setup := testsupport.Cloud(4, 2, 1, 1)
		setup.Options = &options
		if _, err := NewDH16(setup); !errors.As(err, new(*setting.Error)) {
			t.Errorf("%+v: got %v", v, err)
		}
	}
}

func TestStepsDoNotAllocate(t *testing.T) {
	for _, v := range variants() {
		m := v.start(t, testsupport.OuterSolarSystem(6, 1), 100).Integrator.(*fixedstep.Driver).Map()
		testsupport.Below(t, "allocations", testing.AllocsPerRun(10, func() { _ = m.Step(100) }), 0)
	}
}
