package test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/snapshots"
)

const smallCluster = `
[ic]
model = "plummer"
n = 32
[gravity]
softening = 0.05
[time]
end = 1
[output]
snapshot_every = 0.25
diagnostics_every = 0.125
`

func TestFirstRun(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "c.toml", firn("init").expect(t, 0).stdout)
	r := firn("run", "c.toml", "--set", "ic.n=64", "--set", "time.end=0.5").
		expect(t, 0, "method "+integrators.Default, "back end", "G = 1", "initial virial ratio 0.5000")
	if report := filepath.Join("runs", "c", "report.html"); !strings.Contains(r.stdout, report) || len(readFile(t, report)) == 0 {
		t.Errorf("no report in:\n%s", r.stdout)
	}
	var summary map[string]any
	if err := json.Unmarshal(readFile(t, "runs", "c", "summary.json"), &summary); err != nil {
		t.Fatal(err)
	}
	for _, key := range strings.Fields("method backend n time energy_error integration_seconds wall_seconds pair_interactions") {
		if summary[key] == nil {
			t.Errorf("summary.json lacks %s", key)
		}
	}
}

func TestBadUsage(t *testing.T) {
	for _, args := range []string{"runn", "run", "run a b", "run --no-such-flag a", "run missing.toml", "run .", "resume missing",
		"init plumer", "ic c.toml", "run c.toml --force --continue", "run c.toml --threads many", "version 2"} {
		if r := firn(strings.Fields(args)...).expect(t, 2, "firn: "); r.stdout != "" {
			t.Errorf("%s printed %q", args, r.stdout)
		}
	}
	for _, args := range []string{"", "help run", "version", "completion bash", "init --list", "methods"} {
		if firn(strings.Fields(args)...).expect(t, 0).stdout == "" {
			t.Errorf("%q printed nothing", args)
		}
	}
}

func TestMethodsAsJSON(t *testing.T) {
	var rows []struct {
		Name  string
		Order int
	}
	if err := json.Unmarshal([]byte(firn("methods", "--json").expect(t, 0).stdout), &rows); err != nil || len(rows) != len(config.Methods()) {
		t.Fatal(rows, err)
	}
	for i, m := range config.Methods() {
		if rows[i].Name != m.Name || rows[i].Order < 1 {
			t.Errorf("row %d is %v", i, rows[i])
		}
	}
}

func TestBadInputLeavesNoFolder(t *testing.T) {
	const pair = "ic.bodies = [{mass = 1}, {mass = 1, pos = [1, 0, 0]}]\ntime.end = 1\n"
	for _, c := range []struct{ toml, set, want string }{
		{smallCluster, "ic.n=0", "ic.n"},
		{smallCluster, "ic.n=2000000000", "ic.n"},
		{smallCluster, "output.snapshot_every=1e-9", "the limit is 1000000"},
		{smallCluster, "time.end=1e300", "the limit is"},
		{smallCluster, "--threads=-1", "hardware.threads"},
		{smallCluster, "--backend=gpu", "hardware.backend"},
		{smallCluster + "[integrator]\nmethod = 'frost'\neta = -1", "--quiet", "line 14: integrator.eta"},
		{pair, "ic.bodies[1].pos=[0,0,0]", "IDs 0 and 1"},
		{pair, "ic.bodies[1].id=0", "ic.bodies[1].id"},
		{pair, "ic.bodies[0]={mass=1, a=1}", "no earlier body"},
		{pair, "ic.bodies[1]={mass=1, a=1, primary=7}", "primary"},
		{pair, "ic.bodies[1]={mass=1, q=1, e=2, true_anomaly=170}", "asymptotes"},
		{"ic.path = 'missing.txt'\ntime.end = 1", "--quiet", "line 1: ic.path"},
	} {
		f := newFolder(t, c.toml)
		f.run(c.set).expect(t, 2, c.want)
		if _, err := os.Stat(f.dir); err == nil {
			t.Errorf("%s left a folder", c.set)
		}
	}
}

func TestFolderThatHoldsARun(t *testing.T) {
	f := finished(t, smallCluster)
	f.run().expect(t, 2, "already holds a run", "--force")
	notes := writeFile(t, filepath.Join(f.dir, "notes.csv"), "mine")

	own := newFolder(t, fmt.Sprintf("ic.path = %q\ntime.end = 2", filepath.Join(f.dir, "snapshots", "000004.npz")))
	own.dir = f.dir
	own.run("--force").expect(t, 2, "would delete")

	f.run("--force", "time.end=0.25").expect(t, 0)
	expectEqual(t, "times after --force", f.times(), []float64{0, 0.25})
	readFile(t, notes)
}

func TestOwnConfigInTheFolderIsKept(t *testing.T) {
	f := newFolder(t, "")
	f.dir = filepath.Dir(f.config)
	f.config = writeFile(t, filepath.Join(f.dir, "config.toml"), smallCluster)
	f.run().expect(t, 0, "config.toml.original")
	if string(readFile(t, f.config+".original")) != smallCluster {
		t.Error("the user's file is lost")
	}
}

func TestSnapshotStartsARun(t *testing.T) {
	for _, format := range []string{"npz", "txt"} {
		first := finished(t, "units.system = 'astro'\n"+smallCluster, "output.format="+format, "ic.mass=1000", "ic.half_mass_radius=1")
		path := filepath.Join(first.dir, "snapshots", "000004."+format)
		toml := fmt.Sprintf("ic = {model = 'file', path = %q}\ntime.end = 1.25\noutput.snapshot_every = 1\ngravity.softening = 0.05", path)
		start, want := finished(t, toml).snapshots()[0], first.last()
		if start.Time != 1 || start.Units != want.Units || !reflect.DeepEqual(start.Particles, want.Particles) {
			t.Errorf("%s: the run starts at t = %v in %s units", format, start.Time, start.Units.Name)
		}
		newFolder(t, toml).run("units.system=henon").expect(t, 2, "firn convert")
	}
}

func TestICMatchesTheFirstSnapshot(t *testing.T) {
	f := finished(t, smallCluster, "ic.seed=7")
	out := filepath.Join(t.TempDir(), "ic.txt")
	firn("ic", f.config, "--out", out, "--set", "ic.seed=7").expect(t, 0)
	if got, err := snapshots.Read(out); err != nil || !reflect.DeepEqual(got.Particles, f.snapshots()[0].Particles) {
		t.Errorf("the bodies differ (%v)", err)
	}
}

func TestWrongUnitsAreSuspected(t *testing.T) {
	source := newFolder(t, "units.system = 'astro'\n"+smallCluster)
	table := filepath.Join(filepath.Dir(source.config), "stars.dat")
	firn("ic", source.config, "--out", table, "--set", "ic.mass=1000", "--set", "ic.half_mass_radius=1").expect(t, 0)
	f := newFolder(t, fmt.Sprintf("ic.path = %q\ntime.end = 0", table))
	f.run("--quiet").expect(t, 0, "virial ratio is 0.00215", "units.system")
	if r := f.run("--quiet", "--force", "units.system=astro").expect(t, 0); r.stderr != "" {
		t.Errorf("a quiet run in the right units said %q", r.stderr)
	}
}

func TestDiagnosticsAgreeWithSnapshots(t *testing.T) {
	f := finished(t, smallCluster, "output.snapshot_every=0.1", "output.diagnostics_every=0.1", "time.end=-0.75")
	expectEqual(t, "times", f.times(), []float64{0, -0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.7, -0.75})
	expectEqual(t, "rows", f.column("diagnostics", "time"), f.times())
	energies, errors := f.column("diagnostics", "energy"), f.column("diagnostics", "energy_error")
	for i, snapshot := range f.snapshots() {
		setup := testsupport.Setup(snapshot.Particles, 1, 1)
		setup.Softening = 0.05
		expectNear(t, "the energy", energies[i], testsupport.Energy(setup, snapshot.Particles), 1e-14)
		expectNear(t, "its error", errors[i], math.Abs(energies[i]/energies[0]-1), 1e-15)
	}
}

func TestEverySnapshotHasItsRowByDefault(t *testing.T) {
	const toml = "ic = {model = 'plummer', n = 64}\ngravity.softening = 0.05\ntime.end = 1"
	for _, set := range []string{"--quiet", "output.snapshot_every=0.7", "output.snapshot_every=0.1", "output.diagnostics_every=0.07"} {
		f := finished(t, toml, set)
		for _, time := range f.times() {
			if rows := f.column("diagnostics", "time"); !slices.Contains(rows, time) {
				t.Errorf("with %s, no row for t = %v in %v", set, time, rows)
			}
		}
	}
}

func TestElementsInAndOut(t *testing.T) {
	const toml = `
		units.system = "solar"
		time.end = 0
		ic.bodies = [
			{mass = 1},
			{mass = 1e-3, period = 365.25, e = 0.2, inclination = 10, node = 20, periapsis = 30, mean_anomaly = 40},
			{mass = 1e-4, q = 2, e = 1.5, inclination = 100, true_anomaly = -60},
			{mass = 0, q = 3, e = 1, true_anomaly = 90, primary = 0},
		]`
	f := finished(t, toml, "output.elements=jacobi")
	for name, want := range map[string]float64{"id": 1, "period": 365.25, "e": 0.2, "inclination": 10, "node": 20, "periapsis": 30, "mean_anomaly": 40} {
		expectNear(t, name, f.column("elements", name)[0], want, 1e-11)
	}
	expectNear(t, "the hyperbola's a", f.column("elements", "a")[1], -4, 1e-12)
	expectNear(t, "the momentum", f.column("diagnostics", "momentum_x")[0], 0, 1e-19)
	p := f.last().Particles
	expectNear(t, "the parabola's latus rectum", p.Pos[1][3]-p.Pos[1][0], 6, 1e-12)
	expectNear(t, "its e about the star", finished(t, toml, "output.elements=primary").column("elements", "e")[2], 1, 1e-12)

	// About the centre of mass, a pair's orbits are similar and share a period.
	pair := finished(t, "time.end = 0\nic.bodies = [{mass = 3}, {mass = 1, a = 4, e = 0.5}]", "output.elements=barycentric")
	for i, a := range []float64{1, 3} {
		expectNear(t, "a", pair.column("elements", "a")[i], a, 1e-12)
		expectNear(t, "the period", pair.column("elements", "period")[i], 8*math.Pi, 1e-12)
	}
	expectNear(t, "the catalogue's a", pair.column("binaries", "a")[0], 4, 1e-12)
}
