package splitting

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// eccentric is the papers' Kepler orbit: GM = 1, r = (10, 0), v = (0, 0.1), e = 0.9.
func eccentric() method.Setup { return testsupport.Kepler(10/1.9, 0.9, 0) }

func keplerErrors(tb testing.TB, family Family, name string, steps int) (largest, fluctuation float64) {
	setup := eccentric()
	h := setup.Span / float64(steps)
	run := start(tb, family, setup, name, h)
	var total, potential []float64
	for k := range steps {
		p := run.At(float64(k+1) * h)
		well := -1 / vec.Norm(p.Pos.At(1))
		energy := vec.Dot(p.Vel.At(1), p.Vel.At(1))/2 + well
		total, potential, largest = append(total, energy), append(potential, well), max(largest, math.Abs(energy/-0.095-1))
	}
	relative := func(x []float64) float64 { return stat.StdDev(x, nil) / stat.Mean(x, nil) }
	return largest, relative(total) / relative(potential)
}

// Omelyan, Mryglod & Folk (2002) give max |ΔE/E| over h to the order, at 5000 steps
// an orbit. Their 0.0577 for c-10 is the lower of its two peaks.
func TestPublishedEnergyCoefficients(t *testing.T) {
	published := map[string]float64{"c-triplet-8": 1.44, "c-triplet-10": 19.24, "c-8": 0.0953, "c-10": 0.1288, "c-12": 1.41}
	if testsupport.Long() {
		published["c-triplet-12"], published["g6-14"], published["g8-14"], published["g8-16"] = 424.8, 2.065, 0.101, 48.16
	}
	family, setup := Gradient(), eccentric()
	h := setup.Span / 5000
	for name, want := range published {
		s, _ := family.named(name)
		e, stages, largest := newExtended(setup.Particles, false), s.stages(), 0.0
		initial := e.keplerEnergy()
		for range 5000 {
			e.step(stages, h)
			largest = max(largest, math.Abs(e.keplerEnergy().Sub(initial).Hi/initial.Hi))
		}
		got := largest / math.Pow(h, float64(s.order))
		t.Logf("%s: %.4g", name, got)
		testsupport.Near(t, name, got, want, 0.02)
	}
}

// These values are from an independent calculation in quadruple precision.
func TestKeplerEnergyInFloat64(t *testing.T) {
	check := func(family Family, steps int, scaled bool, reference map[string]float64) {
		for name, want := range reference {
			got, _ := keplerErrors(t, family, name, steps)
			if s, _ := family.named(name); scaled {
				got /= math.Pow(eccentric().Span/float64(steps), float64(s.order))
			}
			testsupport.Near(t, name, got, want, 0.01)
		}
	}
	check(Gradient(), 5000, true, map[string]float64{"a": 1.893, "b": 3.046, "c": 0.2708, "c-prime": 0.487, "g6": 0.623})
	check(Gradient(), 250, false, map[string]float64{
		"g8": 1.70e-4, "c-8": 6.24e-6, "c-10": 2.41e-6, "c-12": 2.55e-7, "g8-14": 8.63e-9, "g8-16": 2.94e-8,
	})
	check(HessianFree(), 5000, true, map[string]float64{
		"forest-ruth": 21.2, "BACAB": 2.02, "ABACABA": 0.494, "BACACAB": 0.148, "BACABACAB": 0.135, "BACACACAB": 191,
	})
}

// Omelyan (2006) finds 1e-5 to 1e-6 per cent for numbers 14, 15 and 24, and ranks
// number 29 between 8 and 14 at the longer step and near 15 at the shorter.
func TestPublishedFluctuations(t *testing.T) {
	for name, want := range map[string][2]float64{
		"forest-ruth": {3.64e-3, 2.38e-4}, "BACAB": {4.13e-4, 2.54e-5}, "ABACABA": {9.99e-5, 6.14e-6},
		"BACACAB": {3.46e-5, 2.17e-6}, "BACABACAB": {1.99e-5, 1.23e-6}, "BACACACAB": {1.65e-4, 2.59e-6},
	} {
		for k, steps := range []int{1000, 2000} {
			_, got := keplerErrors(t, HessianFree(), name, steps)
			testsupport.Near(t, name, 100*got, want[k], 0.01)
		}
	}
}

// The experiment of Schäfers et al. (2025), with independently measured amplitudes.
func TestOuterSolarSystem(t *testing.T) {
	setup := testsupport.OuterSolarSystem(6, 200000)
	for name, want := range map[string][3]float64{
		"BADAB": {7.02e-6, 4.41e-7, 9.1e-9}, "ABADABA": {1.73e-6, 1.08e-7, 3.0e-9}, "DABADABAD": {1.79e-8, 9.67e-10, 7.9e-10},
		"BADABADAB": {5.13e-7, 3.22e-8, 5.2e-10}, "BADADADADAB": {2.35e-8, 3.64e-10, 8.3e-12},
		"BABABABABAB": {3.18e-6, 2.00e-7, 0}, "ABADABADABA": {6.00e-8, 3.72e-9, 2.7e-10},
	} {
		run := start(t, HessianFree(), setup, name, 200)
		long, _ := run.EnergyErrors(1000)
		short, _ := start(t, HessianFree(), setup, name, 100).EnergyErrors(2000)
		testsupport.Near(t, name+" at 200 d", long, want[0], 0.01)
		testsupport.Near(t, name+" at 100 d", short, want[1], 0.01)
		if got := testsupport.AngularMomentumError(setup, run.Final()); math.Abs(got-want[2]) > 0.03*want[2]+2e-15 {
			t.Errorf("%s changes the angular momentum by %.2g, want %.2g", name, got, want[2])
		}
	}
}

func TestBestSchemesBeatTheGradientFreeOneAtEqualCost(t *testing.T) {
	const forces = 21000
	setup := testsupport.OuterSolarSystem(6, 200000)
	exact := start(t, Gradient(), setup, "g6-12", 200).Final()
	errorOf := func(name string, forcesPerStep float64) float64 {
		return testsupport.Distance(start(t, HessianFree(), setup, name, setup.Span*forcesPerStep/forces).Final().Pos, exact.Pos)
	}
	testsupport.Below(t, "the ratio of errors", errorOf("ABADABADABA", 7)/errorOf("BABABABABAB", 5), 0.1)
}
