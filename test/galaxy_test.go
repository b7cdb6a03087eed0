package test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/sky"
	"github.com/firn-nbody/firn/internal/testsupport"
)

const (
	inMW2014 = `
		units.system = "astro"
		field.preset = "mw2014"
		output.report = false
		`
	dehnenBar = `model = "bar", amplitude = 1500.0, scale_radius = 3500.0, pattern_speed = 40.0, angle = 25.0`
)

func loneBody(mass, shrink float64) string {
	return fmt.Sprintf("ic.bodies = [{mass = %v, pos = [%v, %v, %v], vel = [-40, 190, 55]}]\n", mass, 7000/shrink, 1500/shrink, 600/shrink)
}

// The places are from galpy 1.12.1, by dop853_c at a tolerance of 1e-12: MWPotential2014 with
// DehnenBarPotential, DehnenSmoothWrapperPotential, SoftenedNeedleBarPotential, SpiralArmsPotential
// (amp = 4πρ₀) and ChandrasekharDynamicalFrictionForce (rhm = 0).
func TestOrbitsAgainstGalpy(t *testing.T) {
	with := func(keys string) string { return "field.components = [{" + keys + "}]\n" }
	for name, c := range map[string]struct {
		toml        string
		end, within float64 // Myr, pc
		want        [3]float64
	}{
		"mw2014":     {loneBody(1, 1), 1000, 1e-3, [3]float64{-5173.0804471, 2828.5888822, 575.9367043}},
		"bar":        {loneBody(1, 1) + with(dehnenBar), 1000, 1e-3, [3]float64{-2002.8236712, 6339.4174748, -1025.2260610}},
		"in the bar": {loneBody(1, 2.5) + with(dehnenBar), 300, 1e-3, [3]float64{1760.1676229, -1532.1704195, -285.5699680}},
		"growing bar": {
			loneBody(1, 1) + with(dehnenBar+", growth = {start = 100.0, duration = 300.0}"),
			1000, 1e-3, [3]float64{-5418.6433300, -1992.6974105, 935.5975540},
		},
		"needle": {
			loneBody(1, 1) + with(`model = "needle-bar", mass = 1e10, half_length = 4000, scale_radius = 300, scale_height = 500, pattern_speed = 40, angle = 25`),
			1000, 1e-3, [3]float64{-7188.4956444, -1019.5198036, -151.2591311},
		},
		"spiral": {
			loneBody(1, 1) + with(`model = "spiral", density = 0.03, radius = 8000, scale_radius = 7000, scale_height = 180, arms = 4, pitch_angle = 13, pattern_speed = 23, angle = 30`),
			1000, 1e-3, [3]float64{-5696.2516787, 989.6400913, 1014.5504708},
		},
		// Friction moves this body by 2700 pc.
		"friction": {loneBody(1e8, 1) + "field.dynamical_friction = true", 1000, 3, [3]float64{-4503.557, 251.208, -79.426}},
	} {
		t.Run(name, func(t *testing.T) {
			f := finished(t, inMW2014+c.toml, fmt.Sprint("time.end=", c.end), "integrator.eta=0.02", "output.snapshot_every=1000", "output.diagnostics_every=70")
			testsupport.Below(t, "the distance from galpy's place", vec.Norm(vec.Sub(f.last().Particles.Pos.At(0), c.want)), c.within)
			testsupport.Below(t, "the energy error", slices.Max(f.column("diagnostics", "energy_error")), 1e-8)
		})
	}
}

// In a bar that turns at Ω the field's work is Ω times the change of the angular momentum.
func TestJacobiIntegralAndTheWorkOfABar(t *testing.T) {
	const omega = 0.04
	f := finished(t, inMW2014+`time.end = 30
		field.components = [{`+dehnenBar+`}]
		field.orbit = {position = [5000, 0, 100], velocity = [20, 210, 10]}
		ic = {n = 100, mass = 200, half_mass_radius = 1.5}`, "output.diagnostics_every=7")
	energy, spin, removed := f.column("diagnostics", "energy"), f.column("diagnostics", "angular_momentum_z"), f.column("diagnostics", "energy_removed")
	own, last := -f.column("diagnostics", "potential")[0]/2, len(energy)-1
	work := omega * (spin[last] - spin[0])
	t.Logf("the work is %.3g times the cluster's energy", work/own)
	testsupport.Below(t, "the change of the Jacobi integral over the work", math.Abs((energy[last]-energy[0])/work-1), 1e-6)
	testsupport.Below(t, "the account's error over the work", math.Abs(removed[last]/work+1), 1e-6)
	testsupport.Below(t, "the cluster's energy error", slices.Max(f.column("diagnostics", "cluster_energy_error")), 1e-4)
}

func embedded(efficiency, timeScale float64) string {
	return fmt.Sprintf(`
		time.end = 16.0
		gravity.softening = 0.03
		output = {report = false, diagnostics_every = 1.0, snapshot_every = 16.0}
		ic = {n = 500, half_mass_radius = 1.304766, equilibrium = true}
		field.components = [{model = "plummer", mass = %v, scale_radius = 1.0, decay = {start = 2.0, time_scale = %v}}]
		`, 1/efficiency-1, timeScale)
}

// A Plummer sphere that suddenly loses its gas survives above a star formation efficiency of
// about a third (Baumgardt & Kroupa 2007), and below that if the loss takes a crossing time.
func TestGasExpulsion(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	for _, c := range []struct{ efficiency, timeScale, least, most float64 }{
		{0.25, 0, 0, 0.05}, {0.4, 0, 0.15, 0.55}, {0.6, 0, 0.65, 0.95}, {0.25, 2, 0.15, 0.6},
	} {
		f := finished(t, embedded(c.efficiency, c.timeScale))
		bound, radius := f.column("diagnostics", "bound_mass"), f.column("diagnostics", "radius_50")
		left := bound[len(bound)-1]
		t.Logf("%+v: %.2f stays bound", c, left)
		if left < c.least || left > c.most || bound[1] < 0.98 {
			t.Errorf("%+v: the bound mass is %.2f", c, bound)
		}
		expectNear(t, "the half-mass radius before the loss", radius[2]/radius[0], 1, 0.1)
		testsupport.Below(t, "the energy error", slices.Max(f.column("diagnostics", "cluster_energy_error")), 1e-5)
	}
}

const livingField = `
	time = {start = %v, end = %v}
	output = {report = false, snapshot_every = 1.5, diagnostics_every = 1.5, energy_warning = 1.0}
	field.components = [
		{model = "logarithmic", speed = 0.8, scale_radius = 0.4},
		{model = "needle-bar", mass = 0.2, half_length = 0.6, scale_radius = 0.2, scale_height = 0.3, pattern_speed = 0.9, growth = {start = 0.7, duration = 2.0}},
		{model = "spiral", density = 0.05, radius = 1.0, scale_radius = 2.0, scale_height = 0.3, pitch_angle = 35.0, pattern_speed = 0.4},
		{model = "plummer", mass = 0.2, scale_radius = 0.6, decay = {start = 1.9, time_scale = 1.0}, path = %q},
		{model = "hernquist", mass = 0.1, scale_radius = 0.5, decay = {start = 4.3, time_scale = 0.0}},
	]
	ic.bodies = [{mass = 1e-5, pos = [1.0, 0.0, 0.2], vel = [0.1, 0.9, 0.3]}, {mass = 2e-5, pos = [-2.0, 0.3, 0.0], vel = [0.0, -0.8, 0.4]}]`

func cloudPath(t *testing.T) string {
	var rows strings.Builder
	for i := range 61 {
		fmt.Fprintln(&rows, float64(i)/10, math.Cos(float64(i)/20), math.Sin(float64(i)/20), 0.5)
	}
	return writeFile(t, filepath.Join(t.TempDir(), "cloud.txt"), rows.String())
}

func TestOrderIsKeptInAChangingField(t *testing.T) {
	path := cloudPath(t)
	for _, toml := range []string{fmt.Sprintf(livingField, 0, 6, path), fmt.Sprintf(livingField, 6, 0, path)} {
		exact := finished(t, toml, "integrator.method=irkgl16", "integrator.step=0.0625")
		testsupport.Below(t, "the energy error", slices.Max(exact.column("diagnostics", "energy_error")), 1e-10)
		for name, order := range map[string]float64{"frost": 4, "hermite4": 4, "hermite6-3pt-ac": 6, "hermite8": 8} {
			miss := func(factor float64) float64 {
				eta := map[float64]float64{4: 0.1, 6: 0.2, 8: 0.8}[order] * factor
				f := finished(t, toml, "integrator.method="+name, fmt.Sprint("integrator.eta=", eta), fmt.Sprint("integrator.max_step=", 0.625*eta))
				return testsupport.Distance(f.last().Particles.Pos, exact.last().Particles.Pos)
			}
			got := math.Log2(miss(1)/miss(0.25)) / 2
			if t.Logf("%s has order %.2f", name, got); !(got > 0.85*order) {
				t.Errorf("want %v", order)
			}
		}
	}
}

func TestATableMustCoverTheRun(t *testing.T) {
	path := cloudPath(t)
	newFolder(t, fmt.Sprintf(livingField, 0, 7, path)).run().expect(t, 2, "field.components[3].path covers t = 0 to 6, but the run needs t = 7")
	finished(t, fmt.Sprintf(livingField, 0, 3, path)).resume("time.end=8").expect(t, 2, "covers t = 0 to 6")
}

const gasOnOrbit = inMW2014 + `
	time.end = 8.0
	output.snapshot_every = 2.0
	output.diagnostics_every = 1.0
	field.dynamical_friction = true
	field.orbit.radius = 3000.0
	field.components = [{model = "plummer", mass = 300.0, scale_radius = 1.0, on_orbit = true, decay = {start = 3.3, time_scale = 1.0}}, {` + dehnenBar + `}]
	ic = {n = 100, mass = 200.0, half_mass_radius = 1.3, equilibrium = true}`

func TestGasRidesWithItsClusterAndResumes(t *testing.T) {
	whole := finished(t, gasOnOrbit)
	bound, radius := whole.column("diagnostics", "bound_mass"), whole.column("diagnostics", "radius_50")
	if bound[3] < 190 || radius[3] > 1.2*radius[0] || radius[8] < 1.6*radius[0] {
		t.Errorf("bound masses %.0f, half-mass radii %.2f", bound, radius)
	}
	testsupport.Below(t, "the energy error", slices.Max(whole.column("diagnostics", "cluster_energy_error")), 1e-4)
	sparse := finished(t, gasOnOrbit, "output.diagnostics_every=0.7")
	expectEqual(t, "positions under other output", sparse.last().Particles.Pos[0], whole.last().Particles.Pos[0])
	whole.resume("time.end=10").expect(t, 0)
	sparse.resume("time.end=9").expect(t, 0)
	sparse.resume("time.end=10").expect(t, 0)
	expectEqual(t, "positions after resuming", sparse.last().Particles.Pos[0], whole.last().Particles.Pos[0])
	first, second := whole.column("diagnostics", "energy_removed"), sparse.column("diagnostics", "energy_removed")
	expectEqual(t, "accounts", first[len(first)-1:], second[len(second)-1:])
}

func TestAClusterArrivesWhereItIsSeen(t *testing.T) {
	want := sky.Sight{RA: 229.019, Dec: -0.121, Distance: 21940, PMRA: -2.73, PMDec: -2.654, RadialVelocity: -58.6}
	const seen = inMW2014 + `time = {start = -2000, end = 0}
		field.orbit = {ra = 229.019, dec = -0.121, distance = 21940, pmra = -2.73, pmdec = -2.654, radial_velocity = -58.6, ago = 2000}
		field.components = [{model = "bar", amplitude = 1500.0, scale_radius = 3500.0, pattern_speed = -40.0, growth = {start = -1500, duration = 500}}]
		ic.bodies = [{mass = 1e7}]`
	for keys, within := range map[string]float64{"field.dynamical_friction=false": 1e-5, "field.dynamical_friction=true": 0.01} {
		p := finished(t, seen, keys, "integrator.eta=0.02", "output.snapshot_every=2000").last().Particles
		got := sky.Sun{Distance: 8000, Height: 20.8, Velocity: [3]float64{11.1, 232.24, 7.25}}.Frame().See(p.Pos.At(0), p.Vel.At(0))
		testsupport.Below(t, "the miss in degrees", math.Hypot(got.RA-want.RA, got.Dec-want.Dec), within)
		expectNear(t, "the radial velocity", got.RadialVelocity, want.RadialVelocity, 10*within)
	}
	newFolder(t, strings.Replace(seen, "-40.0", "40.0", 1)).run("time.end=-1999").expect(t, 0, "turns AGAINST the Galaxy")
}

func TestRocheFilling(t *testing.T) {
	// About a point mass the tidal radius is R·(M/3M₀)^⅓, and this King model's edge is 6.8 half-mass radii.
	const orbiting = `time.end = 0
		field = {components = [{model = "point-mass", mass = 1e6}], orbit = {radius = 600.0}}
		ic = {model = "king", n = 300, mass = 3.0}`
	for key, want := range map[string]float64{"ic.half_mass_filling=0.1": 0.6, "ic.roche_filling=1": 6 * 2.6468676 / 17.9916097} {
		p := finished(t, orbiting, key, "output.report=false").last().Particles
		var radii []float64
		for i := range p.Mass {
			radii = append(radii, vec.Norm(vec.Sub(p.Pos.At(i), [3]float64{600})))
		}
		slices.Sort(radii)
		expectNear(t, key, radii[149], want, 1e-4)
	}
}

// Under a steady stretch the centre of mass would be e²⁰ times further out by the end.
func TestAClusterStaysAtTheOriginOfATidalTensor(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	table := writeFile(t, filepath.Join(t.TempDir(), "tide.txt"), "0 0.01 -0.005 -0.005 0 0 0\n200 0.01 -0.005 -0.005 0 0 0\n")
	f := finished(t, fmt.Sprintf(`time.end = 200
		gravity.softening = 0.1
		escapers = {}
		output = {report = false, diagnostics_every = 8}
		ic = {model = "king", n = 150, position = [0.1, 0, 0]}
		field.components = [{model = "tidal-tensor", table = %q}]`, table))
	expectNear(t, "the tidal radius", f.column("diagnostics", "tidal_radius")[0], math.Cbrt(f.column("diagnostics", "bound_mass")[0]/0.01), 1e-9)
	x := f.column("diagnostics", "centre_x")
	testsupport.Below(t, "the centre's distance", max(slices.Max(x), -slices.Min(x)), 15)
	testsupport.Below(t, "the energy error", slices.Max(f.column("diagnostics", "cluster_energy_error")), 1e-4)
}
