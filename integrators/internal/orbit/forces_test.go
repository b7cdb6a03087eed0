package orbit_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/integrators/internal/orbit/harmonics"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

const (
	molniyaOrbit  = "a = 26554; e = 0.72; inclination = 63"
	molniyaPeriod = 43063.16
	fullField     = earth + `[orbit.harmonics]; model = "random"; degree = 70`
	j2Only        = earth + `[orbit.harmonics]; model = "earth"; degree = 2; `
)

// worstError returns the largest error of the conserved quantity over a span.
func worstError(f *flight, span float64, samples int) (worst float64) {
	for k := 1; k <= samples; k++ {
		worst = max(worst, f.to(span*float64(k)/float64(samples)).energyError())
	}
	return worst
}

// The cases of Woollands and Junkins (2019), section VI.
func TestJacobiIntegralKeepsTwelveDigits(t *testing.T) {
	for orbit, span := range map[string]float64{
		molniyaOrbit: 100 * molniyaPeriod, "a = 7000; e = 0.01; inclination = 45": 5 * 5829, "a = 25200; e = 0.68": 5 * 39812,
	} {
		worst := worstError(launch(t, aboutEarth(orbit, fullField), "picard-chebyshev"), span, 997)
		t.Logf("%s: %.1e", orbit, worst)
		if !(worst < 1e-12) {
			t.Errorf("%s: the error is %g", orbit, worst)
		}
	}
}

func TestJ2MovesNodeAndPerigeeAtTheAnalyticRates(t *testing.T) {
	const j2, span = 1.08262668355e-3, 4 * 86400.0
	for _, name := range adaptiveMethods() {
		text := aboutEarth("a = 8000; e = 0.15; inclination = 40; node = 200; periapsis = 100", j2Only+"[orbit.output]; elements_every = 300")
		rows := launch(t, text, name, "time.end=345600").to(span).table("elements")
		// Means and slopes under a window that suppresses the short periods.
		var mean, slope [6]float64
		var weights, spread float64
		for _, row := range rows {
			weight, dt := math.Pow(math.Sin(math.Pi*row.Time/span), 2), row.Time-span/2
			weights, spread = weights+weight, spread+weight*dt*dt
			for k := range mean {
				mean[k] += weight * row.Values[1+k].(float64)
				slope[k] += weight * dt * row.Values[1+k].(float64)
			}
		}
		a, e, cos := mean[0]/weights, mean[1]/weights, math.Cos(mean[2]/weights*degree)
		ratio := 6378.1363 / (a * (1 - e*e))
		rate := j2 * math.Sqrt(earthGM/(a*a*a)) * ratio * ratio / degree
		node, perigee := slope[3]/spread/(-1.5*rate*cos), slope[4]/spread/(0.75*rate*(5*cos*cos-1))
		t.Logf("%s: the rates are %.5f and %.5f of the first-order theory", name, node, perigee)
		if len(rows) != 1153 || math.Abs(node-1) > 2*j2 || math.Abs(perigee-1) > 2*j2 { // the theory omits J2²
			t.Errorf("%s: %d rows, with rates of %g and %g of the theory", name, len(rows), node, perigee)
		}
	}
}

func TestDragLowersACircleAtTheAnalyticRate(t *testing.T) {
	const a, span, spin = earthRadius + 400, 20000, 7.292115e-5
	for _, air := range []string{"density = 4e-12; height = 400; scale_height = 60", "table = [[400, 4e-12], [460, 1.4715177646857693e-12]]"} {
		for inclination, sense := range map[int]float64{0: 1, 180: -1} {
			text := aboutEarth(fmt.Sprint("a = ", a, "; inclination = ", inclination), earth+"[orbit.drag]; area_to_mass = 0.01; "+air)
			pos, vel := launch(t, text, "encke").to(span).body(1)
			got := 1/(2/pos.Norm()-vel.Dot(vel)/earthGM) - a
			wind := 1 - sense*spin*a/math.Sqrt(earthGM/a)
			if want := -2.2 * 0.01 * 4e-12 * 1e3 * math.Sqrt(earthGM*a) * wind * wind * span; math.Abs(got/want-1) > 2e-3 {
				t.Errorf("%s, inclination %d: a changes by %g, want %g", air, inclination, got, want)
			}
		}
	}
}

// No perturbation announces the perigee, so a method could stride over it.
func TestABriefPassThroughTheAirIsNotMissed(t *testing.T) {
	text := aboutEarth("q = 6550; e = 0.97; mean_anomaly = 180", earth+"[orbit.drag]; area_to_mass = 0.01; density = 1e-9; height = 170; scale_height = 15")
	want, _ := launch(t, text, "picard-chebyshev").to(3e6).body(1)
	free, _ := launch(t, text, "picard-chebyshev", "orbit.drag.density=1e-30").to(3e6).body(1)
	for _, run := range [][]string{{"encke"}, {"encke", "integrator.variable=anomaly"}, {"adams"}} {
		if got, _ := launch(t, text, run[0], run[1:]...).to(3e6).body(1); got.Sub(want).Norm() > 1e-6*free.Sub(want).Norm() {
			t.Errorf("%v: %g km off, where drag moves it by %g", run, got.Sub(want).Norm(), free.Sub(want).Norm())
		}
	}
}

// Sunlight weakens the Sun's pull by the fraction β, so a slower circle results.
func TestRadiationPressureInSolarUnits(t *testing.T) {
	const k, metres = 0.01720209895, 149597870700
	beta := 1.5 * 100 * 1361 / 299792458 / (k * k * metres / 86400 / 86400)
	rate := k * math.Sqrt(1-beta)
	text := fmt.Sprintf(`units.system = "solar"
time.end = 500
ic = {model = "bodies", bodies = [{mass = 1}, {mass = 0, pos = [1, 0, 0], vel = [0, %v, 0]}]}
orbit = {sun = 0, radiation = {area_to_mass = 100, coefficient = 1.5}}`, rate)
	for _, name := range allMethods() {
		if pos, _ := launch(t, text, name).to(500).body(1); pos.Sub(xyz.TurnBy(500*rate).Apply(xyz.Vec{X: 1})).Norm() > 1e-11 {
			t.Errorf("%s: ends at %v", name, pos)
		}
	}
}

// everything has every force and event, and a balloon on which sunlight matters.
func everything() string {
	return aboutEarth("a = 7000; e = 0.02; inclination = 30; node = 20", sun+`matrix = "orbit"; `+earth+
		`[orbit.harmonics]; model = "random"; degree = 12; `+
		"[orbit.drag]; area_to_mass = 5; density = 7e-13; height = 500; scale_height = 65; [orbit.radiation]; area_to_mass = 5; "+
		"[orbit.events]; apsides = true; nodes = true; shadow = true; distances = [7050]; [orbit.output]; elements_every = 700; track_every = 450")
}

func TestAllMethodsAgreeUnderEveryForce(t *testing.T) {
	for _, end := range []float64{9000, -9000} {
		span := fmt.Sprint("time.end=", end)
		reference := launch(t, everything(), "picard-chebyshev", span, "integrator.tolerance=1e-15").to(end)
		want, _ := reference.satellite()
		runs := [][]string{{"encke", "integrator.variable=anomaly"}, {"adams", "integrator.form=first-order"}, {"picard-chebyshev", "integrator.form=first-order"}}
		for _, name := range allMethods() {
			runs = append(runs, []string{name})
		}
		for _, run := range runs {
			f := launch(t, everything(), run[0], append(run[1:], span)...).to(end)
			got, _ := f.satellite()
			matrix := largestDifference(canonical(f.matrix()), canonical(reference.matrix()))
			t.Logf("%v to %g: %.1e km, matrix %.1e, %v", run, end, got.Sub(want).Norm(), matrix, f.Counts()["evaluations"])
			if got.Sub(want).Norm() > 1e-7 || matrix > 1e-5 || len(f.rows) != len(reference.rows) {
				t.Fatalf("%v to %g: %g km and %g in the matrix off, with %d rows for %d", run, end, got.Sub(want).Norm(), matrix, len(f.rows), len(reference.rows))
			}
			for i, row := range f.rows {
				if other := reference.rows[i]; row.Values[0] != other.Values[0] || math.Abs(row.Time-other.Time) > 1e-6 {
					t.Errorf("%v: row %v, want %v", run, row, other)
				}
			}
		}
	}
}

func TestOutputsAndCheckpointsChangeNothing(t *testing.T) {
	for _, name := range allMethods() {
		whole, broken := launch(t, everything(), name).to(4500), launch(t, everything(), name)
		edge := whole.table("penumbra_entry")[0].Time
		for _, at := range []float64{0, 1, edge - 1e-3, edge, edge + 3, edge + 500} {
			broken = broken.to(at).resumed()
		}
		broken.to(4500)
		if !reflect.DeepEqual(whole.Particles(), broken.Particles()) || !reflect.DeepEqual(whole.matrix(), broken.matrix()) ||
			!reflect.DeepEqual(whole.rows, broken.rows) || !reflect.DeepEqual(whole.Counts(), broken.Counts()) {
			t.Errorf("%s: the runs differ; their counts are %v and %v", name, whole.Counts(), broken.Counts())
		}
	}
}

// The field pulls on a heavy moon and recoils, in a frame that moves.
func TestAHeavyMoonConservesMomentumAndTheJacobiIntegral(t *testing.T) {
	text := aboutEarth("a = 9000; e = 0.1; inclination = 50", earth+`[orbit.harmonics]; model = "random"; degree = 8`)
	for _, name := range adaptiveMethods() {
		f := launch(t, text, name, "ic.bodies[1].mass=5e4", "ic.bodies[0].vel=[1, 2, 3]")
		momentum := func() xyz.Vec {
			_, planet := f.body(0)
			_, moon := f.body(1)
			return planet.Plus(5e4/earthGM, moon)
		}
		f.to(0)
		before := momentum()
		if worst := worstError(f, 30000, 20); !(worst < 1e-12) || momentum().Sub(before).Norm() > 1e-14 {
			t.Errorf("%s: errors of %g in the integral and %v in the momentum", name, worst, momentum().Sub(before))
		}
	}
}

func TestAFileGivesTheSameOrbitAsItsModel(t *testing.T) {
	model := harmonics.Random(6, 1)
	text := fmt.Sprintf("earth_gravity_constant %v\nradius %v\nmax_degree 6\nend_of_head\n", model.GM, model.Radius)
	for m := range 7 {
		for n := max(m, 2); n <= 6; n++ {
			c, s := model.Get(n, m)
			text += fmt.Sprintln("gfc", n, m, c, s)
		}
	}
	path := filepath.Join(t.TempDir(), "field.gfc")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	end := func(keys string) xyz.Vec {
		pos, _ := launch(t, aboutEarth("a = 7000; inclination = 90", earth+"[orbit.harmonics]; degree = 5; order = 3; "+keys), "adams").to(6000).body(1)
		return pos
	}
	if got, want := end(fmt.Sprintf("path = %q", path)), end(`model = "random"`); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
