package test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

func worstOf(f folder, column string) float64 { return slices.Max(f.column("diagnostics", column)) }

func startDefault(t *testing.T, toml string, sets ...string) inMemory {
	m, _ := config.MethodNamed("hermite6-3pt-ac")
	return conformance{m}.start(t, toml, sets...)
}

func (s inMemory) measuredAt(t float64) *engine.Measurement {
	s.t.Helper()
	s.at(t)
	m, err := s.Measure()
	if err != nil {
		s.t.Fatal(err)
	}
	return m
}

// Softened, so that for a short time the orbits are the same in every frame.
const softCluster = `
	gravity.softening = 0.02
	integrator = {method = "hermite4", eta = 0.1, max_step = 0.0625}
	time.end = 1
	output = {diagnostics_every = 0.125, report = false}
`

func TestClusterErrorIsTheSameInEveryFrame(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for seed := range 3 {
		cluster := fmt.Sprintf("ic = {n = 64, seed = %d}\n", seed) + softCluster
		rest := finished(t, cluster).column("diagnostics", "cluster_energy_error")
		v := vec.Scale(400, [3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
		moving := finished(t, cluster, fmt.Sprintf("ic.velocity=[%v, %v, %v]", v[0], v[1], v[2]), "ic.position=[100, 0, -50]")
		for row, got := range moving.column("diagnostics", "cluster_energy_error") {
			expectNear(t, "the error in motion", got, rest[row], 0.02*slices.Max(rest))
		}
		if bulk := worstOf(moving, "bulk_energy_error"); !(bulk > 0 && bulk < 1e-6) {
			t.Errorf("the bulk motion's error is %g", bulk)
		}
	}
}

// Each cluster's error of momentum counts at its own speed, and their pull on each other does work.
func TestTwoClustersPassAtHighSpeed(t *testing.T) {
	pair := func(speed float64) float64 {
		return worstOf(finished(t, softCluster+fmt.Sprintf(`
			[[ic.components]]
			n = 64
			[[ic.components]]
			n = 64
			position = [-100, 80, 0]
			velocity = [%v, 0, 0]`, speed)), "cluster_energy_error")
	}
	rest := pair(0)
	for _, speed := range []float64{1, 5, 300} { // at 1, the pair's motion cancels the clusters' energy nearly
		expectNear(t, fmt.Sprint("the error at speed ", speed), math.Log(pair(speed)/rest), 0, math.Log(3))
	}
}

const inTheGalaxy = `
	units.system = "astro"
	ic = {n = 48, seed = 7, mass = 30, half_mass_radius = 1.5}
	gravity.softening = 0.05
	time.end = 60
	output = {diagnostics_every = 2.7, report = false}
	field.preset = "milky-way"
`

// longSteps leaves the steps to eta. The default would hold a coarse run back.
const longSteps = "integrator.max_step=0.75"

func galacticOrbits() map[string][]string {
	return map[string][]string{
		"circular":  {"field.orbit.radius=7000"},
		"eccentric": {"field.orbit.radius=6000", "field.orbit.pericentre=1500"},
		"inclined":  {"field.orbit.position=[5000, 0, 1500]", "field.orbit.velocity=[30, 140, -130]"},
	}
}

// On a circular orbit Jacobi's integral gives the figure independently. On any orbit it falls
// with the steps as the method's error does, so its own sums add nothing to it.
func TestClusterErrorInAGalaxy(t *testing.T) {
	for name, orbit := range galacticOrbits() {
		eta := 0.2 // above it, max_step sets the steps of the tails
		if name == "circular" {
			eta = 0.4 // so that the finer run stays above the noise of dense output
		}
		coarse := finished(t, inTheGalaxy, append(orbit, longSteps, "integrator.method=hermite4", fmt.Sprint("integrator.eta=", eta))...)
		fine := finished(t, inTheGalaxy, append(orbit, longSteps, "integrator.method=hermite4", fmt.Sprint("integrator.eta=", eta/4))...)
		large, small := worstOf(coarse, "cluster_energy_error"), worstOf(fine, "cluster_energy_error")
		t.Logf("%s: %.1e and %.1e", name, large, small)
		if !(small < large/50) {
			t.Errorf("%s: a quarter of the steps takes the error from %.1e to %.1e", name, large, small)
		}
		if name != "circular" {
			continue
		}
		column := func(name string) []float64 { return coarse.column("diagnostics", name) }
		energy, spin, mass := column("energy"), column("angular_momentum_z"), column("mass")[0]
		speed := column("momentum_y")[0] / mass
		own := column("kinetic")[0] - mass*speed*speed/2 + column("potential")[0]
		for row, got := range column("cluster_energy_error") {
			jacobi := energy[row] - energy[0] - speed/7000*(spin[row]-spin[0])
			expectNear(t, "the error against Jacobi's", got, math.Abs(jacobi/own), large/4)
		}
	}
}

func TestErrorControlInAGalaxy(t *testing.T) {
	orbit := galacticOrbits()["eccentric"]
	quiet := finished(t, inTheGalaxy, append(orbit, "error_control.tolerance=1e-5")...)
	if repeats := quiet.summary().Counts[engine.Repeats]; repeats > 0 || quiet.summary().Warning != "" {
		t.Errorf("%d repeats at the default steps, with the warning %q", repeats, quiet.summary().Warning)
	}
	coarse := append(orbit, "integrator.max_step=1.5", "integrator.method=hermite4", "integrator.eta=0.6")
	newFolder(t, inTheGalaxy).run(coarse...).expect(t, 0, "LARGE ENERGY ERROR", "cluster's own", "lower integrator.eta from 0.6 to 0.15")
	if advised := finished(t, inTheGalaxy, append(coarse, "integrator.eta=0.15")...); advised.summary().Warning != "" {
		t.Errorf("the advice leaves an error of %g", *advised.summary().ClusterEnergyError)
	}
	controlled := finished(t, inTheGalaxy, append(coarse, "error_control.tolerance=1e-5")...)
	if controlled.summary().Counts[engine.Repeats] == 0 {
		t.Error("error control let coarse steps pass")
	}
	expectNear(t, "the controlled error", worstOf(controlled, "cluster_energy_error"), 0, 3e-4)
}

// Edits move momentum and mass at 200 km/s, which dwarfs the cluster's energy. A copy that is
// restored at every edit, and looked at in between, has the same figures.
func TestClusterErrorThroughEditsInAGalaxy(t *testing.T) {
	for name, orbit := range galacticOrbits() {
		sets := append(orbit, "integrator.eta=0.05")
		if name != "inclined" {
			sets = append(sets, "escapers.radius=6")
		}
		s, twin, rng := startDefault(t, inTheGalaxy, sets...), startDefault(t, inTheGalaxy, sets...), rand.New(rand.NewPCG(5, 6))
		for k := range 24 {
			now := 1.3 * float64(k)
			p := s.at(now)
			i := rng.IntN(p.Len())
			var edit engine.Edit
			switch {
			case k == 13:
				for j, id := range p.ID {
					edit.Change = append(edit.Change, engine.Change{ID: id, Vel: new(vec.Add(p.Vel.At(j), [3]float64{60, -40, 0}))})
				}
			case k == 5: // a neutron star, which crosses the disc by itself
				edit.Change = []engine.Change{{ID: p.ID[i], Vel: new(vec.Add(p.Vel.At(i), [3]float64{100, 0, -300}))}}
			case k%4 == 0:
				edit.Change = []engine.Change{{ID: p.ID[i], Mass: new(p.Mass[i] / 3)}}
			case k%4 == 1:
				edit.Change = []engine.Change{{ID: p.ID[i], Vel: new(vec.Add(p.Vel.At(i), [3]float64{0, 3, 4}))}}
			case k%4 == 2:
				edit.Add = []engine.Addition{{Mass: 1, Pos: vec.Add(p.Pos.At(i), [3]float64{0.5}), Vel: p.Vel.At(i)}}
			default:
				edit.Remove = []int64{p.ID[i]}
			}
			s.edit(edit)
			twin.at(now)
			twin.edit(edit)
			twin = twin.restored()
			twin.measuredAt(now + 0.4)
		}
		m, again := s.measuredAt(35), twin.measuredAt(35)
		t.Logf("%s: %.1e, bulk %.1e", name, m.ClusterError, m.BulkError)
		expectNear(t, name+": the error", m.ClusterError, 0, 3e-6)
		expectEqual(t, name+": the restored errors", []float64{again.ClusterError, again.BulkError}, []float64{m.ClusterError, m.BulkError})
	}
}

func TestTracersHaveTheirOwnError(t *testing.T) {
	tracers := ""
	for k := range 70 {
		tracers += fmt.Sprintf("{mass = 0, a = %v, e = 0.2, mean_anomaly = %d},", 4+0.03*float64(k), 47*k)
	}
	const rest = "]}\ntime.end = 30\noutput = {report = false, diagnostics_every = 3}\n"
	for name, toml := range map[string]string{
		"one star": `ic = {model = "bodies", bodies = [{mass = 1, vel = [3, 0, 0]},` + tracers + rest,
		"binary":   `ic = {model = "bodies", bodies = [{mass = 1}, {mass = 0.002, a = 1},` + tracers + rest,
		"field": `ic = {model = "bodies", bodies = [{mass = 0, pos = [1, 0, 0], vel = [0, 0.5, 0.2]}` + rest +
			`field.components = [{model = "logarithmic", speed = 1}]`,
	} {
		errorAt := func(step float64) float64 {
			return worstOf(finished(t, toml, "integrator.method=leapfrog", fmt.Sprint("integrator.step=", step)), "tracer_error")
		}
		expectNear(t, name+": the gain from half the step", errorAt(0.03125)/errorAt(0.015625), 4, 0.3)
		if s := finished(t, toml).summary(); s.Warning != "" || !(*s.ClusterEnergyError < 1e-6) || !(*s.TracerError < 1e-5) {
			t.Errorf("%s: errors %g and %g, and the warning %q", name, *s.ClusterEnergyError, *s.TracerError, s.Warning)
		}
		if name == "field" {
			newFolder(t, toml).run("integrator.method=leapfrog", "integrator.step=0.25").expect(t, 0, "of a tracer's energy", "integrator.step")
		}
	}
	if s := finished(t, "ic = {n = 8, tracers = 2}\ntime.end = 0.1").summary(); s.TracerError != nil {
		t.Errorf("tracers in a cluster have no integral, but an error of %g", *s.TracerError)
	}
}
