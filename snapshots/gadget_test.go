//go:build hdf5 && cgo

package snapshots

import (
	"bytes"
	"math"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

func TestFilesFromH5py(t *testing.T) {
	dir := runPython(t, "h5py", "from_h5py.py")
	path := func(name string) string { return filepath.Join(dir, name+".hdf5") }
	for _, name := range []string{"gzip", "float32", "mass_table", "two_types"} {
		if s := expectPythonStars(t, path(name)); s.Time != 2 || s.Units.Name != "" {
			t.Errorf("%s: the time is %v in %q", name, s.Time, s.Units.Name)
		}
	}
	// 1 pc over 1 km/s is 0.97779 Myr.
	if s := expectPythonStars(t, path("astro")); s.Units.Name != "astro" || math.Abs(s.Time/2-0.97779) > 1e-5 {
		t.Errorf("the time is %v in %q", s.Time, s.Units.Name)
	}
	// G is 4.302e4 in kpc, km/s and 1.989e43 g.
	if s := expectPythonStars(t, path("galactic")); math.Abs(s.Units.G-43020) > 10 || len(s.Warnings) != 1 {
		t.Errorf("G is %v, with the warnings %q", s.Units.G, s.Warnings)
	}
	// Lengths of 1 pc/h are 2 pc, and G keeps its value since the masses double too.
	plain := expectPythonStars(t, path("astro"))
	doubled, err := ReadOptions{Units: plain.Units}.Read(path("hubble"))
	must(t, err)
	if x, m := doubled.Particles.Pos[2][1]/plain.Particles.Pos[2][1], doubled.Particles.Mass[0]/plain.Particles.Mass[0]; math.Abs(x-2) > 1e-6 || math.Abs(m-2) > 1e-3 ||
		math.Abs(doubled.Time/plain.Time-2) > 1e-6 || doubled.Particles.Vel[2][1] != plain.Particles.Vel[2][1] {
		t.Errorf("with h = 0.5, lengths grew by %v and masses by %v", x, m)
	}
	for name, want := range map[string]string{
		"no_masses":     "neither a dataset Masses",
		"no_velocities": "no dataset Velocities",
		"short":         "Masses holds 1 values; expected 2",
		"large_id":      "above 2^63-1",
		"miscounted":    "announces 3 particles of type 1",
		"split":         "one of the 4 files",
		"empty":         "not a Gadget-style",
		"huge":          "more than the limit",
		"cut":           "truncated",
	} {
		_, err := Read(path(name))
		expectError(t, err, want)
	}
}

func TestHDF5BytesAreReproducible(t *testing.T) {
	s := threeStars()
	var first bytes.Buffer
	must(t, writeGadget(&s, &first))
	time.Sleep(1100 * time.Millisecond) // the library's timestamps count seconds
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			var again bytes.Buffer
			if err := writeGadget(&s, &again); err != nil || !bytes.Equal(first.Bytes(), again.Bytes()) {
				t.Errorf("the bytes differ (error: %v)", err)
			}
		})
	}
	writers.Wait()
}
