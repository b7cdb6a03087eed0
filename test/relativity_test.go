package test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

func hosts() []string { return []string{"hermite6-3pt-ac", "frost"} }

func startWith(t *testing.T, name, toml string, sets ...string) inMemory {
	m, _ := config.MethodNamed(name)
	return conformance{m}.start(t, toml, sets...)
}

// innerOrbit returns the axis and the eccentricity vector of the first two bodies.
func innerOrbit(p *nbody.Particles, g float64) (a float64, e [3]float64) {
	x, v, gm := vec.Sub(p.Pos.At(1), p.Pos.At(0)), vec.Sub(p.Vel.At(1), p.Vel.At(0)), g*(p.Mass[0]+p.Mass[1])
	return 1 / (2/vec.Norm(x) - vec.Dot(v, v)/gm), vec.Combine(1/gm, vec.Cross(v, vec.Cross(x, v)), -1/vec.Norm(x), x)
}

// firstEvent returns the time and the details of the first event of a kind.
func (f folder) firstEvent(kind string) (float64, string) {
	f.t.Helper()
	row := slices.Index(f.texts("events", "event"), kind)
	if row < 0 {
		f.t.Fatalf("there is no %s", kind)
	}
	return f.column("events", "time")[row], f.texts("events", "detail")[row]
}

// Every method follows the terms, or refuses them.
func TestMercuryPrecesses(t *testing.T) {
	const toml = `
		units.system = "solar"
		ic = {model = "bodies", bodies = [{mass = 1}, {mass = 1.66e-7, a = 0.38709893, e = 0.20563}]}
		relativity.terms = [1]
		time.end = 2000`
	for _, m := range config.Methods() {
		if !m.Supports.Relativity {
			newFolder(t, toml).run("integrator.method="+m.Name).expect(t, 2, "relativity is not supported", "frost")
			continue
		}
		s := startWith(t, m.Name, toml)
		const axis = 0.38709893
		days := 20 * 2 * math.Pi * math.Sqrt(axis*axis*axis/(s.Units.G*(1+1.66e-7)))
		_, e := innerOrbit(s.at(days), s.Units.G)
		expectNear(t, m.Name+": arcseconds a century", math.Atan2(e[1], e[0])*180/math.Pi*3600*36525/days, 42.98, 0.005)
		expectNear(t, m.Name+": the energy error", s.measuredAt(days+30).ClusterError, 0, 1e-9)
	}
}

func TestHulseTaylorPulsar(t *testing.T) {
	const year, period = 365.25, 0.322997448911
	const toml = `
		units.system = "solar"
		ic = {model = "bodies", bodies = [{mass = 1.4398}, {mass = 1.3886, period = 0.322997448911, e = 0.6171334}]}
		relativity = {}
		output = {report = false, diagnostics_every = 1e10, snapshot_every = 1e11}
		time.end = 1.2e11`
	for _, name := range hosts() {
		s := startWith(t, name, toml, "time.end=20000")
		start, _ := innerOrbit(s.at(0), s.Units.G)
		a, e := innerOrbit(s.at(30*year), s.Units.G)
		expectNear(t, name+": degrees a year", math.Atan2(e[1], e[0])*180/math.Pi/30, 4.2266, 1e-4)
		expectNear(t, name+": dP/dt", 1.5*(a/start-1)*period/(30*year), -2.4025e-12, 5e-16)
		when, _ := finished(t, toml, "integrator.method="+name).firstEvent("gw_merger")
		expectNear(t, name+": Myr to the merger", when/year/1e6, 300.6, 0.1)
	}
}

// binaryAmong puts two holes of 10 Msun, 0.01 au apart, among some stars.
func binaryAmong(t *testing.T, e float64, stars int) string {
	const a, g = 0.01 / 206264.806247, 0.004300917270036279
	apart, speed := a*(1+e), math.Sqrt(g*20/a*(1-e)/(1+e))
	bodies := fmt.Sprintf("{mass = 10, pos = [%v, 0, 0], vel = [0, %v, 0]}, {mass = 10, pos = [%v, 0, 0], vel = [0, %v, 0]},", apart/2, speed/2, -apart/2, -speed/2)
	if stars > 0 {
		p := startDefault(t, fmt.Sprintf("units.system = \"astro\"\nic = {n = %d, mass = 200, half_mass_radius = 0.8}\ntime.end = 1", stars)).at(0)
		for i, m := range p.Mass {
			x, v := p.Pos.At(i), p.Vel.At(i)
			bodies += fmt.Sprintf("{mass = %v, pos = [%v, %v, %v], vel = [%v, %v, %v]},", m, x[0], x[1], x[2], v[0], v[1], v[2])
		}
	}
	return "units.system = \"astro\"\nrelativity = {}\noutput.report = false\ntime.end = 2\nic = {model = \"bodies\", bodies = [" + bodies + "]}"
}

func TestPetersTimes(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	for _, name := range hosts() {
		for e, want := range map[float64]float64{0: 1.60571, 0.9: 5470.7e-6} {
			for _, stars := range []int{0, 70} {
				f := finished(t, binaryAmong(t, e, stars), "hardware.threads=1", "integrator.method="+name, fmt.Sprint("time.end=", 1.25*want), fmt.Sprint("output.diagnostics_every=", want/7))
				when, details := f.firstEvent("gw_merger")
				what := fmt.Sprintf("%s, e = %v, %d stars: ", name, e, stars)
				t.Logf("%s%.5f of Peters's time, error %.1e, %s", what, when/want, worstOf(f, "cluster_energy_error"), details)
				expectNear(t, what+"the time", when/want, 1, 0.01)
				expectNear(t, what+"the mass", detail(t, details, "mass"), 20*0.95173, 1e-3)
				expectNear(t, what+"the radiated mass", f.summary().Radiated.Mass, 20-detail(t, details, "mass"), 1e-12)
				expectNear(t, what+"the energy error", worstOf(f, "cluster_energy_error"), 0, 1e-4)
				if e > 0 { // from Peters's a(e), at p = 6470 km
					expectNear(t, what+"e at 10 Hz", detail(t, details, "e_10hz"), 2.3e-4, 3e-5)
				}
			}
		}
	}
}

func TestResumeInTheMiddleOfAnInspiral(t *testing.T) {
	for _, name := range hosts() {
		for _, stars := range []int{0, 30} {
			if stars > 0 && !testsupport.Long() {
				continue
			}
			toml := binaryAmong(t, 0.9, stars)
			s, twin := startWith(t, name, toml, "time.end=0.006"), startWith(t, name, toml, "time.end=0.006")
			for _, now := range []float64{0.002, 0.0054, 0.00546} {
				twin.at(now)
				twin = twin.restored()
			}
			got, want := twin.measuredAt(0.006), s.measuredAt(0.006)
			if testsupport.Distance(twin.Particles().Pos, s.Particles().Pos) != 0 || got.Removed != want.Removed || s.Len() != stars+1 {
				t.Errorf("%s, %d stars: %d bodies are left, with %v radiated against %v", name, stars, twin.Len(), got.Removed, want.Removed)
			}
		}
	}
}

// With ε = 3GM²a₃³/(m₃c²a⁴), a polar cycle that starts on a circle reaches √(1 − e²) = j with
// j(1 + j) = 8ε/9, and none is left from ε = 9/4 (Liu, Muñoz & Lai 2015).
func TestPrecessionQuenchesKozaiCycles(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	const outer, third = 12.0, 0.2
	for _, epsilon := range []float64{0.5, 1.5, 3} {
		s := startDefault(t, fmt.Sprintf(`
			ic = {model = "bodies", bodies = [{mass = 1}, {mass = 1e-5, a = 1, e = 0.05}, {mass = %v, a = %v, inclination = 90}]}
			relativity = {terms = [1], c = %v}
			time.end = 5e4`, third, outer, math.Sqrt(3*outer*outer*outer/third/epsilon)))
		greatest := 0.0
		for k := range 250 {
			_, e := innerOrbit(s.at(200*float64(k)), 1)
			greatest = max(greatest, vec.Norm(e))
		}
		t.Logf("ε = %v: e = %.4f", epsilon, greatest)
		if j := (math.Sqrt(1+32*epsilon/9) - 1) / 2; j < 1 {
			expectNear(t, fmt.Sprint("the greatest e at ε = ", epsilon), greatest, math.Sqrt(1-j*j), 0.02)
		} else { // the linear oscillation about e = 0
			expectNear(t, "the quenched e", greatest, 0.05*math.Sqrt((4*epsilon+6)/(4*epsilon-9)), 0.01)
		}
	}
}

func TestKozaiMergerAgainstDirectIntegration(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	const toml = `
		ic = {model = "bodies", bodies = [{mass = 0.5}, {mass = 0.5, a = 1, e = 0.1}, {mass = 1, a = 7, inclination = 94}]}
		relativity.c = 70
		output = {report = false, diagnostics_every = 1e4, snapshot_every = 1e4}
		time.end = 2e4`
	want, _ := finished(t, toml, "integrator.method=stormer-cowell").firstEvent("gw_merger")
	for _, name := range hosts() {
		got, _ := finished(t, toml, "integrator.method="+name).firstEvent("gw_merger")
		t.Logf("%s: %.6g, against %.6g", name, got, want)
		expectNear(t, name+": the time of the merger", got/want, 1, 0.1)
	}
}

// A parabolic passage radiates 85πη²M^4.5/(12√2 c⁵q^3.5), which binds a pair that is slow enough.
func TestCaptureByGravitationalWaves(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	const q, c, eta = 1.0, 10.0, 2.0 / 9
	loss := 85 * math.Pi * eta / (12 * math.Sqrt2 * math.Pow(c, 5) * math.Pow(q, 3.5)) // per reduced mass
	for _, name := range hosts() {
		for excess, mergers := range map[float64]int64{0.3: 1, 1.2: 0} {
			f := finished(t, fmt.Sprintf(`
				ic = {model = "bodies", bodies = [{mass = %v}, {mass = %v, q = 1, e = %v, true_anomaly = -170}]}
				relativity = {terms = [2.5], c = 10}
				output = {report = false, diagnostics_every = 1e7, snapshot_every = 1e8}
				time.end = 1e8`, 2.0/3, 1.0/3, 1+2*excess*loss*q), "integrator.method="+name)
			if got := f.summary().Counts["gw_mergers"]; got != mergers {
				t.Fatalf("%s: %d mergers with %v of the energy that a passage radiates", name, got, excess)
			}
			if mergers > 0 {
				_, details := f.firstEvent("gw_merger")
				kick := 12000 * eta * eta / 3 * (1 - 0.93*eta) / 299792.458 * c
				expectNear(t, "the kick", detail(t, details, "kick"), kick, 1e-9)
				p := f.last().Particles
				expectNear(t, "the momentum", vec.Norm(vec.Combine(p.Mass[0], p.Vel.At(0), 1, f.summary().Radiated.Momentum)), 0, 1e-9)
			}
		}
	}
}

func TestStarsAreDisruptedAtTheirTidalRadius(t *testing.T) {
	// The tidal radius is 0.1. A light hole passes inside the star's own radius of 0.01.
	for _, c := range []struct {
		hole, pericentre float64
		disrupted        bool
	}{{1000, 0.095, true}, {1000, 0.105, false}, {0.001, 0.005, false}, {0.001, 0.0005, true}} {
		for _, name := range append(hosts(), "stormer-cowell") {
			f := finished(t, fmt.Sprintf(`
				ic = {model = "bodies", bodies = [{mass = %v, type = 14, radius = 5}, {mass = 1, radius = 0.01, q = %v, e = 1, true_anomaly = -160}]}
				relativity = {c = 1e5, accreted = 0.25}
				output.report = false
				time.end = 1`, c.hole, c.pericentre), "integrator.method="+name)
			if s := f.summary(); (s.Counts["disruptions"] == 1) != c.disrupted || s.Counts["merged"] > 0 || s.Warning != "" {
				t.Fatalf("%s, %+v: %+v", name, c, s)
			}
			if c.disrupted {
				_, details := f.firstEvent("disruption")
				expectNear(t, "the tidal radius", detail(t, details, "tidal_radius"), 0.01*math.Cbrt(c.hole), 1e-9)
				expectEqual(t, "the masses", f.last().Particles.Mass, []float64{c.hole + 0.25})
			}
		}
	}
}

func TestBlackHolesAmongEvolvingStars(t *testing.T) {
	const toml = "units.system = \"astro\"\nstellar = {}\nrelativity = {}\noutput = {report = false, diagnostics_every = 0.25}\ntime.end = 2\nic.model = \"bodies\"\n"
	f := finished(t, toml+"ic.bodies = [{mass = 10, type = 14, spin = [0, 0, 0.5]}, {mass = 10, type = 14, spin = [0, 0, 0.5], a = 4.84813681e-8}]")
	when, details := f.firstEvent("gw_merger")
	expectNear(t, "Peters's time", when, 1.60571, 0.01)
	expectNear(t, "the spin", detail(t, details, "spin"), 0.83, 0.01)
	firn("report", f.dir).expect(t, 0)
	if page := string(readFile(t, f.dir, "report.html")); !strings.Contains(page, "Mergers of black holes: the last 1") {
		t.Error("the report does not list the merger")
	}
	f = finished(t, toml+"ic.bodies = [{mass = 1000, type = 14}, {mass = 1, a = 1e-2, e = 0.99999, mean_anomaly = 180}]")
	if paths := firn("report", f.dir, "--export", "svg").expect(t, 0).stdout; !strings.Contains(paths, "black-hole-growth.svg") {
		t.Errorf("the growth is not among %s", paths)
	}
	_, details = f.firstEvent("disruption")
	expectNear(t, "the tidal radius in solar radii", detail(t, details, "tidal_radius")/2.2546e-8, 8.9, 0.2)
}

func TestBadRelativityIsRefused(t *testing.T) {
	f := newFolder(t, "ic.n = 16\ntime.end = 0.1\nrelativity.terms = [1, 2.5]")
	f.run().expect(t, 2, "relativity.c is required")
	for set, phrase := range map[string]string{
		"relativity.terms=[1.5]": "relativity.terms", "relativity.terms=[3.5]": "without 2.5", "relativity.spin=1.1": "relativity.spin",
		"relativity.c=0": "relativity.c", "gravity.softening=0.1": "point masses", "integrator.groups=false": "integrator.groups", "time.end=-1": "backwards",
	} {
		f.run("relativity.c=1e4", set).expect(t, 2, phrase)
	}
}

// A hierarchy of 10¹⁰ orbits follows its mean orbits. Precession quenches its cycles, so it merges in Peters's time.
func TestPetersTimeInAnAveragedHierarchy(t *testing.T) {
	const c = 300.0
	for _, name := range hosts() {
		f := finished(t, `
			ic = {model = "bodies", bodies = [{mass = 0.5}, {mass = 0.5, a = 1, e = 0.01}, {mass = 1, a = 3000, inclination = 80}]}
			relativity.c = 300
			output = {report = false, diagnostics_every = 5e10, snapshot_every = 1e11}
			time.end = 1.95e11`, "integrator.method="+name, "hardware.threads=1")
		when, _ := f.firstEvent("gw_merger")
		expectNear(t, name+": the time", when/(5*math.Pow(c, 5)/64), 1, 0.01)
		expectNear(t, name+": the energy error", worstOf(f, "cluster_energy_error"), 0, 1e-6)
	}
}
