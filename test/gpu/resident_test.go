package gpu

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// sending hides that a back end can keep bodies, so that every sum sends them.
type sending struct{ backend.Backend }

// evolve returns the bodies after one top step of frost, and the bytes that it has moved.
func evolve(t *testing.T, devices int, kept bool, assignments ...string) (bodies *nbody.Particles, bytes int64) {
	t.Run(fmt.Sprint(devices, " devices, kept ", kept), func(t *testing.T) {
		fakecuda.Install(t, fakecuda.Machine{Devices: devices})
		sim := simulateOn(t, func(cfg *config.Config) (backend.Backend, error) {
			opened, err := engine.OpenBackend(cfg)
			if !kept {
				opened = sending{opened}
			}
			return opened, err
		}, append([]string{"integrator.method=frost", "integrator.max_step=0.03125"}, assignments...)...)
		must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(0)))
		_, err := sim.Measure()
		must(t, err)
		before := fakecuda.Count()
		must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(0.03125)))
		after := fakecuda.Count()
		bodies, bytes = sim.Particles().Clone(), after.Uploaded+after.Downloaded-before.Uploaded-before.Downloaded
	})
	if bodies == nil {
		t.FailNow()
	}
	return bodies, bytes
}

// With every sum on the devices the arithmetic is the same, so a stale body would show in the bits.
func TestKeptBodiesFollowThoseThatAreSent(t *testing.T) {
	for name, keys := range map[string][]string{
		"binaries":   {"ic.n=60", "gravity.softening=0", "ic.binaries.count=12", "ic.binaries.semi_major_axis=[1e-4,3e-2]"},
		"collisions": {"ic.n=60", "gravity.softening=0", "collisions.radius=0.05"},
		"hold":       {"ic.n=60", "integrator.method=hold"},
		"tracers":    {"ic.n=60", "ic.tracers=30"},
	} {
		t.Run(name, func(t *testing.T) {
			all := append([]string{"gravity.precision=double", "hardware.gpu_min_pairs=0"}, keys...)
			sent, _ := evolve(t, 1, false, all...)
			kept, _ := evolve(t, 1, true, all...)
			if d := testsupport.Distance(kept.Vel, sent.Vel); d != 0 && !fusesProducts() || !(d < 1e-11) {
				t.Errorf("the velocities differ by %g", d)
			}
			// Now the small levels are the host's.
			all[1] = "hardware.gpu_min_pairs=1600"
			one, _ := evolve(t, 1, true, all...)
			if d := testsupport.Distance(one.Pos, sent.Pos); !(d < 1e-11) {
				t.Errorf("with small levels on the host, the positions differ by %g", d)
			}
			if two, _ := evolve(t, 2, true, all...); !reflect.DeepEqual(one, two) {
				t.Error("two devices differ from one")
			}
		})
	}
}

// fusesProducts reports whether the compiler rounds a product and a sum only once, as on arm64.
func fusesProducts() bool {
	x := []float64{1 + 0x1p-30, -(1 + 0x1p-29)}
	return x[0]*x[0]+x[1] != 0
}

func TestKeptBodiesSpareTheBus(t *testing.T) {
	keys := []string{"ic.n=600", "gravity.softening=0", "gravity.precision=double", "hardware.gpu_min_pairs=1024"}
	_, sent := evolve(t, 1, false, keys...)
	_, kept := evolve(t, 1, true, keys...)
	if t.Logf("%d bytes against %d", kept, sent); kept > sent/2 {
		t.Error("the bodies still cross for most sums")
	}
}

func TestKeptBodiesConserveMomentumInMixedPrecision(t *testing.T) {
	keys := []string{"ic.n=300", "gravity.softening=0", "hardware.gpu_min_pairs=1600", "gravity.precision=double"}
	double, _ := evolve(t, 1, true, keys...)
	keys[3] = "gravity.precision=mixed"
	mixed, _ := evolve(t, 1, true, keys...)
	var momentum [3]float64
	for i, mass := range mixed.Mass {
		for k := range momentum {
			momentum[k] += mass * mixed.Vel[k][i]
		}
	}
	if d := testsupport.Distance(mixed.Vel, double.Vel); !(d > 1e-12 && d < 1e-6 && vec.Norm(momentum) < 1e-15) {
		t.Errorf("the velocities differ by %g from double precision, and the momentum is %g", d, momentum)
	}
	if two, _ := evolve(t, 2, true, keys...); !reflect.DeepEqual(mixed, two) {
		t.Error("two devices differ from one")
	}
}
