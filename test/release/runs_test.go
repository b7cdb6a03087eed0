package release

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/snapshots"
)

// Each stored run is a folder, stopped at half of its case's time.
const storedRuns = "testdata/runs"

// storedCase is a configuration in testdata/cases, a method for it, and its end.
type storedCase struct {
	config, method string
	end            float64
}

func (c storedCase) name() string { return c.config + "-" + c.method }

// storedCases has every method on a few planets, and the cases with further state:
// groups, neighbour lists and a tidal field; forces and events; transits; operators.
func storedCases() []storedCase {
	cases := []storedCase{
		{"cluster", "frost", 0.2}, {"cluster", "hermite6-3pt-ac", 0.2}, {"satellite", "adams", 8000}, {"transits", "ahl21", 20},
		{"holes", "hermite6-3pt-ac", 0.4}, {"holes", "frost", 0.4},
		{"shared", "hermite6-3pt", 0.2}, {"mixed", "hermite6-3pt-ac", 0.2}, {"galaxy", "hermite6", 2},
		{"stellar", "hermite6-3pt-ac", 2},
		{"living", "hermite6-3pt-ac", 2},
	}
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		cases = append(cases, storedCase{"collisions", method, 0.4}, storedCase{"escapers", method, 0.4},
			storedCase{"control", method, 0.4}, storedCase{"galaxy", method, 2})
	}
	for _, m := range config.Methods() {
		cases = append(cases, storedCase{"planets", m.Name, 3})
	}
	return cases
}

// start runs a case into a folder below the present one, so that no path is stored.
func (c storedCase) start(t *testing.T, testdata, dir string, end float64) {
	text, err := os.ReadFile(filepath.Join(testdata, "cases", c.config+".toml"))
	must(t, err)
	must(t, os.WriteFile("c.toml", text, 0o666))
	firn(t, "run", "c.toml", "--out", dir, "--threads", "1", "--backend", "cpu", "--set", "output.report=false",
		"--set", "integrator.method="+c.method, "--set", fmt.Sprint("time.end=", end))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A stored run must go on to where a new run gets, and keep every column that it had.
// Methods may be tuned between releases, so the orbits need agree only closely.
func TestStoredRunsResume(t *testing.T) {
	testdata, err := filepath.Abs("testdata")
	must(t, err)
	runs, err := filepath.Abs(storedRuns)
	must(t, err)
	for _, c := range storedCases() {
		t.Run(c.name(), func(t *testing.T) {
			t.Chdir(t.TempDir())
			// The few-body methods save what they did in version 1.
			if old, _ := filepath.Glob(filepath.Join(runs, "*", c.name())); len(old) == 0 || c.config != "planets" {
				c.requireStored(t, testdata, filepath.Join(runs, fmt.Sprint("v", checkpoint.Version), c.name()))
			}
			c.start(t, testdata, "new", c.end)
			versions, _ := filepath.Glob(filepath.Join(runs, "*", c.name()))
			for _, stored := range versions {
				dir := filepath.Base(filepath.Dir(stored))
				must(t, os.CopyFS(dir, os.DirFS(stored)))
				firn(t, "resume", dir, "--set", fmt.Sprint("time.end=", c.end))
				compareOrbits(t, dir, "new")
				compareColumns(t, stored, "new")
			}
		})
	}
}

func (c storedCase) requireStored(t *testing.T, testdata, stored string) {
	if _, err := os.Stat(stored); err == nil {
		return
	}
	if !*record {
		t.Fatalf("no run of this format version is stored; run %q", recordCommand)
	}
	c.start(t, testdata, "run", c.end/2)
	checkpoints, _ := filepath.Glob("run/checkpoints/*")
	for _, spare := range append(checkpoints[:len(checkpoints)-1], "run/.lock", "run/"+runfolder.SummaryFile, "run/"+runfolder.ConfigFile) {
		must(t, os.Remove(spare))
	}
	must(t, os.CopyFS(stored, os.DirFS("run")))
}

func compareOrbits(t *testing.T, resumed, fresh string) {
	read := func(dir string) (all []*snapshots.Snapshot) {
		for _, path := range runfolder.SnapshotFiles(dir) {
			snapshot, err := snapshots.Read(path)
			must(t, err)
			all = append(all, snapshot)
		}
		return all
	}
	got, want := read(resumed), read(fresh)
	first, last, goal := want[0].Particles, got[len(got)-1], want[len(want)-1]
	if last.Time != goal.Time || !slices.Equal(last.Particles.ID, goal.Particles.ID) {
		t.Fatalf("%s ends at t = %v with IDs %v", resumed, last.Time, last.Particles.ID)
	}
	first = first.Select(particles.Where(first, func(i int) bool { return slices.Contains(goal.Particles.ID, first.ID[i]) }))
	moved := testsupport.Distance(first.Pos, goal.Particles.Pos)
	if off := testsupport.Distance(last.Particles.Pos, goal.Particles.Pos); !(off < 1e-5*moved) {
		t.Errorf("%s ends %g away from a new run, which has moved %g", resumed, off, moved)
	}
}

func compareColumns(t *testing.T, stored, fresh string) {
	header := func(dir, table string) []string {
		text, err := os.ReadFile(filepath.Join(dir, table))
		must(t, err)
		line, _, _ := bytes.Cut(text, []byte("\n"))
		return strings.Split(string(line), ",")
	}
	tables, _ := fs.Glob(os.DirFS(stored), "*.csv")
	for _, table := range tables {
		was, is := header(stored, table), header(fresh, table)
		if len(is) < len(was) || !slices.Equal(is[:len(was)], was) {
			t.Errorf("%s began with the columns %v, and now has %v", table, was, is)
		}
	}
}
