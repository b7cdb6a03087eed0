package test

import (
	"encoding/csv"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/sim"
	"github.com/firn-nbody/firn/snapshots"
)

const solarRadiusInParsecs = 2.2546e-8

// array returns one of a snapshot's further arrays.
func array(t *testing.T, s *snapshots.Snapshot, name string) []float64 {
	t.Helper()
	i := slices.IndexFunc(s.Extra, func(a snapshots.Array) bool { return a.Name == name })
	if i < 0 {
		t.Fatalf("the snapshot has no array %s", name)
	}
	return s.Extra[i].Data
}

func (f folder) final(table, name string) float64 {
	column := f.column(table, name)
	return column[len(column)-1]
}

func (f folder) countEvents(name string) int {
	return len(slices.DeleteFunc(f.texts("events", "event"), func(event string) bool { return event != name }))
}

// evolved returns the last row of firn evolve.
func evolved(t *testing.T, flags string) map[string]float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(firn(strings.Fields("evolve "+flags)...).expect(t, 0).stdout)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	last := map[string]float64{}
	for i, name := range rows[0] {
		last[name], _ = strconv.ParseFloat(rows[len(rows)-1][i], 64)
	}
	return last
}

// twoStars is a binary in astro units, with its axis in solar radii.
func twoStars(first, second, axis, ecc, end float64) string {
	return fmt.Sprintf(`
units.system = "astro"
time.end = %g
output = {snapshot_every = %[1]g, diagnostics_every = %[1]g}
stellar = {}
hardware.threads = 1
[[ic.bodies]]
mass = %g
[[ic.bodies]]
mass = %g
a = %g
e = %g
inclination = 30.0
`, end, first, second, axis*solarRadiusInParsecs, ecc)
}

// bystanders give a system a size beside which a binary is small, and so a group.
const bystanders = `
[[ic.bodies]]
mass = 0.1
pos = [1e4, 0, 0]
[[ic.bodies]]
mass = 0.1
pos = [0, 2e4, 0]
[[ic.bodies]]
mass = 0.1
pos = [-1e4, -1e4, 1e4]
`

const heavyCluster = `
units.system = "astro"
time.end = 12.0
output = {snapshot_every = 3.0, diagnostics_every = 3.0}
hardware.threads = 1
stellar.metallicity = 0.008
escapers = {}
[ic]
n = 100
half_mass_radius = 4.0
masses = {function = "power-law", alpha = 1.5, min = 2.0, max = 120.0}
binaries = {count = 10, semi_major_axis = [1e-6, 1e-4]}
`

func TestSupernovaGivesABinaryTheAnalyticEccentricity(t *testing.T) {
	for _, method := range []string{"hermite6-3pt-ac", "frost", "hb15"} {
		f := finished(t, twoStars(12, 10.5, 1.2e6, 0, 20.5), "stellar.winds=false", "stellar.kicks=false", "integrator.method="+method)
		mass := f.last().Particles.Mass
		expectEqual(t, method+": types", array(t, f.last(), "type"), []float64{13, 1})
		expectNear(t, method+": e", f.final("binaries", "e"), (12-mass[0])/(mass[0]+mass[1]), 1e-5)
		expectNear(t, method+": the error", f.final("diagnostics", "energy_error"), 0, 1e-6)
	}
}

func TestABinaryInARunEvolvesAsAlone(t *testing.T) {
	for _, c := range []struct {
		first, second, days, ecc, end float64
		envelopes                     int
	}{{5, 2, 300, 0.1, 200, 1}, {5, 3.5, 10, 0, 125, 0}, {3, 1, 1e6, 0.3, 500, 0}} {
		flags := fmt.Sprintf("--mass %g --companion %g --period %g --eccentricity %g --end ", c.first, c.second, c.days, c.ecc)
		want := evolved(t, fmt.Sprint(flags, c.end))
		for _, method := range []string{"hermite6-3pt-ac", "frost"} {
			f := finished(t, twoStars(c.first, c.second, evolved(t, flags+"0")["a_rsun"], c.ecc, c.end)+bystanders, "integrator.method="+method)
			what, last := method+" "+flags, f.last()
			expectEqual(t, what, array(t, last, "type")[:2], []float64{want["type1"], want["type2"]})
			expectNear(t, what+"m1", last.Particles.Mass[0]/want["m1"], 1, 0.02)
			expectNear(t, what+"m2", last.Particles.Mass[1]/want["m2"], 1, 0.02)
			expectNear(t, what+"a", f.final("binaries", "a")/solarRadiusInParsecs/want["a_rsun"], 1, 0.05)
			expectNear(t, what+"e", f.final("binaries", "e"), want["ecc"], 0.01)
			expectNear(t, what+"envelopes", float64(f.countEvents("common_envelope")), float64(c.envelopes), 0)
		}
	}
}

func TestEvolvingClusterResumesExactly(t *testing.T) {
	for _, method := range []string{"integrator.method=hermite6-3pt-ac", "integrator.method=frost"} {
		every := []string{method, "stellar.every=0.03", "escapers.every=1"}
		whole := finished(t, heavyCluster, append(every, "hardware.threads=1")...)
		if whole.countEvents("supernova") < 5 || whole.summary().EnergyRemoved["kicks"] == 0 {
			t.Errorf("%s: too little has happened: %v", method, whole.summary().Counts)
		}
		expectNear(t, method+": the error", whole.final("diagnostics", "cluster_energy_error"), 0, 1e-4)
		parts := finished(t, heavyCluster, append(every, "hardware.threads=3", "time.end=6")...)
		parts.resume("time.end=12").expect(t, 0)
		parts.expectSameAs(whole)
	}
}

const looseStars = `
units.system = "astro"
time.end = 200.0
output = {snapshot_every = 100.0, diagnostics_every = 100.0}
hardware.threads = 1
stellar.kicks = false
[ic]
n = 64
half_mass_radius = 300.0
masses = {function = "power-law", alpha = 1.5, min = 1.0, max = 12.0}
`

func TestStarsGoOnFromASnapshotOrAnAge(t *testing.T) {
	whole := finished(t, looseStars).last()
	paths := runfolder.SnapshotFiles(finished(t, looseStars, "time.end=110").dir)
	fromFile := "ic.path=" + paths[len(paths)-1]
	for name, other := range map[string]*snapshots.Snapshot{
		"snapshot": finished(t, looseStars, fromFile).last(),
		"age":      finished(t, looseStars, "stellar.age=130", "time.end=70").last(),
	} {
		expectEqual(t, name+": types", array(t, other, "type"), array(t, whole, "type"))
		expectEqual(t, name+": initial masses", array(t, other, "initial_mass"), array(t, whole, "initial_mass"))
		for i, mass := range whole.Particles.Mass {
			expectNear(t, name+": mass", other.Particles.Mass[i]/mass, 1, 0.01)
			expectNear(t, name+": luminosity", array(t, other, "luminosity")[i]/array(t, whole, "luminosity")[i], 1, 0.1)
		}
	}
	for i := range 8 {
		want := evolved(t, fmt.Sprint("--end 200 --mass ", array(t, whole, "initial_mass")[i]))
		expectNear(t, "type", array(t, whole, "type")[i], want["type"], 0)
		expectNear(t, "log L", math.Log10(array(t, whole, "luminosity")[i]), want["log_l"], 0.03)
		expectNear(t, "log R", math.Log10(array(t, whole, "radius")[i]), want["log_r"], 0.03)
	}
	newFolder(t, looseStars).run(fromFile, "stellar.age=5").expect(t, 2, "stellar.age", "ages of their own")
	newFolder(t, looseStars).run(fromFile, "stellar.metallicity=0.001").expect(t, 2, "has stars with 0.02")
}

// A dwarf passes 30 Rsun from the centre of a star that is either much smaller or much larger.
func TestCollisionsUseThePresentRadii(t *testing.T) {
	const passage = `
units.system = "solar"
time.end = 1000.0
output = {snapshot_every = 1000.0, diagnostics_every = 1000.0}
stellar = {}
ic.bodies = [{mass = 5.0, pos = [0, 0, 0], vel = [0, 0, 0]}, {mass = 0.5, pos = [-100.0, 0.148, 0], vel = [0.2, 0, 0]}]
`
	if f := finished(t, passage); f.countEvents("merger") != 0 {
		t.Error("the main-sequence star was hit")
	}
	f := finished(t, passage, "stellar.age=104.8")
	expectEqual(t, "types after the common envelope", array(t, f.last(), "type"), []float64{7, 0})
	expectNear(t, "the giant's core", f.last().Particles.Mass[0], evolved(t, "--mass 5 --end 104.8")["core_mass"], 0.01)
	if f := finished(t, passage, "stellar.age=104.8", "stellar.collisions=false"); f.countEvents("merger") != 0 {
		t.Error("the giant was hit without collisions")
	}
}

func TestStarsNeedAScaleAndARange(t *testing.T) {
	const henon = "ic.n = 16\ntime.end = 3.0\nstellar = {}\n"
	newFolder(t, henon).run().expect(t, 2, "physical scale", "0.08 to 150")
	// The unit of time is 14.91 Myr × √(27/320), so the stars of 20 Msun have died.
	f := finished(t, henon, "stellar.mass_unit=320", "stellar.length_unit=3", "stellar.kicks=false")
	death := f.column("events", "time")[slices.Index(f.texts("events", "event"), "supernova")] * 14.91 * math.Sqrt(27.0/320)
	if evolved(t, fmt.Sprint("--mass 20 --end ", death))["type"] < 13 || evolved(t, fmt.Sprint("--mass 20 --end ", death-0.04))["type"] >= 13 {
		t.Errorf("the supernovae came at %g Myr", death)
	}
	heavy := []string{"stellar.mass_unit=3200", "stellar.length_unit=3"}
	newFolder(t, henon).run(heavy...).expect(t, 2, "has 200 Msun", "0.08 to 150")
	expectEqual(t, "types", array(t, finished(t, henon, append(heavy, "stellar.outside=keep")...).last(), "type"), slices.Repeat([]float64{14}, 16))
	newFolder(t, looseStars).run("stellar.metallicity=0.04").expect(t, 2, "stellar.metallicity", "0.0001 and 0.03")
	newFolder(t, looseStars).run("time.end=-1").expect(t, 2, "backwards")
	for flags, phrase := range map[string]string{
		"--mass 151": "0.08 and 150", "--mass NaN": "--mass", "--mass 1 --metallicity 0": "0.0001 and 0.03", "--mass 1 --recipe new": "original",
		"--mass 1 --companion 1": "period", "--mass 1 --companion 1 --period 1 --eccentricity 1": "--eccentricity",
	} {
		firn(strings.Fields("evolve "+flags)...).expect(t, 2, phrase)
	}
}

func TestTheLastStarMayVanish(t *testing.T) {
	f := finished(t, "units.system = \"astro\"\ntime.end = 5.0\nstellar = {metallicity = 0.0001, winds = false}\nic.bodies = [{mass = 140.0}]\n")
	expectEqual(t, "masses", f.last().Particles.Mass, []float64{0})
}

// PeTar's clock is SSE's, by which a star of 3 Msun starts to burn helium at 382.2 Myr, and
// has finished at 473.4 Myr.
func TestStarsGoOnFromPetar(t *testing.T) {
	row := func(id int, mass, x float64, star string) string {
		return fmt.Sprintf("%g %g 0 0 0 0 0 0 0 0 400 500 %s 0.1 %d%s\n", mass, x, star, id, strings.Repeat(" 0", 10))
	}
	path := writeFile(t, filepath.Join(t.TempDir(), "data.400"), "400 2 401.0\n"+
		row(1, 2.99, 0, "4 3.0 2.99 9 0.47 0.1 1 0 400 50")+row(2, 0.9, 1e4, "11 0.9 0.9 0.01 0.9 0.01 1 150 400 0.01"))
	const toml = "units.system = \"astro\"\nic.path = \"\"\ntime.end = 473.0\nstellar.recipe = \"original\"\noutput.snapshot_every = 100.0\n"
	for end, want := range map[string][]float64{"473": {4, 11}, "473.8": {5, 11}} {
		expectEqual(t, "types at "+end, array(t, finished(t, toml, "ic.path="+path, "time.end="+end).last(), "type"), want)
	}
}

func TestStarsOutlastNewSettingsAndTextFormats(t *testing.T) {
	f := finished(t, looseStars, "time.end=30")
	f.resume("time.end=60", "integrator.method=frost").expect(t, 0)
	want := array(t, f.last(), "type")
	for _, format := range []string{"txt", "csv"} {
		paths := runfolder.SnapshotFiles(finished(t, looseStars, "time.end=30", "output.format="+format).dir)
		later := finished(t, looseStars, "ic.path="+paths[len(paths)-1], "time.start=30", "time.end=60")
		expectEqual(t, format, array(t, later.last(), "type"), want)
	}
}

func TestListedBodiesHaveTypes(t *testing.T) {
	const bodies = `
units.system = "astro"
time.end = 20.0
output.snapshot_every = 20.0
stellar.kicks = false
ic.bodies = [{mass = 30.0, type = 14}, {mass = 30.0, type = -1, pos = [100.0, 0, 0]}, {mass = 14.0, pos = [0, 100.0, 0]}, {mass = 0.0, pos = [0, 0, 100.0]}]
`
	last := finished(t, bodies).last()
	expectEqual(t, "types", array(t, last, "type")[:3], []float64{14, -1, 13})
	expectEqual(t, "masses", last.Particles.Mass[:2], []float64{30, 30})
	newFolder(t, strings.Replace(bodies, "14}", "16}", 1)).run().expect(t, 2, "type", "0 to 14")
}

func TestAnAddedStarEvolves(t *testing.T) {
	s, err := sim.New(sim.Setup{Config: looseStars})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := s.Advance(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	heavier := sim.Edit{Change: []sim.Change{{ID: s.Particles().ID[0], Mass: new(14.0)}}}
	if _, err := s.Edit(heavier); err == nil || !strings.Contains(err.Error(), "belongs to its evolution") {
		t.Errorf("editing a star's mass gives %v", err)
	}
	edit := sim.Edit{Add: []sim.Addition{{Mass: 14, Pos: [3]float64{-1e3, 0, 0}}, {Mass: 40, Pos: [3]float64{1e3, 0, 0}}}}
	if _, err := s.Edit(edit); err != nil {
		t.Fatal(err)
	}
	if _, err := s.Edit(sim.Edit{Add: []sim.Addition{{Mass: 400}}}); err == nil || !strings.Contains(err.Error(), "0.08 to 150") {
		t.Errorf("adding 400 Msun gives %v", err)
	}
	if err := s.Advance(t.Context(), 20); err != nil {
		t.Fatal(err)
	}
	last, err := s.Snapshot()
	if err != nil {
		t.Fatal(err)
	}
	types := array(t, last, "type")
	expectEqual(t, "types", types[len(types)-2:], []float64{13, 14})
}

func TestSlowMassLossExpandsACluster(t *testing.T) {
	f := finished(t, `
units.system = "astro"
hardware.threads = 1
ic = {n = 100, mass = 7000.0, half_mass_radius = 1.5}
stellar = {}
time.end = 3.5
output.snapshot_every = 3.5
`)
	energy, lost := f.column("diagnostics", "energy"), f.final("diagnostics", "stellar_mass_lost")
	kept := 1 - lost/7000
	if kept > 0.8 {
		t.Fatalf("the stars have kept %g of their mass", kept)
	}
	// The virial radius is GM²/4|E|.
	expectNear(t, "radius times mass", kept*kept*kept*energy[0]/energy[len(energy)-1], 1, 0.02)
	expectNear(t, "the error", f.final("diagnostics", "cluster_energy_error"), 0, 1e-5)
}

func TestMassIsAccountedFor(t *testing.T) {
	f := finished(t, strings.Replace(heavyCluster, "escapers = {}", "", 1))
	all := f.snapshots()
	sum := func(s *snapshots.Snapshot) (total float64) {
		for _, mass := range s.Particles.Mass {
			total += mass
		}
		return total
	}
	last := all[len(all)-1]
	expectNear(t, "the mass lost", f.final("diagnostics", "stellar_mass_lost"), sum(all[0])-sum(last), 1e-8)
	holes := slices.DeleteFunc(slices.Clone(array(t, last, "type")), func(kind float64) bool { return kind != 14 })
	expectNear(t, "the black holes", f.final("diagnostics", "n_type_14"), float64(len(holes)), 0)
}

func TestAnAgedModelIsInEquilibrium(t *testing.T) {
	f := finished(t, looseStars, "ic.n=1000", "ic.half_mass_radius=3", "stellar.kicks=true", "stellar.age=100", "time.end=0")
	expectNear(t, "the virial ratio", f.final("diagnostics", "virial_ratio"), 0.5, 0.06)
	if left, dwarfs := f.final("diagnostics", "n"), f.final("diagnostics", "n_type_11"); left > 950 || dwarfs == 0 {
		t.Errorf("%g bodies are left, with %g white dwarfs", left, dwarfs)
	}
}
