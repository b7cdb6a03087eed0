package snapshots

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/nbody"
)

var update = flag.Bool("update", false, "write missing files in testdata")

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want %q", err, want)
	}
}

// extensions lists the formats that this binary writes.
func extensions() []string {
	all := []string{".npz", ".txt", ".csv", ".dat"}
	if checkHDF5() == nil {
		all = append(all, ".hdf5")
	}
	return all
}

// describe prints every digit, and the sign of zero.
func describe(s *Snapshot) string {
	return fmt.Sprintln(*s.Particles, s.Time, s.Units, s.Extra, s.Warnings)
}

// keptBy returns what a format promises to keep.
func keptBy(extension string, s Snapshot) *Snapshot {
	if extension == ".csv" || extension == ".dat" {
		arrays := s.Extra
		s.Units, s.Extra = nbody.Units{}, nil
		if x := arrays[0]; extension == ".csv" && slices.Equal(x.Shape, []int{s.Particles.Len()}) {
			s.Extra = []Array{{"extra_" + x.Name, x.Shape, x.Data}}
		}
	}
	if extension == ".dat" {
		s.Particles, s.Time = s.Particles.Clone(), 0
		s.Particles.ID = nbody.NewParticles(s.Particles.Len()).ID
	}
	return &s
}

func threeStars() Snapshot {
	p := &nbody.Particles{}
	p.Append(0, 1.0/3, [3]float64{0.1, -2, 3e-300}, [3]float64{4, 5e22, -6})
	p.Append(7, 0, [3]float64{math.Pi, 0, 1}, [3]float64{math.Copysign(0, -1), 1, 2})
	p.Append(1<<53+1, 2, [3]float64{-1, -1, -1}, [3]float64{0.25, 0.5, 0.75})
	units, _ := nbody.UnitsNamed("astro")
	return Snapshot{Particles: p, Time: 12.5, Units: units, Extra: []Array{
		{"scale", nil, []float64{0.1}},
		{"stm", []int{2, 4}, []float64{1, 2, 3, 4, 5, 6, 7, math.Inf(1)}},
	}}
}

// The files in testdata are as the first release wrote them, and are never rewritten.
func TestOldFilesStillLoad(t *testing.T) {
	for _, extension := range extensions() {
		s, path := threeStars(), filepath.Join("testdata", "v1"+extension)
		if _, err := os.Stat(path); err != nil && *update {
			must(t, s.Write(path))
		}
		loaded, err := Read(path)
		must(t, err)
		if got, want := describe(loaded), describe(keptBy(extension, s)); got != want {
			t.Errorf("%s:\n got %s want %s", path, got, want)
		}
	}
}

// Matching a file from another day shows that no clock or path enters the
// bytes. Those of HDF5 depend on the library's version, and have their own test.
func TestBytesAreReproducible(t *testing.T) {
	for _, name := range []string{"v1.npz", "v1.txt", "v1.csv", "v1.dat"} {
		s, path := threeStars(), filepath.Join(t.TempDir(), name)
		must(t, s.Write(path))
		if !bytes.Equal(contents(t, path), contents(t, filepath.Join("testdata", name))) {
			t.Errorf("%s has changed", name)
		}
	}
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func anySnapshot(t *rapid.T) Snapshot {
	number := rapid.Float64Range(-math.MaxFloat64, math.MaxFloat64)
	vector := func() [3]float64 { return [3]float64(rapid.SliceOfN(number, 3, 3).Draw(t, "vector")) }
	s := Snapshot{Particles: &nbody.Particles{}, Time: number.Draw(t, "time")}
	id := rapid.Int64Range(-5, 1<<62).Draw(t, "first ID")
	for range rapid.IntRange(1, 5).Draw(t, "n") {
		s.Particles.Append(id, math.Abs(number.Draw(t, "mass")), vector(), vector())
		id += rapid.Int64Range(1, 1000).Draw(t, "gap")
	}
	s.Units, _ = nbody.UnitsNamed(rapid.SampledFrom([]string{"", "henon", "astro", "solar", "km"}).Draw(t, "units"))
	s.Units.G *= rapid.Float64Range(0.5, 2).Draw(t, "G")
	values := rapid.SliceOfN(number, 0, 8).Draw(t, "extra")
	s.Extra = []Array{{"x", []int{len(values)}, values}}
	return s
}

func TestEveryFormatRoundTripsExactly(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(r *rapid.T) {
		s := anySnapshot(r)
		for _, extension := range extensions() {
			path := filepath.Join(dir, "s"+extension)
			if err := s.Write(path); err != nil {
				r.Fatal(err)
			}
			loaded, err := Read(path)
			if err != nil {
				r.Fatal(err)
			}
			if got, want := describe(loaded), describe(keptBy(extension, s)); got != want {
				r.Fatalf("%s:\n got %s want %s", extension, got, want)
			}
		}
	})
}

func TestOnlyTextIsSortedByID(t *testing.T) {
	s := Snapshot{Particles: threeStars().Particles.Select([]int{2, 0, 1})}
	for _, extension := range extensions() {
		path := filepath.Join(t.TempDir(), "s"+extension)
		must(t, s.Write(path))
		loaded, err := Read(path)
		must(t, err)
		if sorted := loaded.Particles.Mass[2] == 2; sorted != (extension == ".txt") {
			t.Errorf("%s has the masses %v", extension, loaded.Particles.Mass)
		}
	}
}

func TestContentOutranksExtension(t *testing.T) {
	path := filepath.Join(t.TempDir(), "renamed.txt")
	must(t, os.WriteFile(path, contents(t, "testdata/v1.npz"), 0o600))
	if s, err := Read(path); err != nil || s.Time != 12.5 {
		t.Errorf("got %v, %v", s, err)
	}
	must(t, os.WriteFile(path, []byte("\x1f\x8b\x08"), 0o600))
	_, err := Read(path)
	expectError(t, err, "unpack it first")
	_, err = Read(t.TempDir())
	expectError(t, err, "is a folder")
}

func TestBadValuesInBinaryFiles(t *testing.T) {
	for want, spoil := range map[string]func(*Snapshot){
		"ID 7 has the mass -1":    func(s *Snapshot) { s.Particles.Mass[1] = -1 },
		"ID 7 has the position":   func(s *Snapshot) { s.Particles.Pos[2][1] = math.NaN() },
		"ID 0 has the velocity":   func(s *Snapshot) { s.Particles.Vel[0][0] = math.Inf(1) },
		"both have the ID 0":      func(s *Snapshot) { s.Particles.ID[2] = 0 },
		"the time is NaN":         func(s *Snapshot) { s.Time = math.NaN() },
		"file holds no particles": func(s *Snapshot) { s.Particles = nbody.NewParticles(0) },
	} {
		for _, name := range []string{"s.npz", "s.h5"} {
			s, path := threeStars(), filepath.Join(t.TempDir(), name)
			if CheckFormat(path) == nil {
				spoil(&s)
				must(t, s.Write(path))
				_, err := Read(path)
				expectError(t, err, want)
			}
		}
	}
}

func TestWriteRefusesWhatItCannotStore(t *testing.T) {
	dir := t.TempDir()
	for want, spoil := range map[string]func(*Snapshot){
		"no particles":     func(s *Snapshot) { s.Particles = nil },
		"differ in length": func(s *Snapshot) { s.Particles.ID = nil },
		"is taken":         func(s *Snapshot) { s.Extra[0].Name = "mass" },
		"letters, digits":  func(s *Snapshot) { s.Extra[0].Name = "a/b" },
		"but the shape":    func(s *Snapshot) { s.Extra[0].Data = nil },
	} {
		s := threeStars()
		spoil(&s)
		expectError(t, s.Write(filepath.Join(dir, "s.npz")), want)
	}
	expectError(t, CheckFormat("s.fits"), "use .npz")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("left %v behind", left)
	}
}

func TestBinaryWithoutHDF5SaysHowToBuildIt(t *testing.T) {
	if checkHDF5() == nil {
		t.Skip("this binary has HDF5")
	}
	_, err := Read("testdata/v1.hdf5")
	expectError(t, err, "go build -tags hdf5")
	expectError(t, CheckFormat("out.H5"), "go build -tags hdf5")
}
