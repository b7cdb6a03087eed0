package test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/runfolder"
)

func (f folder) checkpoints() []string {
	paths, _ := filepath.Glob(filepath.Join(f.dir, "checkpoints", "*"))
	return paths
}

func TestResumeNeedsNoInput(t *testing.T) {
	whole, f := finished(t, smallCluster), newFolder(t, "")
	stars := filepath.Join(t.TempDir(), "stars.txt")
	firn("ic", whole.config, "--out", stars).expect(t, 0)
	writeFile(t, f.config, strings.Replace(smallCluster, "model = \"plummer\"\nn = 32", "path = '"+stars+"'", 1))
	f.run("time.end=0.5").expect(t, 0)

	moved := folder{t, "", filepath.Join(t.TempDir(), "moved")}
	if os.Remove(stars) != nil || os.Remove(f.config) != nil || os.Rename(f.dir, moved.dir) != nil {
		t.Fatal("cannot move the run")
	}
	moved.resume("time.end=1", "--threads=3").expect(t, 0, "resumed")
	moved.expectSameAs(whole)
	moved.resume().expect(t, 0) // with nothing left to do
	moved.expectSameAs(whole)
	if n := len(moved.checkpoints()); n != 2 {
		t.Errorf("%d checkpoints are kept", n)
	}
}

func TestResumeWithOtherSettings(t *testing.T) {
	f := finished(t, smallCluster, "time.end=0.6", "integrator.method=frost")
	f.resume("time.end=0.5").expect(t, 2, "has passed it")
	f.resume("ic.seed=2").expect(t, 2, "ic.seed cannot change")
	f.resume("time.ned=2").expect(t, 2, "time.end")
	f.resume("time.end=1", "integrator.eta=-1").expect(t, 2, "integrator.eta")
	f.resume("time.end=1", "output.snapshot_every=1e-9").expect(t, 2, "limit")

	f.resume("time.end=1", "output.snapshot_every=0.2").expect(t, 0)
	expectEqual(t, "times", f.times(), []float64{0, 0.25, 0.5, 0.6, 0.8, 1})

	// Another softening changes the energy by per cents, which is not an error.
	f.resume("time.end=1.2", "integrator.method=fsi", "integrator.step=0.001", "gravity.softening=0.2").expect(t, 0)
	removed := f.column("diagnostics", "energy_removed")
	if s := f.summary(); s.Method != "fsi" || s.Time != 1.2 || *s.EnergyError > 1e-4 || removed[len(removed)-1] > -0.005 {
		t.Errorf("%+v with %v removed", s, removed)
	}
}

func TestDamagedCheckpointFallsBack(t *testing.T) {
	whole := finished(t, smallCluster)
	for name, damage := range map[string]func([]byte) []byte{
		"cut":     func(b []byte) []byte { return b[:len(b)/2] },
		"empty":   func([]byte) []byte { return nil },
		"flipped": func(b []byte) []byte { b[len(b)/2] ^= 4; return b },
		"version": func(b []byte) []byte { b[8] ^= 4; return b },
	} {
		t.Run(name, func(t *testing.T) {
			f := finished(t, smallCluster, "time.end=0.5")
			newest := f.checkpoints()[1]
			writeFile(t, newest, string(damage(readFile(t, newest))))
			f.resume("time.end=1", "--quiet").expect(t, 0, "warning", filepath.Base(newest), "the one before")
			f.expectSameAs(whole)

			for _, path := range f.checkpoints() {
				writeFile(t, path, string(damage(readFile(t, path))))
			}
			f.resume("time.end=2").expect(t, 2, "damaged")
			f.expectSameAs(whole)
		})
	}
}

func TestEditedTableIsKept(t *testing.T) {
	f := finished(t, smallCluster, "time.end=0.5")
	path := filepath.Join(f.dir, "diagnostics.csv")
	edited := strings.ReplaceAll(string(readFile(t, path)), "\n", "\r\n")
	writeFile(t, path, edited)
	f.resume("time.end=0.75").expect(t, 0, "diagnostics.csv.changed")
	expectEqual(t, "new rows", f.column("diagnostics", "time"), []float64{0.625, 0.75})
	if string(readFile(t, path+".changed")) != edited {
		t.Error("the edited table is lost")
	}
}

func TestStopsAndContinuing(t *testing.T) {
	whole, f := finished(t, smallCluster), newFolder(t, smallCluster)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	firnWith(cancelled, f.runArgs("--continue")...).expect(t, 3, "firn resume")
	if s := f.summary(); s.Status != "stopped" || s.Time != 0 {
		t.Errorf("%+v", s)
	}
	f.run("--continue", "ic.seed=2").expect(t, 2, "ic.seed is 2", "began with 1")

	writeFile(t, filepath.Join(f.dir, "STOP"), "")
	f.run("--continue").expect(t, 3, "STOP file")
	f.resume("time.end=0.25").expect(t, 0)
	f.run("--continue").expect(t, 0)
	f.run("--continue").expect(t, 0)
	f.expectSameAs(whole)

	f.run("--continue", "time.end=1e5", "output.snapshot_every=1e4", "--wall-limit=0.1s").expect(t, 3, "wall-time limit")
}

func TestFolderIsLocked(t *testing.T) {
	f := finished(t, smallCluster, "time.end=0.25")
	holder, err := runfolder.Open(f.dir)
	if err != nil {
		t.Fatal(err)
	}
	f.run("--force").expect(t, 2, "in use by another run")
	f.resume("time.end=1").expect(t, 2, "in use by another run")
	if err := holder.Close(); err != nil {
		t.Fatal(err)
	}
	f.resume("time.end=0.5").expect(t, 0)
	expectEqual(t, "times", f.times(), []float64{0, 0.25, 0.5})
}

func TestFailureKeepsTheCheckpoint(t *testing.T) {
	// One step of this leapfrog puts both bodies at the origin.
	f := newFolder(t, `
		ic.bodies = [{mass = 1e-30, pos = [-1, 0, 0], vel = [1, 0, 0]}, {mass = 1e-30, pos = [1, 0, 0], vel = [-1, 0, 0]}]
		integrator = {method = "leapfrog", step = 1}
		output = {snapshot_every = 1, diagnostics_every = 1}
		time.end = 2`)
	f.run().expect(t, 1, "IDs [0 1]", "t = 1", "softening", "checkpoint is kept")
	if status := f.summary().Status; status != "failed" {
		t.Errorf("the status is %s", status)
	}
	f.resume("gravity.softening=0.1").expect(t, 0)
	expectEqual(t, "times", f.times(), []float64{0, 1, 2})
}
