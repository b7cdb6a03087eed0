//go:build hdf5 && cgo

package snapshots

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/snapshots/internal/hdf5"
)

type datasets = map[string][]float64

func writeSteps(t *testing.T, path string, steps map[string]datasets) {
	var image bytes.Buffer
	must(t, hdf5.Write(&image, func(f *hdf5.File) {
		for group, step := range steps {
			f.AddGroup(group)
			for name, values := range step {
				f.AddDataset(group+"/"+name, hdf5.Numbers(values, len(values)))
			}
		}
	}))
	must(t, os.WriteFile(path, image.Bytes(), 0o600))
}

// fiveStars has a pair whose members' own positions are stale, and a triple, all on the x axis.
func fiveStars(time, count float64) datasets {
	step := datasets{
		"000 Scalars": {time, 2, 1, 12, count, 4},
		"023 M":       {1, 3}, "032 Name": {1, 2}, "001 X1": {7, 7},
		"123 Bin M1*": {1}, "124 Bin M2*": {3}, "161 Bin Name1": {1}, "162 Bin Name2": {2}, "101 Bin cm X1": {8}, "125 Bin rel X1": {0x1p-28},
		"207 Mer M1": {1}, "208 Mer M2": {3}, "209 Mer M3": {4}, "248 Mer NAM1": {3}, "249 Mer NAM2": {4}, "250 Mer NAM3": {5},
		"201 Mer XC1": {100}, "210 Mer XR01": {4}, "216 Mer XR11": {20},
	}
	for _, name := range []string{"X", "V", "Bin cm X", "Bin cm V", "Bin rel X", "Bin rel V", "Mer XC", "Mer VC", "Mer XR0", "Mer VR0", "Mer XR1", "Mer VR1"} {
		for k := 1; k <= 3; k++ {
			if given := k == 1 && (name == "X" || name == "Bin cm X" || name == "Bin rel X" || name == "Mer XC" || name == "Mer XR0" || name == "Mer XR1"); !given {
				step[fmt.Sprint("999 ", name, k)] = make([]float64, 1+1/len(name))
			}
		}
	}
	return step
}

func TestSnap40(t *testing.T) {
	path := filepath.Join(t.TempDir(), "snap.40_0.h5part")
	// Step 10 comes after step 9, and step 11 lacks a star.
	writeSteps(t, path, map[string]datasets{"Step#9": fiveStars(1, 5), "Step#10": fiveStars(2, 5), "Step#11": fiveStars(3, 6)})
	s, err := Read(path)
	must(t, err)
	p := s.Particles
	want := fmt.Sprint([]int{1, 2, 3, 4, 5}, []int{1, 3, 1, 3, 4}, []float64{8 + 0x3p-30, 8 - 0x1p-30, 113, 109, 90}, 8, "astro")
	if got := fmt.Sprint(p.ID, p.Mass, p.Pos[0], s.Time, s.Units.Name); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	whole := contents(t, path)
	must(t, os.WriteFile(path, whole[:len(whole)/2], 0o600))
	_, err = Read(path)
	expectError(t, err, "truncated")
	writeSteps(t, path, map[string]datasets{"Step#0": fiveStars(3, 6)})
	_, err = Read(path)
	expectError(t, err, "only 5 of 6 stars")
}

func TestSnap40WithAnyDatasets(t *testing.T) {
	path := filepath.Join(t.TempDir(), "snap.40")
	names := slices.Sorted(maps.Keys(fiveStars(1, 5)))
	rapid.Check(t, func(r *rapid.T) {
		step := fiveStars(1, 5)
		for _, name := range rapid.SliceOfN(rapid.SampledFrom(names), 1, 3).Draw(r, "names") {
			if step[name] = rapid.SliceOfN(rapid.Float64(), 0, 6).Draw(r, name); len(step[name]) == 0 {
				delete(step, name)
			}
		}
		writeSteps(t, path, map[string]datasets{"Step#0": step})
		if s, err := Read(path); err == nil {
			must(t, s.checkShapes())
		}
	})
}
