package gpu

import (
	"strings"
	"testing"

	"github.com/firn-nbody/firn/test/fakecuda"
)

// A group's members share one track, which a device must not take for a collision.
func TestHardBinariesRunAsOnTheCPU(t *testing.T) {
	for _, method := range methods() {
		t.Run(method, func(t *testing.T) {
			w := newWorkspace(t)
			line := "run c.toml --set gravity.softening=0 --set ic.binaries.count=8 --set ic.binaries.semi_major_axis=[1e-6,3e-3]" +
				" --set integrator.method=" + method
			w.firn(nil, line+" --backend cpu --out cpu", 0)
			w.firn(w.machine(fakecuda.Machine{Devices: 2}), line+" --backend cuda --out gpu", 0)
			got, distance := *w.summary("gpu").EnergyError, w.distance(final("cpu"), final("gpu"))
			t.Logf("energy error %.2e; positions within %.1e", got, distance)
			if !(got < 1e-7 && distance < 1e-6) || !strings.Contains(w.read("gpu/events.csv"), "group_formed") {
				t.Error("the run differs from the CPU's, or has no groups")
			}
		})
	}
}

func TestEditsReachTheDevices(t *testing.T) {
	for _, method := range []string{"hermite6-3pt-ac", "frost"} {
		w := newWorkspace(t)
		line := "run c.toml --set gravity.softening=0 --set collisions.radius=0.025 --set integrator.method=" + method
		w.firn(nil, line+" --backend cpu --out cpu", 0)
		w.firn(w.machine(fakecuda.Machine{Devices: 2}), line+" --backend cuda --out gpu", 0)
		if merged, distance := w.summary("gpu").Counts["merged"], w.distance(final("cpu"), final("gpu")); merged < 2 || !(distance < 1e-6) {
			t.Errorf("%s: after %d mergers the run is %g from the CPU's", method, merged, distance)
		}
	}
}
