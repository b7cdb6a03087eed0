package release

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/sim"
)

// edited returns a simulation in memory that has had a merger and an edit.
func edited(t *testing.T) *sim.Simulation {
	s, err := sim.New(sim.Setup{Config: `
		ic.bodies = [{mass = 1, radius = 0.2}, {mass = 0.1, a = 1, e = 0.9, mean_anomaly = -30}, {mass = 0.01, a = 3}]
		collisions = {}
		hardware = {backend = "cpu", threads = 1}`})
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	must(t, s.Advance(t.Context(), 1))
	_, err = s.Edit(sim.Edit{Change: []sim.Change{{ID: 0, Mass: new(0.9), Attributes: map[string][]float64{"age": {7}}}}})
	must(t, err)
	return s
}

// A file from Save, in Go or in Python, must go on to where a new simulation gets.
func TestSavedSimulationsRestore(t *testing.T) {
	fresh, newest := edited(t), fmt.Sprintf("testdata/saved/v%d.firn", checkpoint.Version)
	if _, err := os.Stat(newest); err != nil {
		if !*record {
			t.Fatalf("no simulation of this format version is stored; run %q", recordCommand)
		}
		must(t, errors.Join(os.MkdirAll(filepath.Dir(newest), 0o777), fresh.Save(newest)))
	}
	must(t, fresh.Advance(t.Context(), 3))
	paths, _ := filepath.Glob("testdata/saved/*.firn")
	for _, path := range paths {
		s, err := sim.Restore(path, sim.Options{})
		must(t, err)
		must(t, s.Advance(t.Context(), 3))
		snapshot, errSnapshot := s.Snapshot()
		events, errEvents := s.Events()
		_, energyError, errEnergy := s.Energy()
		must(t, errors.Join(errSnapshot, errEvents, errEnergy, s.Close()))
		if off := testsupport.Distance(snapshot.Particles.Pos, fresh.Particles().Pos); !(off < 1e-5 && energyError < 1e-5) {
			t.Errorf("%s ends %g away from a new simulation, with the energy error %g", path, off, energyError)
		}
		merged := slices.ContainsFunc(events, func(e sim.Event) bool { return e.Name == "merger" && slices.Equal(e.IDs, []int64{0, 1}) })
		if age := snapshot.Extra[len(snapshot.Extra)-1]; !merged || age.Name != "age" || age.Data[0] != 7 {
			t.Errorf("%s has the events %v and the attributes %v", path, events, snapshot.Extra)
		}
	}
}
