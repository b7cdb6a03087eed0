package test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

func (c conformance) errorControlled() bool { return c.Family == "error-controlled" }

// conicTolerance is the accuracy that docs/methods.md states for two bodies.
func (c conformance) conicTolerance() float64 {
	if c.errorControlled() {
		return 1e-8
	}
	return c.tolerance()
}

// separation returns a body's place relative to the first.
func separation(p *nbody.Particles, i int) [3]float64 { return vec.Sub(p.Pos.At(i), p.Pos.At(0)) }

var stepKey = regexp.MustCompile(`(?m)^step = (.*)$`)

// constantStep is zero for a method that adapts.
func (s inMemory) constantStep() (step float64) {
	if match := stepKey.FindSubmatch(s.Config.Encode()); match != nil {
		step, _ = strconv.ParseFloat(string(match[1]), 64)
	}
	return step
}

// hurryTo fails where two bodies take so many steps that a user would think the run had hung.
func (s inMemory) hurryTo(end float64) error {
	const most = 2_000_000
	for s.Counts()[engine.PairInteractions] < most {
		if outcome, err := s.Step(s.t.Context(), s.Clock.At(end), false); err != nil || outcome == engine.Arrived {
			return err
		}
	}
	return fmt.Errorf("%d pair interactions reach only t = %.3g of %.3g", most, s.Reached().User, end)
}

// conics starts two bodies at both ends of ellipses, and before and at the pericentre of a
// fast hyperbola. Only a constant step may be refused, and only on the thinnest ellipse.
func (c conformance) conics(t *testing.T) {
	const thin, turns = 0.9999, 1.3 * 2 * math.Pi
	for _, orbit := range []struct{ a, e, from, by float64 }{
		{1, 0, 0, turns}, {1, 0.9, 0, turns}, {1, 0.9, math.Pi, turns}, {1, thin, 0, turns}, {1, thin, math.Pi, turns},
		{-1, 100, 0, 1000}, {-1, 100, -500, 1000},
	} {
		for _, mass := range []float64{0.5, 0} {
			what, rate := fmt.Sprintf("e = %v from M = %.3g, mass %v", orbit.e, orbit.from, mass), math.Sqrt(1+mass)
			end := orbit.by / rate
			s, err := c.tryStart(t, fmt.Sprintf("ic.bodies = [{mass = 1}, {mass = %v, a = %v, e = %v, inclination = 30, mean_anomaly = %v}]\ntime.end = %v",
				mass, orbit.a, orbit.e, orbit.from*180/math.Pi, end))
			if err != nil {
				if orbit.e != thin || !strings.Contains(err.Error(), "integrator.step") {
					t.Errorf("%s: %v", what, err)
				}
				continue
			}
			if step := s.constantStep(); step > 0 && orbit.e == thin { // the whole orbit would take 10⁸ steps
				end = 500 * step
			}
			want, _, err := kepler.Elements{SemiMajorAxis: orbit.a, Eccentricity: orbit.e, Inclination: math.Pi / 6, MeanAnomaly: orbit.from + rate*end}.State(1 + mass)
			if err != nil {
				t.Fatal(err)
			}
			if err := s.hurryTo(end); err != nil {
				t.Errorf("%s: %v", what, err)
				continue
			}
			expectNear(t, what+": the miss", vec.Norm(vec.Sub(separation(s.at(end), 1), want))/vec.Norm(want), 0, c.conicTolerance())
		}
	}
}

// hierarchy has a planet on a circle about a circular pair. At a = 4, it and the nearer
// star have the same velocity, as if they were to fall straight at each other.
func (c conformance) hierarchy(t *testing.T) {
	const toml = "ic.bodies = [{mass = 0.5}, {mass = 0.5, a = 1}, {mass = 1e-4, a = 4}]\ntime.end = 6"
	precise := conformance{}
	precise.Name = "taylor"
	got, want := c.start(t, toml).final(), precise.start(t, toml).final()
	for body := 1; body < 3; body++ {
		expectNear(t, "the miss", vec.Norm(vec.Sub(separation(got, body), separation(want, body))), 0, c.conicTolerance())
	}
}

// grazing sends a tracer past a large body of almost no mass, which lets the steps be far
// longer than the encounter, and then round an ellipse that dips into a star.
func (c conformance) grazing(t *testing.T) {
	contact := func(bodies string, end float64) []float64 {
		run := finished(t, fmt.Sprintf("ic.bodies = [%s]\ntime.end = %v\noutput = {report = false, snapshot_every = 100, diagnostics_every = 100}\n[collisions]", bodies, end),
			"integrator.method="+c.Name)
		if run.last().Particles.Len() == 2 {
			return nil
		}
		return run.column("events", "time")
	}
	const line = "{mass = 1e-20, radius = 0.01}, {mass = 0, pos = [-3, %v, 0], vel = [%v, 0, 0]}"
	for _, direction := range []float64{1, -1} {
		times := contact(fmt.Sprintf(line, 0.009999, direction), 10*direction)
		if len(times) != 1 {
			t.Fatalf("a grazing tracer touches at %v", times)
		}
		expectNear(t, "the time of grazing", times[0]*direction, 3-math.Sqrt(1e-4-0.009999*0.009999), 1e-9)
	}
	if times := contact(fmt.Sprintf(line, 0.010001, 1), 10); times != nil {
		t.Errorf("a tracer that misses touches at %v", times)
	}
	// r = 1 − e cos E.
	anomaly := math.Acos((1 - 0.1001) / 0.9)
	times := contact("{mass = 1, radius = 0.1001}, {mass = 0, a = 1, e = 0.9, mean_anomaly = 180}", 50)
	if len(times) != 1 {
		t.Fatalf("a comet touches at %v", times)
	}
	expectNear(t, "the time of impact", times[0], math.Pi-anomaly+0.9*math.Sin(anomaly), 1e-9)
}

// plunge drops one tracer straight onto a moving point mass. Those on circles must not notice.
func (c conformance) plunge(t *testing.T) {
	const n = 40
	bodies := "{mass = 1, pos = [3, 0, 0], vel = [0, 0, 0.25]}, {mass = 0, pos = [3.5, 0, 0], vel = [0, 0, 0.25]}"
	for i := range n {
		r := 1 + float64(i)/n
		bodies += fmt.Sprintf(", {mass = 0, pos = [3, %v, 0], vel = [%v, 0, 0.25]}", r, 1/math.Sqrt(r))
	}
	f := newFolder(t, "ic.bodies = ["+bodies+"]\ntime.end = 1\noutput = {report = false, snapshot_every = 1, diagnostics_every = 1}")
	result := f.run("integrator.method="+c.Name, "--threads=1")
	result.expect(t, 0)
	expectEqual(t, "the warning", []string{f.summary().Warning}, []string{""})
	p := f.last().Particles
	if slices.Contains(p.ID, 1) { // a Kepler orbit rebounds
		want, _ := kepler.Propagate(1, [3]float64{0.5}, [3]float64{}, 1)
		expectNear(t, "the miss after a rebound", vec.Norm(vec.Sub(separation(p, 1), want)), 0, 1e-8)
	} else {
		result.expect(t, 0, "tracer with ID 1 was removed")
		expectEqual(t, "the events", f.texts("events", "event"), []string{"tracer_lost"})
		expectNear(t, "the time of the fall", f.column("events", "time")[0], math.Pi/8, 1e-8)
	}
	for i := range n {
		r := 1 + float64(i)/n
		sin, cos := math.Sincos(math.Pow(r, -1.5))
		expectNear(t, "the miss of another tracer", vec.Norm(vec.Sub(separation(p, p.Len()-n+i), [3]float64{r * sin, r * cos})), 0, 1e-10)
	}
}

// One comet starts at its pericentre among planets, whose scales set the first step. Others
// dive at a body far from the origin.
func TestErrorControlNearPericentre(t *testing.T) {
	t.Parallel()
	reference := conformance{}
	reference.Name = "taylor"
	for toml, tolerance := range map[string]float64{
		"ic.bodies = [{mass = 1}, {mass = 1e-3, a = 5}, {mass = 3e-4, primary = 0, q = 0.05, e = 0.99, inclination = 80}]\ntime.end = 2":     1e-11,
		"ic.bodies = [{mass = 1, pos = [300, 0, 0]}, {mass = 0, primary = 0, a = 1, e = 0.99999, mean_anomaly = 180}]\ntime.end = 20":        1e-7,
		"ic.bodies = [{mass = 1}, {mass = 1e-3, a = 5}, {mass = 0, primary = 1, a = 0.01, e = 0.99999, mean_anomaly = 180}]\ntime.end = 0.2": 1e-9,
	} {
		want := reference.start(t, toml).final()
		for _, name := range []string{"stormer-cowell", "adams", "power-series", "picard-chebyshev", "encke"} {
			got := reference.start(t, toml, "integrator.method="+name).final()
			last := got.Len() - 1
			expectNear(t, name+": the miss", vec.Norm(vec.Sub(separation(got, last), separation(want, last))), 0, tolerance)
		}
	}
}

func TestPowerSeriesFromADeepPericentre(t *testing.T) {
	c := conformance{}
	c.Name = "power-series"
	p := c.start(t, "ic.bodies = [{mass = 1}, {mass = 0, a = 1, e = 0.999999}]\ntime.end = 66").final()
	expectNear(t, "a", kepler.ElementsOf(1, separation(p, 1), vec.Sub(p.Vel.At(1), p.Vel.At(0))).SemiMajorAxis, 1, 1e-8)
}

func TestElementsOfCircularAndPlanarOrbits(t *testing.T) {
	// The star is far from the origin, which costs the orbits three digits.
	run := finished(t, `
		ic.bodies = [
			{mass = 1, pos = [700, -900, 400], vel = [3, 1, 2]},
			{mass = 0, primary = 0, a = 1, mean_anomaly = 90},
			{mass = 0, primary = 0, a = 2, inclination = 40, node = 70, periapsis = 20, mean_anomaly = 30},
			{mass = 0, primary = 0, a = 3, e = 0.2, node = 70, periapsis = 20, mean_anomaly = 30},
			{mass = 0, primary = 0, a = 4, e = 0.2, inclination = 180, node = 70, periapsis = 100, mean_anomaly = 30},
		]
		time.end = 0.01
		integrator.method = "taylor"
		output = {elements = "primary", report = false}`)
	for column, want := range map[string][]float64{"node": {0, 70, 0, 0}, "periapsis": {0, 0, 90, 30}, "mean_anomaly": {90, 50, 30, 30}} {
		for i, got := range run.column("elements", column)[:4] {
			expectNear(t, fmt.Sprint(column, " of body ", i+1), got, want[i], 1e-8)
		}
	}
}

// The iteration diverges for a tracer that passes through a planet. The others go on.
func TestAnImplicitMethodLosesOnlyTheTracer(t *testing.T) {
	f := newFolder(t, `
		ic.bodies = [
			{mass = 1}, {mass = 1e-3, a = 5, e = 0.05},
			{mass = 0, primary = 1, q = 1e-6, e = 1.00003, inclination = 50, true_anomaly = -179.5206},
			{mass = 0, primary = 0, a = 2},
		]
		time.end = 6
		integrator = {method = "irkgl16", step = 0.25}
		output = {report = false, snapshot_every = 6, diagnostics_every = 6}`)
	f.run().expect(t, 0, "tracer with ID 2 was removed")
	expectEqual(t, "the IDs", f.last().Particles.ID, []int64{0, 1, 3})
}

func TestCollisionsAreRefusedWithAnOrbitTable(t *testing.T) {
	newFolder(t, "ic.bodies = [{mass = 1, radius = 0.1}, {mass = 0, a = 1}]\ntime.end = 1\nintegrator.method = 'adams'\n[collisions]\n[orbit]").
		run().expect(t, 2, "cannot be combined with [orbit]")
}
