package test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// lump is a star or a multiple in the unbinding below, which shares no rule with the product's:
// friends within a fixed length are one, and it starts from all of them.
type lump struct {
	particles.Point
	ids []int64
}

func lumpsOf(p *nbody.Particles, g, length float64) (lumps []lump) {
	for i, id := range p.ID {
		lumps = append(lumps, lump{particles.At(p, i), []int64{id}})
	}
	for i := 0; i < len(lumps); i++ {
		for j := i + 1; j < len(lumps); j++ {
			a, b := lumps[i], lumps[j]
			r, v := vec.Norm(vec.Sub(a.Pos, b.Pos)), vec.Norm(vec.Sub(a.Vel, b.Vel))
			if r < length && v*v/2 < g*(a.Mass+b.Mass)*(1/r-0.5/length) {
				lumps[i] = lump{a.With(b.Point), append(a.ids, b.ids...)}
				lumps, j = slices.Delete(lumps, j, j+1), i
			}
		}
	}
	return lumps
}

// boundLumps drops the least bound lump, one at a time.
func boundLumps(lumps []lump, g float64) []lump {
	for len(lumps) > 0 {
		var all particles.Point
		for _, l := range lumps {
			all = all.With(l.Point)
		}
		worst, highest := -1, 0.0
		for i, a := range lumps {
			energy := math.Pow(vec.Norm(vec.Sub(a.Vel, all.Vel)), 2) / 2
			for j, b := range lumps {
				if j != i {
					energy -= g * b.Mass / vec.Norm(vec.Sub(a.Pos, b.Pos))
				}
			}
			if energy >= highest {
				worst, highest = i, energy
			}
		}
		if worst < 0 {
			break
		}
		lumps = slices.Delete(lumps, worst, worst+1)
	}
	return lumps
}

func TestBoundMassAgreesWithAnIndependentUnbinding(t *testing.T) {
	const cluster = `
		ic = {n = 200, seed = 11, virial_ratio = 0.7, masses = {function = "kroupa", max = 5}}
		time.end = 2
		output = {snapshot_every = 0.25, diagnostics_every = 0.25, report = false}`
	tight := "ic.binaries.semi_major_axis=[1e-7, 1e-3]"
	for name, sets := range map[string][]string{
		"single stars":     nil,
		"half binaries":    {"ic.binaries.fraction=0.5", tight},
		"all binaries":     {"ic.binaries.fraction=1", tight, "ic.velocity=[0, 300, 0]"},
		"triples":          {"ic.binaries.fraction=0.5", "ic.binaries.semi_major_axis=[1e-7, 1e-5]", "ic.triples.count=10", "time.end=0.25"},
		"light black hole": {"ic.black_hole_mass=0.1"},
		"equal black hole": {"ic.black_hole_mass=1", "time.end=1"},
		"heavy black hole": {"ic.black_hole_mass=1e4", "time.end=0.01", "output.snapshot_every=0.002", "output.diagnostics_every=0.002"},
	} {
		t.Run(name, func(t *testing.T) {
			f := finished(t, cluster, sets...)
			mass, count := f.column("diagnostics", "bound_mass"), f.column("diagnostics", "bound_n")
			radius := f.column("diagnostics", "half_mass_radius")
			for row, snapshot := range f.snapshots() {
				var wantMass, wantCount float64
				bound := boundLumps(lumpsOf(snapshot.Particles, 1, 0.01), 1)
				for _, l := range bound {
					wantMass, wantCount = wantMass+l.Mass, wantCount+float64(len(l.ids))
				}
				hole := f.column("diagnostics", "mass")[0] - 1 // which would hide the stars
				expectNear(t, fmt.Sprint("the bound stars' mass in row ", row), (mass[row]-hole)/(wantMass-hole), 1, 0.02)
				expectNear(t, fmt.Sprint("their number in row ", row), count[row]/wantCount, 1, 0.02)
				var centre [3]float64
				for k, axis := range []string{"x", "y", "z"} {
					centre[k] = f.column("diagnostics", "centre_"+axis)[row]
				}
				within, whole := 0.0, wantMass
				if hole > 0.5 { // it is left out, with any companion
					bound, whole = slices.DeleteFunc(bound, func(l lump) bool { return l.Mass > 0.5 }), wantMass-hole
				}
				for _, l := range bound {
					if vec.Norm(vec.Sub(l.Pos, centre)) <= radius[row] {
						within += l.Mass
					}
				}
				expectNear(t, fmt.Sprint("the share within the half-mass radius in row ", row), within/whole, 0.5, 0.1)
			}
		})
	}
}

// The tidal radius of a cluster of binaries is that of its bound mass on its orbit.
func TestTidalRadiusWithBinaries(t *testing.T) {
	f := finished(t, `
		ic = {n = 200, seed = 3, binaries = {fraction = 1, semi_major_axis = [1e-9, 1e-7]}}
		field = {components = [{model = "point-mass", mass = 1e6}], orbit = {radius = 1000}}
		time.end = 1
		output = {diagnostics_every = 0.125, report = false}`)
	hard, radius := f.column("diagnostics", "hard_binaries"), f.column("diagnostics", "tidal_radius")
	for row, mass := range f.column("diagnostics", "bound_mass") {
		expectNear(t, "the bound mass", mass, 0.97, 0.031)
		expectNear(t, "the tidal radius", radius[row], 1000*math.Cbrt(mass/3e6), 0.01)
		expectNear(t, "the hard binaries", hard[row], 100, 0)
	}
}

func TestOnlyUnboundStarsEscape(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	f := finished(t, `
		ic = {n = 64, seed = 4, masses = {function = "kroupa"}, binaries = {count = 8, semi_major_axis = [1e-6, 1e-4]}}
		escapers = {radius = 4, every = 1}
		time.end = 24
		output = {snapshot_every = 1, report = false}`)
	snapshots, times, details := f.snapshots(), f.column("events", "time"), f.texts("events", "detail")
	escapes := 0
	for row, event := range f.texts("events", "event") {
		if event != "escape" {
			continue
		}
		// The snapshot of that time has the cluster without it.
		escaper := particles.Point{Mass: detail(t, details[row], "mass")}
		for k, axis := range []string{"x", "y", "z"} {
			escaper.Pos[k], escaper.Vel[k] = detail(t, details[row], axis), detail(t, details[row], "v"+axis)
		}
		lumps := append(lumpsOf(snapshots[int(times[row])].Particles, 1, 0.01), lump{Point: escaper})
		if slices.ContainsFunc(boundLumps(lumps, 1), func(l lump) bool { return l.ids == nil }) {
			t.Errorf("a bound star was removed at t = %v: %s", times[row], details[row])
		}
		escapes++
	}
	if escapes < 5 {
		t.Errorf("only %d escapes", escapes)
	}
}

// detail reads one of an event's key=value pairs.
func detail(t *testing.T, details, key string) float64 {
	t.Helper()
	for pair := range strings.FieldsSeq(details) {
		if text, found := strings.CutPrefix(pair, key+"="); found {
			value, err := strconv.ParseFloat(text, 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
	}
	t.Fatalf("no %s in %q", key, details)
	return 0
}

func TestAMultipleEscapesAsOne(t *testing.T) {
	// A binary on a circle, a distant third body, and a ring of stars for them to leave.
	members := [][7]float64{{0.01, 11.9975, 0, 0, 3, -1, 0}, {0.01, 12.0025, 0, 0, 3, 1, 0}, {1e-5, 12, 0, 0.08, 3, 0.5, 0}}
	for _, count := range []int{2, 3} {
		rows := slices.Clone(members[:count])
		for k := range 10 {
			sin, cos := math.Sincos(2 * math.Pi * float64(k) / 10)
			rows = append(rows, [7]float64{0.1, cos, sin, 0, -0.6 * sin, 0.6 * cos, 0})
		}
		bodies := ""
		for _, r := range rows {
			bodies += fmt.Sprintf("{mass = %v, pos = [%v, %v, %v], vel = [%v, %v, %v]},", r[0], r[1], r[2], r[3], r[4], r[5], r[6])
		}
		f := finished(t, "ic = {model = \"bodies\", bodies = ["+bodies+"]}\nescapers = {radius = 15, every = 0.5}\ntime.end = 2\noutput.report = false")
		row := slices.Index(f.texts("events", "event"), "escape")
		if row < 0 || f.summary().Counts["escaped"] != int64(count) {
			t.Fatalf("%d bodies have escaped, of %d", f.summary().Counts["escaped"], count)
		}
		expectEqual(t, "IDs", strings.Fields(f.texts("events", "ids")[row]), []string{"0", "1", "2"}[:count])
		details, when := f.texts("events", "detail")[row], f.column("events", "time")[row]
		x := detail(t, details, "x")
		expectNear(t, "x", x, 12+3*when, 0.1)
		expectNear(t, "vx", detail(t, details, "vx"), math.Sqrt(9-2.0/12+2/x), 0.005)
		expectNear(t, "the speed", detail(t, details, "speed"), detail(t, details, "vx"), 0.01)
	}
}

func TestASecondClusterDoesNotEscape(t *testing.T) {
	f := finished(t, `
		escapers = {radius = 30, every = 0.25}
		time.end = 0.5
		output.report = false
		[[ic.components]]
		n = 64
		[[ic.components]]
		n = 48
		position = [200, 0, 0]
		velocity = [20, 0, 0]`)
	if s := f.summary(); s.N != 112 {
		t.Errorf("%d of 112 stars are left", s.N)
	}
}
