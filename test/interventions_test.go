package test

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

const hotCluster = `
	ic = {model = "plummer", n = 64, seed = 1, virial_ratio = 0.9, tracers = 4}
	gravity.softening = 0.05
	integrator = {method = "fsi", step = 0.0009765625}
	escapers = {radius = 3, every = 1}
	output = {snapshot_every = 2, diagnostics_every = 2}
	time.end = 6`

func TestEscapersAreAccountedFor(t *testing.T) {
	t.Parallel()
	f := finished(t, hotCluster)
	ids := slices.Clone(f.last().Particles.ID)
	for _, text := range f.texts("events", "ids") {
		for field := range strings.FieldsSeq(text) {
			id, _ := strconv.ParseInt(field, 10, 64)
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	expectEqual(t, "those who stay and those who left", ids, f.snapshots()[0].Particles.ID)

	energy, removed := f.column("diagnostics", "energy"), f.column("diagnostics", "energy_removed")
	setup := testsupport.Setup(f.last().Particles, 1, 1)
	setup.Softening = 0.05
	expectNear(t, "the last energy", energy[3], testsupport.Energy(setup, setup.Particles), 1e-14)
	expectNear(t, "the energy with what was removed", energy[3]+removed[3], energy[0], 1e-8)
	if s := f.summary(); s.Counts["escaped"] < 3 || s.N != 68-int(s.Counts["escaped"]) || removed[3] < 1e-3 {
		t.Errorf("%+v with %v removed", s, removed)
	}

	parts := finished(t, hotCluster, "time.end=4")
	parts.resume("time.end=6").expect(t, 0)
	parts.expectSameAs(f)
	other := finished(t, hotCluster, "output.snapshot_every=1.7", "output.diagnostics_every=0.3")
	if !reflect.DeepEqual(other.last().Particles, f.last().Particles) {
		t.Error("the output intervals have changed the orbit")
	}
}

func TestChecksThatFindNothingChangeNothing(t *testing.T) {
	t.Parallel()
	checked := finished(t, smallCluster, "escapers={radius=1e6, every=0.1}", "error_control={tolerance=0.1, every=0.3}")
	checked.expectSameAs(finished(t, smallCluster))
}

// This step is fine at apoapsis and far too long at periapsis, at t = π.
const eccentricPair = `
	ic.bodies = [{mass = 0.5}, {mass = 0.5, a = 1, e = 0.9, mean_anomaly = 180}]
	integrator = {method = "fsi", step = 0.05}
	output = {snapshot_every = 1, diagnostics_every = 0.25}
	time.end = 6`

func TestErrorControl(t *testing.T) {
	t.Parallel()
	uncontrolled := newFolder(t, eccentricPair)
	uncontrolled.run("--quiet").expect(t, 0, "LARGE ENERGY ERROR at t = 3.25", "RUN ENDS WITH", "integrator.step")
	if uncontrolled.summary().Warning == "" {
		t.Error("the summary has no warning")
	}

	f := newFolder(t, eccentricPair+"\nerror_control = {tolerance = 1e-7, every = 2}")
	f.run().expect(t, 1, "gave up after 2 repeats", "since t = 2", "error_control.tolerance")

	f.run("--force", "error_control.retries=6").expect(t, 0, "repeats the interval from t = 2")
	expectEqual(t, "snapshots", f.times(), []float64{0, 1, 2, 3, 4, 5, 6})
	for i, time := range f.column("diagnostics", "time") {
		expectNear(t, "a row's time", time, float64(i)/4, 0)
	}
	expectNear(t, "the energy error", *f.summary().EnergyError, 0, 3*5e-7)
	repeats := int64(strings.Count(string(readFile(t, f.dir, "events.csv")), ",repeat,"))
	if counted := f.summary().Counts["repeated_intervals"]; repeats != counted || repeats < 3 {
		t.Errorf("%d repeats are logged and %d counted", repeats, counted)
	}

	// The last interval is checked too, although it is not whole.
	f.run("--force", "error_control.retries=6", "time.end=3.9").expect(t, 0, "repeats")
	expectNear(t, "the energy error", *f.summary().EnergyError, 0, 2*5e-7)
}
