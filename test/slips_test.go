package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

func TestABodyWhereTheFieldIsInfiniteIsRefused(t *testing.T) {
	for _, part := range []string{`{model = "point-mass", mass = 1}`, `{model = "logarithmic", speed = 1}`} {
		f := newFolder(t, "ic.bodies = [{id = 7, mass = 1}]\ntime.end = 1\nfield.components = ["+part+"]")
		f.run().expect(t, 2, "ID 7", "the external field is infinite")
	}
}

func TestAnEndBeforeTheSnapshotWarnsUnlessTheStartIsGiven(t *testing.T) {
	first := finished(t, "ic.n = 2\ntime = {start = 10, end = 10}")
	toml := fmt.Sprintf("ic.path = %q\ntime.end = 9.5", filepath.Join(first.dir, "snapshots", "000000.npz"))
	newFolder(t, toml).run("--quiet").expect(t, 0, "BACKWARDS")
	if r := newFolder(t, toml).run("--quiet", "time.start=10").expect(t, 0); strings.Contains(r.stderr, "BACKWARDS") {
		t.Error(r.stderr)
	}
}

func TestAnOrbitAddedTwiceWarns(t *testing.T) {
	const orbiting = `
		ic.n = 16
		time.end = 0
		field = {components = [{model = "point-mass", mass = 1}], orbit.radius = 100}`
	start := func(f folder) string { return "ic.path=" + filepath.Join(f.dir, "snapshots", "000000.npz") }
	newFolder(t, orbiting).run(start(finished(t, orbiting))).expect(t, 0, "field.orbit is ADDED")
	if r := newFolder(t, orbiting).run(start(finished(t, "ic.n = 16\ntime.end = 0"))).expect(t, 0); strings.Contains(r.stderr, "ADDED") {
		t.Error(r.stderr)
	}
}

func TestHopelessRequestsAreBadInput(t *testing.T) {
	f := newFolder(t, "ic.n = 8\ntime.end = 1")
	firn("ic", f.config, "--out", filepath.Join(f.dir, "absent", "ic.txt")).expect(t, 2, "there is no folder")
	f.run("integrator.max_step=1e-300").expect(t, 2, "integrator.max_step", "too short")
}

func TestRelativityWarnsOfOrbitsThatStayNewtonian(t *testing.T) {
	bodies := "{mass = 1}"
	for a := 1; a <= 8; a++ {
		bodies += fmt.Sprintf(", {mass = 1e-6, a = %d}", a)
	}
	f := newFolder(t, "units.system = \"solar\"\nrelativity = {}\ntime.end = 0.01\nic.bodies = ["+bodies+"]")
	f.run().expect(t, 0, "do NOT precess")
	f.run("--force", "integrator.method=frost").expect(t, 0, "do NOT precess")
}
