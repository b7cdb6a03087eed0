package sim_test

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/sim"
	"github.com/firn-nbody/firn/snapshots"
)

// eventful has escapers within its first time unit.
const eventful = `
	ic = {n = 40, virial_ratio = 0.95, binaries = {count = 3, semi_major_axis = [1e-3, 1e-2]}}
	escapers = {radius = 1.5, every = 0.25}
	hardware.threads = 1`

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, setup sim.Setup) *sim.Simulation {
	t.Helper()
	s, err := sim.New(setup)
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// everything prints all that a program can see, with every digit.
func everything(t *testing.T, s *sim.Simulation) string {
	t.Helper()
	snapshot, errSnapshot := s.Snapshot()
	row, errRow := s.Diagnostics()
	binaries, errBinaries := s.Binaries()
	events, errEvents := s.Events()
	must(t, errSnapshot, errRow, errBinaries, errEvents)
	return fmt.Sprint(snapshot.Time, snapshot.Particles, snapshot.Extra, row, binaries, events)
}

func TestRestoredSimulationGoesOnWithTheSameBits(t *testing.T) {
	s, path := open(t, sim.Setup{Config: eventful}), filepath.Join(t.TempDir(), "state.firn")
	must(t, s.Advance(t.Context(), 0.6))
	added, err := s.Edit(sim.Edit{Add: []sim.Addition{{Mass: 0.05, Pos: [3]float64{0.1, 0, 0}, Attributes: map[string][]float64{"age": {2}}}}})
	must(t, err, s.Save(path))
	restored, err := sim.Restore(path, sim.Options{Set: []string{"hardware.threads=2"}})
	must(t, err)
	defer restored.Close()
	must(t, s.Advance(t.Context(), 1), restored.Advance(t.Context(), 1))
	if got, want := everything(t, restored), everything(t, s); got != want {
		t.Errorf("restored:\n%s\nunbroken:\n%s", got, want)
	}
	events, err := s.Events()
	must(t, err)
	var gone []int64
	for _, event := range events {
		if event.Name == "escape" {
			gone = append(gone, event.IDs...)
		}
	}
	all := slices.Sorted(slices.Values(append(gone, s.Particles().ID...)))
	if len(gone) == 0 || !slices.Equal(added, []int64{40}) || !slices.Equal(all, nbody.NewParticles(41).ID) {
		t.Errorf("added %v; %v escaped, and with those left they are %v", added, gone, all)
	}
	if _, err := sim.Restore(path, sim.Options{Field: spring{}}); err == nil {
		t.Error("restored with a field that it did not have")
	}
}

func TestRefusedEditChangesNothing(t *testing.T) {
	s, twin := open(t, sim.Setup{Config: eventful}), open(t, sim.Setup{Config: eventful})
	for _, bad := range []sim.Change{{ID: 99}, {ID: 1, Mass: new(math.NaN())}, {ID: 1, Attributes: map[string][]float64{"a b": {1}}}} {
		if _, err := s.Edit(sim.Edit{Change: []sim.Change{{ID: 0, Mass: new(1.0)}, bad}}); !errors.Is(err, sim.ErrRefused) {
			t.Errorf("%+v gives %v", bad, err)
		}
	}
	must(t, s.Advance(t.Context(), 0.25), twin.Advance(t.Context(), 0.25))
	if everything(t, s) != everything(t, twin) {
		t.Error("a refused edit has changed the simulation")
	}
	must(t, s.Close())
	if _, err := s.Edit(sim.Edit{Remove: []int64{0}}); err == nil {
		t.Error("edited a closed simulation")
	}
}

func TestAttributesAreCheckedAndCopied(t *testing.T) {
	p, ages := testsupport.Kepler(1, 0, 0.25).Particles, []float64{3, 4}
	s := open(t, sim.Setup{Particles: p, Attributes: []snapshots.Array{{Name: "age", Shape: []int{2}, Data: ages}}})
	ages[0] = 0
	for range 2 {
		snapshot, err := s.Snapshot()
		must(t, err)
		if want := []snapshots.Array{{Name: "age", Shape: []int{2}, Data: []float64{3, 4}}}; !reflect.DeepEqual(snapshot.Extra, want) {
			t.Errorf("the attributes are %v", snapshot.Extra)
		}
		snapshot.Extra[0].Data[1] = 0
	}
	for want, bad := range map[string]snapshots.Array{
		"for each of the 2 bodies": {Name: "age", Shape: []int{2}, Data: ages[:1]},
		"is taken":                 {Name: "mass", Shape: []int{2}, Data: ages},
	} {
		if _, err := sim.New(sim.Setup{Particles: p, Attributes: []snapshots.Array{bad}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestErrorsAreThoseOfASystemBuiltByEdits(t *testing.T) {
	const config = "units.system = 'solar'\nintegrator = {method = 'leapfrog', step = 10}"
	planet := sim.Addition{Mass: 3e-6, Pos: [3]float64{1, 0, 0}, Vel: [3]float64{0, 0.012, 0}}
	p := &nbody.Particles{}
	p.Append(0, 1, [3]float64{}, [3]float64{})
	built := open(t, sim.Setup{Config: config, Particles: p})
	p.Append(1, planet.Mass, planet.Pos, planet.Vel)
	whole := open(t, sim.Setup{Config: config, Particles: p})
	_, err := built.Edit(sim.Edit{Add: []sim.Addition{planet}})
	must(t, err, built.Advance(t.Context(), 100), whole.Advance(t.Context(), 100))
	got, errGot := built.Diagnostics()
	want, errWant := whole.Diagnostics()
	must(t, errGot, errWant)
	for _, column := range []string{"energy_error", "cluster_energy_error"} {
		if !(math.Abs(got[column]/want[column]-1) < 1e-6) {
			t.Errorf("%s is %g, and %g with the planet there from the start", column, got[column], want[column])
		}
	}
}

func TestAStarsMassIsEditedOnlyOnceItsEvolutionEnds(t *testing.T) {
	s := open(t, sim.Setup{Config: "units.system = 'astro'\nstellar = {}\nic.bodies = [{mass = 30}, {mass = 1, a = 5}]"})
	change := sim.Change{ID: 0, Mass: new(40.0)}
	must(t, s.Advance(t.Context(), 1))
	if _, err := s.Edit(sim.Edit{Change: []sim.Change{change}}); !errors.Is(err, sim.ErrRefused) {
		t.Errorf("a new mass for a star gives %v", err)
	}
	change.Attributes = map[string][]float64{"type": {-1}}
	_, err := s.Edit(sim.Edit{Change: []sim.Change{change}})
	must(t, err, s.Advance(t.Context(), 10))
	if mass := s.Particles().Mass[0]; mass != 40 {
		t.Errorf("the body that no longer evolves has %g Msun", mass)
	}
}
