package test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// editable has a mass spectrum, hard and wide binaries, and tracers.
const editable = `
	ic = {model = "plummer", n = 160, seed = 5, tracers = 3, masses = {function = "kroupa", max = 10}, binaries = {count = 12, semi_major_axis = [1e-4, 1e-2]}}
	time.end = 0.5`

// editors returns the settings of each way in which an edit is carried out.
func editors() map[string][]string {
	return map[string][]string{
		"neighbours": {"integrator.method=hermite6-3pt-ac", "integrator.eta=0.15"},
		"backwards":  {"integrator.method=hermite6-3pt-ac", "integrator.eta=0.15", "time.start=1"},
		"direct":     {"integrator.method=hermite6", "integrator.eta=0.2"},
		"high order": {"integrator.method=hermite8", "integrator.eta=0.4"},
		"shared":     {"integrator.method=hermite6", "integrator.eta=0.2", "integrator.shared_steps=true", "ic.n=40", "ic.binaries.count=4"},
		"softened":   {"integrator.method=hermite4-ac", "integrator.eta=0.05", "gravity.softening=0.02"},
		"frost":      {"integrator.method=frost", "integrator.eta=0.05"},
		"soft frost": {"integrator.method=frost", "integrator.eta=0.1", "gravity.softening=0.02"},
		"restarted":  {"integrator.method=gradient", "integrator.step=0.001", "gravity.softening=0.05"},
	}
}

func startEditable(t *testing.T, sets []string) inMemory {
	m, _ := config.MethodNamed(strings.TrimPrefix(sets[0], "integrator.method="))
	return conformance{m}.start(t, editable, sets...)
}

// randomEdit touches single stars, members of binaries and tracers in every way.
func randomEdit(rng *rand.Rand, p *nbody.Particles) engine.Edit {
	vector := func(size float64) [3]float64 {
		return [3]float64{size * rng.NormFloat64(), size * rng.NormFloat64(), size * rng.NormFloat64()}
	}
	i := rng.IntN(p.Len())
	if rng.IntN(2) == 0 {
		i = rng.IntN(8) // the binaries come first
	}
	change := engine.Change{ID: p.ID[i]}
	switch rng.IntN(7) {
	case 0:
		return engine.Edit{Remove: []int64{change.ID}}
	case 1:
		return engine.Edit{Add: []engine.Addition{{Mass: 0.01, Pos: vector(0.5), Vel: vector(0.4)}, {Pos: vector(0.5)}}}
	case 2:
		change.Mass = new(0.9*p.Mass[i] + 1e-4)
	case 3:
		change.Mass = new(0.0)
		change.Pos = new(vector(1))
	case 4:
		change.Vel = new(vec.Add(p.Vel.At(i), vector(1)))
	case 5:
		change.Pos = new(vector(0.5))
	case 6:
		return engine.Edit{Change: []engine.Change{{ID: p.ID[i], Mass: new(0.5 * p.Mass[i])}}, Remove: []int64{p.ID[(i+1)%p.Len()]}}
	}
	return engine.Edit{Change: []engine.Change{change}}
}

// applied returns the bodies, in the order of their IDs, as an edit should leave them.
func applied(p *nbody.Particles, edit engine.Edit, added []int64) *nbody.Particles {
	p = p.Clone()
	for _, c := range edit.Change {
		i := slices.Index(p.ID, c.ID)
		p.Mass[i] = setting.Or(c.Mass, p.Mass[i])
		p.Pos.Set(i, setting.Or(c.Pos, p.Pos.At(i)))
		p.Vel.Set(i, setting.Or(c.Vel, p.Vel.At(i)))
	}
	for k, a := range edit.Add {
		p.Append(added[k], a.Mass, a.Pos, a.Vel)
	}
	return p.Select(particles.Where(p, func(i int) bool { return !slices.Contains(edit.Remove, p.ID[i]) }))
}

func (s inMemory) edit(edit engine.Edit) []int64 {
	s.t.Helper()
	added, err := s.Edit(edit)
	if err != nil {
		s.t.Fatal(err)
	}
	return added
}

// After each edit the bodies are as asked, and go on as a new run from them does. A copy
// that is restored from a checkpoint after every edit has the same bits.
func TestEditsGiveTheOrbitOfANewRun(t *testing.T) {
	for name, sets := range editors() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s, twin, rng := startEditable(t, sets), startEditable(t, sets), rand.New(rand.NewPCG(1, 2))
			now := *s.Config.Time.Start
			step := math.Copysign(0.011, s.Config.Time.End-now)
			for range 16 {
				p := s.at(now)
				edit := randomEdit(rng, p)
				want := applied(p, edit, s.edit(edit))
				got := s.at(now)
				expectEqual(t, "IDs", got.ID, want.ID)
				expectEqual(t, "masses", got.Mass, want.Mass)
				expectNear(t, "the positions' miss", testsupport.Distance(got.Pos, want.Pos), 0, 1e-9)
				expectNear(t, "the velocities' miss", testsupport.Distance(got.Vel, want.Vel), 0, 1e-7)
				twin.at(now)
				twin.edit(edit)
				twin = twin.restored()

				fresh := s.startedFrom(got, now)
				now += step
				expectNear(t, fmt.Sprintf("the miss of a new run after %+v", edit), singlesApart(s.at(now), fresh.at(now)), 0, 2e-6)
			}
			if !reflect.DeepEqual(s.at(now), twin.at(now)) {
				t.Error("checkpoints have changed the orbit")
			}
			m, err := s.Measure()
			if err != nil {
				t.Fatal(err)
			}
			expectNear(t, "the energy error", m.ClusterError, 0, 1e-6)
		})
	}
}

// singlesApart leaves out the first bodies, since slow-down loses the phases of binaries.
func singlesApart(a, b *nbody.Particles) float64 {
	singles := particles.Where(a, func(i int) bool { return a.ID[i] >= 24 })
	return testsupport.Distance(a.Select(singles).Pos, b.Select(singles).Pos)
}

func (s inMemory) startedFrom(p *nbody.Particles, now float64) inMemory {
	cfg := s.Config.Clone()
	cfg.Time.Start = &now
	fresh, err := engine.New(cfg, &snapshots.Snapshot{Particles: p}, s.env)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = fresh.Close() })
	return inMemory{fresh, s.t, s.env}
}

// Half the mass of a circular binary is a parabola's, and less leaves a = a₀·M/(2M − M₀).
func TestSuddenMassLossInATightBinary(t *testing.T) {
	const axis = 1e-9
	for _, name := range []string{"hermite6-3pt-ac", "frost"} {
		m, _ := config.MethodNamed(name)
		s := conformance{m}.start(t, fmt.Sprintf(`
			ic = {model = "plummer", n = 100, binaries = {count = 1, semi_major_axis = [%v, %[1]v], eccentricity = "circular"}}
			time.end = 1`, axis))
		binary := func(at float64) analysis.Binary {
			s.at(at)
			m, err := s.Measure()
			if err != nil {
				t.Fatal(err)
			}
			return m.Binaries[0]
		}
		before := binary(0.3)
		s.edit(engine.Edit{Change: []engine.Change{{ID: 0, Mass: new(before.Masses[0] / 2)}}})
		after := binary(0.4)
		expectNear(t, name+": a", after.SemiMajorAxis/before.SemiMajorAxis, 1.5, 1e-6)
		expectNear(t, name+": e", after.Eccentricity, 1.0/3, 1e-6)
	}
}

func TestBadEditsNameTheBodyAndChangeNothing(t *testing.T) {
	sets := editors()["neighbours"]
	s, untouched := startEditable(t, sets), startEditable(t, sets)
	p := s.at(0.1)
	fine := engine.Change{ID: 40, Mass: new(0.5), Attributes: map[string][]float64{"age": {1}}}
	for want, edit := range map[string]engine.Edit{
		"no body has the ID 999":        {Remove: []int64{999}},
		"ID 40 twice":                   {Remove: []int64{40}},
		"ID 7 has the mass -1":          {Change: []engine.Change{{ID: 7, Mass: new(-1.0)}}},
		"ID 7 has the mass NaN":         {Change: []engine.Change{{ID: 7, Mass: new(math.NaN())}}},
		"IDs [7] have a position":       {Change: []engine.Change{{ID: 7, Vel: &[3]float64{math.Inf(1)}}}},
		"IDs 7 and 50 are both at":      {Change: []engine.Change{{ID: 7, Pos: new(p.Pos.At(50))}}},
		"IDs 163 and 50 are both at":    {Add: []engine.Addition{{Pos: p.Pos.At(50)}}},
		`ID 7: the array name "mass"`:   {Change: []engine.Change{{ID: 7, Attributes: map[string][]float64{"mass": {1}}}}},
		"ID 7 is given 2 values of age": {Change: []engine.Change{{ID: 7, Attributes: map[string][]float64{"age": {1, 2}}}}},
	} {
		edit.Change = append([]engine.Change{fine}, edit.Change...)
		_, err := s.Edit(edit)
		if _, refused := errors.AsType[*engine.InvalidEdit](err); !refused || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := s.Edit(engine.Edit{Remove: p.ID}); err == nil {
		t.Error("all bodies were removed")
	}
	if !reflect.DeepEqual(s.at(0.2), untouched.at(0.2)) || len(s.Attributes())+len(s.Accounts()) > 0 {
		t.Error("a refused edit has left a mark")
	}
}

// Two of the bodies fall together, and touch only because of the radii in the file.
func TestAttributesFollowIDsFromTheFileToTheSnapshots(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stars.csv")
	const table = "id,m,x,y,z,vx,vy,vz,Radius,age,name\n" +
		"9,0,0,30,0,0,0,0,0,90,dust\n7,1,-1,0,0,0,0.05,0,0.2,70,Castor\n3,2,1,0,0,0,-0.025,0,0.1,30,Pollux\n5,1e-3,0,0,40,0.2,0,0,0.01,,Far\n"
	if err := os.WriteFile(path, []byte(table), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, format := range []string{"npz", "txt", "csv"} {
		toml := fmt.Sprintf("ic.path = %q\ncollisions = {}\ntime.end = 1\noutput.format = %q", path, format)
		run := finished(t, toml)
		run.resume("time.end=3").expect(t, 0)
		last, arrays := run.last(), []string{}
		for _, array := range last.Extra {
			arrays = append(arrays, fmt.Sprintf("%s %.6g", array.Name, array.Data))
		}
		expectEqual(t, "IDs", last.Particles.ID, []int64{3, 5, 9})
		expectEqual(t, format+" arrays", arrays, []string{fmt.Sprintf("radius [%.6g 0.01 0]", math.Cbrt(0.009)), "age [30 NaN 90]"})
	}
}

// BenchmarkEdit gives the cost of one edit in a large cluster, over that of its start-up,
// and the energy error after a thousand edits, over that without any.
func BenchmarkEdit(b *testing.B) {
	for _, name := range []string{"hermite6-3pt-ac", "frost"} {
		b.Run(name, func(b *testing.B) {
			const toml, edits, end = "ic.n = 16384\ntime.end = 0.25", 1000, 0.25
			m, _ := config.MethodNamed(name)
			plain, s := conformance{m}.start(b, toml), conformance{m}.start(b, toml)
			began := time.Now()
			plain.at(1e-12)
			startUp := time.Since(began)
			plain.at(end)
			var spent [2]time.Duration
			for k := range edits {
				// Between the steps of Hermite, but on those of frost, which would cut one short.
				at := end * float64(k+1) / edits
				if name == "frost" {
					at = end * float64(k/250+1) / 4
				}
				edit := engine.Edit{Remove: []int64{int64(k)}}
				if s.at(at); k%2 == 1 {
					edit = engine.Edit{Change: []engine.Change{{ID: int64(k), Mass: new(0.5 / 16384)}}}
				}
				began = time.Now()
				s.edit(edit)
				spent[k%2] += time.Since(began)
			}
			s.at(2 * end)
			plain.at(2 * end)
			b.ReportMetric(100*spent[0].Seconds()/(edits/2)/startUp.Seconds(), "%/removal")
			b.ReportMetric(100*spent[1].Seconds()/(edits/2)/startUp.Seconds(), "%/mass")
			b.ReportMetric(startUp.Seconds(), "s/start-up")
			b.ReportMetric(s.energyError()*1e9, "error/1e-9")
			b.ReportMetric(plain.energyError()*1e9, "unedited/1e-9")
		})
	}
}

// CI runs this under the race detector.
func TestThreadsShareAClusterSafely(t *testing.T) {
	for _, name := range []string{"hermite6-3pt-ac", "frost"} {
		m, _ := config.MethodNamed(name)
		sets := []string{"ic.n=600", "ic.binaries.count=150", "collisions.radius=1e-4", "time.end=0.03"}
		one, three := conformance{m}.start(t, editable, sets...), conformance{m}.start(t, editable, append(sets, "hardware.threads=3")...)
		if !reflect.DeepEqual(one.final(), three.final()) || three.Counts()[engine.Merged] == 0 {
			t.Errorf("%s: one thread and three give different bits, or nothing has merged", name)
		}
	}
}
