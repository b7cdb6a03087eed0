package test

import (
	"math"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// collision lets two bodies fall from rest while the pair drifts. They touch at a
// tenth of their first distance, at the time that radial Kepler motion gives.
func (c conformance) collision(t *testing.T) {
	const toml = `
		ic.bodies = [
			{id = 5, mass = 0.25, pos = [0.75, 0, 0], vel = [0, 1, 0], radius = 0.04},
			{id = 9, mass = 0.75, pos = [-0.25, 0, 0], vel = [0, 1, 0], radius = 0.06},
		]
		[collisions]
		[time]
		end = 2
		[output]
		snapshot_every = 0.5
		diagnostics_every = 0.25`
	whole := finished(t, toml, "integrator.method="+c.Name)
	if events := whole.texts("events", "event"); len(events) == 0 {
		t.Fatal("no merger")
	}
	for i, event := range whole.texts("events", "event") {
		if event == "merger" {
			contact := (math.Sqrt(0.1*0.9) + math.Acos(math.Sqrt(0.1))) / math.Sqrt2
			expectNear(t, "the time of contact", whole.column("events", "time")[i], contact, c.tolerance())
			expectEqual(t, "the IDs", whole.texts("events", "ids")[i:i+1], []string{"9 5"})
		}
	}
	p := whole.last().Particles
	expectEqual(t, "the survivors", p.ID, []int64{9})
	expectNear(t, "the mass", p.Mass[0], 1, 0)
	expectNear(t, "the miss of the centre of mass", vec.Norm(vec.Sub(p.Pos.At(0), [3]float64{0, 2, 0})), 0, 1e-6)
	expectNear(t, "the energy error", *whole.summary().EnergyError, 0, c.tolerance())

	for _, pause := range []string{"time.end=1", "time.end=1.5"} {
		parts := finished(t, toml, "integrator.method="+c.Name, pause)
		parts.resume("time.end=2").expect(t, 0)
		parts.expectSameAs(whole)
	}
}

func TestManyMergersInACluster(t *testing.T) {
	t.Parallel()
	const toml = `
		ic = {model = "plummer", n = 48, seed = 1, virial_ratio = 0.1, tracers = 4, masses = {function = "power-law", min = 1, max = 10, alpha = 2}}
		collisions.radius = 0.02
		output = {snapshot_every = 1, diagnostics_every = 1}
		time.end = 2`
	f := finished(t, toml)
	s, mass := f.summary(), f.column("diagnostics", "mass")
	if merged := int(s.Counts["merged"]); merged < 5 || s.N != 52-merged {
		t.Errorf("%d mergers leave %d bodies", merged, s.N)
	}
	expectNear(t, "the mass", mass[2], mass[0], 1e-14)
	expectNear(t, "the momentum", f.column("diagnostics", "momentum_x")[2], 0, 1e-6)
	expectNear(t, "the energy error", *s.EnergyError, 0, 1e-5)

	parts := finished(t, toml, "time.end=1")
	parts.resume("time.end=2").expect(t, 0)
	parts.expectSameAs(f)
	if other := finished(t, toml, "output.snapshot_every=0.37", "output.diagnostics_every=0.13"); !reflect.DeepEqual(other.last().Particles, f.last().Particles) {
		t.Error("the output intervals have changed the mergers")
	}
}
