package report

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// folder makes a run's folder from the texts of its files and its snapshots, one a time unit.
func folder(t *testing.T, files map[string]string, frames ...*nbody.Particles) string {
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "snapshots"), 0o777))
	must(t, os.WriteFile(filepath.Join(dir, "config.toml"), []byte("[ic]\n[time]\nend = 1\n"), 0o666))
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	for k, p := range frames {
		must(t, (&snapshots.Snapshot{Time: float64(k), Particles: p}).Write(snapshotPath(dir, k)))
	}
	return dir
}

func snapshotPath(dir string, k int) string {
	return filepath.Join(dir, "snapshots", fmt.Sprintf("%06d.npz", k))
}

func read(t *testing.T, dir string) *Report {
	r, err := Read(dir)
	must(t, err)
	return r
}

func pageOf(t *testing.T, dir string) string {
	path, err := Write(dir)
	must(t, err)
	page, err := os.ReadFile(path)
	must(t, err)
	return string(page)
}

func (r *Report) named(t *testing.T, name string) figure {
	i := slices.IndexFunc(r.figures, func(f figure) bool { return f.name == name })
	if i < 0 {
		t.Fatalf("there is no figure %q", name)
	}
	return r.figures[i]
}

// gaussian returns a cluster of unit mass with a unit normal distribution about x = 100.
func gaussian(n int) *nbody.Particles {
	p, rng := nbody.NewParticles(n), rand.New(rand.NewPCG(1, 2))
	for i := range n {
		p.Mass[i] = 1 / float64(n)
		p.Pos.Set(i, [3]float64{100 + rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
	}
	return p
}

// moonSystem returns a star, a planet and its massless moon at time t, on Kepler orbits.
func moonSystem(t *testing.T, time float64) *nbody.Particles {
	x, v, err := kepler.Elements{SemiMajorAxis: 2, Eccentricity: 0.6, MeanAnomaly: time / 5}.State(1.001)
	must(t, err)
	dx, dv, err := kepler.Elements{SemiMajorAxis: 0.01, Eccentricity: 0.1, Inclination: math.Pi / 6, MeanAnomaly: time}.State(0.001)
	must(t, err)
	p := nbody.NewParticles(0)
	p.Append(0, 1, [3]float64{}, [3]float64{})
	p.Append(1, 0, vec.Add(x, dx), vec.Add(v, dv))
	p.Append(2, 0.001, x, v)
	return p
}

func TestDensityProfile(t *testing.T) {
	profile := read(t, folder(t, nil, gaussian(20000))).named(t, "density-profile").Series[0]
	checked := 0
	for i, r := range profile.X {
		if want := math.Exp(-r*r/2) / math.Pow(2*math.Pi, 1.5); r > 0.7 && r < 2.5 {
			if checked++; math.Abs(profile.Y[i]/want-1) > 0.12 {
				t.Errorf("the density at %v is %v, want %v", r, profile.Y[i], want)
			}
		}
	}
	if checked < 4 {
		t.Errorf("the shells are at %v", profile.X)
	}
}

func TestElementsAndEllipsesOfFewBodies(t *testing.T) {
	r := read(t, folder(t, nil, moonSystem(t, 0), moonSystem(t, 1), moonSystem(t, 2)))
	for name, want := range map[string][]float64{"semi-major-axis": {0.01, 2}, "eccentricity": {0.1, 0.6}, "inclination": {30, 0}} {
		for orbit, value := range want {
			curve := r.named(t, name).Series[orbit]
			if len(curve.Y) != 3 || math.Abs(slices.Min(curve.Y)-value)+math.Abs(slices.Max(curve.Y)-value) > 1e-9 {
				t.Errorf("%s of %s is %v, want %v", name, curve.Label, curve.Y, value)
			}
		}
	}
	ellipses := slices.DeleteFunc(r.named(t, "orbits").Series, func(s chart.Series) bool { return s.Style != chart.Dashed })
	planet := ellipses[1]
	for i := range planet.X { // the distances from the two foci add up to the major axis
		if sum := math.Hypot(planet.X[i], planet.Y[i]) + math.Hypot(planet.X[i]+2.4/1.001, planet.Y[i]); math.Abs(sum-4/1.001) > 1e-9 {
			t.Fatalf("point %d is off the ellipse: %v", i, sum)
		}
	}
}

func TestASwarmOfTracersIsNoCluster(t *testing.T) {
	p := moonSystem(t, 0)
	for i := range 2 * maxShown {
		p.Append(int64(p.Len()), 0, [3]float64{3, float64(i) / 1000}, [3]float64{})
	}
	r := read(t, folder(t, nil, p))
	if orbits := r.named(t, "semi-major-axis").Series; len(orbits) != 1 || math.Abs(orbits[0].Y[0]-2) > 1e-12 {
		t.Errorf("the orbits are %v", orbits)
	}
	if r.named(t, "stars"); slices.ContainsFunc(r.figures, func(f figure) bool { return f.name == "density-profile" }) {
		t.Error("two masses have a density profile")
	}
}

func TestTimingVariationsAllowForMissingTransits(t *testing.T) {
	transits := "time,body\n"
	for _, epoch := range []float64{-3, -2, -1, 1, 2, 3} {
		transits += fmt.Sprintf("%v,4\n", 10*epoch+(epoch*epoch-14.0/3)/1440)
	}
	config := "[units]\nsystem = 'solar'\n[ic]\n[time]\nend = 1\n"
	got := read(t, folder(t, map[string]string{"transits.csv": transits, "config.toml": config})).named(t, "transits-4").Series[0].Y
	for i, want := range []float64{9, 4, 1, 1, 4, 9} {
		if math.Abs(got[i]-(want-14.0/3)) > 1e-9 {
			t.Fatalf("the variations are %v minutes", got)
		}
	}
}

func TestRunInProgress(t *testing.T) {
	if page := pageOf(t, folder(t, nil)); !strings.Contains(page, "no snapshot to show yet") {
		t.Error("a run that has only begun has no page")
	}
	dir := folder(t, map[string]string{
		"diagnostics.csv":      "time,n,energy_error,bound_mass\n0,40,0,1\n1,40,2.5e-9,nan\n2,40,3.5",
		"snapshots/000002.npz": "PK",
	}, gaussian(40), gaussian(39))
	page := pageOf(t, dir)
	for _, want := range []string{"in progress", "2.5e-09", "000002.npz", "figure-energy-error", "figure-bound-mass"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if a := read(t, dir).run.animation(); len(a.Times) != 2 || len(a.Positions) != 2*40*12 {
		t.Errorf("the animation has %d frames in %d bytes", len(a.Times), len(a.Positions))
	}
	if _, err := Read(t.TempDir()); err == nil || !strings.Contains(err.Error(), "is not a run's folder") {
		t.Errorf("an empty folder gave %v", err)
	}
}

func TestSpreadsheetsCopyOfTheDiagnostics(t *testing.T) {
	r := read(t, folder(t, map[string]string{"diagnostics.csv": "\ufeffTime;Energy_Error\r\n0;0\r\n0,5;1,5E-09\r\n"}))
	if s := r.named(t, "energy-error").Series[0]; !slices.Equal(s.X, []float64{0, 0.5}) || !slices.Equal(s.Y, []float64{0, 1.5e-9}) {
		t.Errorf("read %v and %v", s.X, s.Y)
	}
}

// Every file here is beyond the point at which the page stops growing.
func TestPageStaysUnderTenMegabytes(t *testing.T) {
	const rows = maxRows + 2
	columns, rng := append([]string{"energy_error", "cluster_energy_error"}, analysis.Columns()...), rand.New(rand.NewPCG(1, 2))
	var diagnostics, binaries strings.Builder
	diagnostics.WriteString("time," + strings.Join(columns, ",") + "\n")
	binaries.WriteString("time,a,e\n")
	for i := range rows {
		fmt.Fprint(&diagnostics, i, strings.Repeat(fmt.Sprintf(",%.3f", rng.Float64()), len(columns)), "\n")
		fmt.Fprintf(&binaries, "%d,%.3f,%.3f\n", 2*i/rows, rng.Float64(), rng.Float64())
	}
	p := gaussian(2 * maxShown)
	for i := range p.Mass {
		p.Mass[i] *= 1 + rng.Float64()
	}
	dir := folder(t, map[string]string{
		"config.toml":     "[ic]\n[time]\nend = 1\n" + strings.Repeat("#"+strings.Repeat(`"`, 99)+"\n", 2000),
		"diagnostics.csv": diagnostics.String(), "binaries.csv": binaries.String(),
		"events.csv": "time,event,ids,detail\n" + strings.Repeat("1,escape,2,"+strings.Repeat("&", 999)+"\n", 500),
	}, p)
	for k := 1; k < 200; k++ {
		must(t, os.Link(snapshotPath(dir, 0), snapshotPath(dir, k)))
	}
	page := pageOf(t, dir)
	t.Logf("%d bytes", len(page))
	if len(page) >= 10e6 || !strings.Contains(page, fmt.Sprint(rows-1, " of 1")) {
		t.Errorf("the page has %d bytes, or lacks the last row", len(page))
	}
}
