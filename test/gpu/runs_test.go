package gpu

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/snapshots"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// Each is a method and its further flags.
func methods() []string {
	all := []string{"frost", "hermite6-3pt", "hermite4-ac", "hermite6-3pt-ac", "hermite6-3pt-ac --set gravity.precision=mixed"}
	if testsupport.Long() {
		all = append(all, "hold", "hermite4", "hermite8", "hermite12-3pt", "hermite4-ac --set gravity.precision=mixed", "frost --set gravity.precision=mixed",
			"frost --set hardware.gpu_min_pairs=15000", "hermite6-3pt --set hardware.gpu_min_pairs=15000")
	}
	return all
}

func final(folder string) string { return folder + "/snapshots/000001.txt" }

// distance returns the largest difference of a coordinate between two snapshots.
func (w workspace) distance(first, second string) (worst float64) {
	w.Helper()
	a, err := snapshots.Read(filepath.Join(w.dir, first))
	must(w.T, err)
	b, err := snapshots.Read(filepath.Join(w.dir, second))
	must(w.T, err)
	for k := range 3 {
		for i, x := range a.Particles.Pos[k] {
			worst = max(worst, math.Abs(x-b.Particles.Pos[k][i]))
		}
	}
	return worst
}

// launches reads and removes a log of the stand-in.
func (w workspace) launches(log string) (perDevice []int) {
	w.Helper()
	for line := range strings.Lines(w.read(log)) {
		var device, count int
		_, err := fmt.Sscanf(line, "device %d launches %d", &device, &count)
		must(w.T, err)
		perDevice = append(perDevice, count)
	}
	must(w.T, os.Remove(filepath.Join(w.dir, log)))
	return perDevice
}

// selfCheckLaunches returns what a device does before a run begins.
func (w workspace) selfCheckLaunches(devices int) []int {
	w.Helper()
	w.firn(w.machine(fakecuda.Machine{Devices: devices, Log: "log"}), shortRun+"--set hardware.gpu_min_pairs=1000", 0)
	return w.launches("log")
}

// agreement is how far rounding may part two runs of this length.
func agreement(method string) float64 {
	if strings.Contains(method, "mixed") {
		return 1e-7
	}
	return 1e-11
}

func TestRunsConserveEnergyAsOnTheCPU(t *testing.T) {
	idle := newWorkspace(t).selfCheckLaunches(1)[0]
	for _, method := range methods() {
		t.Run(method, func(t *testing.T) {
			w := newWorkspace(t)
			line := "run c.toml --set integrator.method=" + method
			if !strings.Contains(method, "mixed") { // the default would choose it, with enough stars
				line += " --set gravity.precision=double"
			}
			if testsupport.Long() {
				line += " --set ic.n=300 --set time.end=0.5 --set output.snapshot_every=0.5" // two segments
			}
			w.firn(nil, line+" --backend cpu --out cpu", 0)
			want := *w.summary("cpu").EnergyError
			for devices := 1; devices <= 3; devices++ {
				folder := fmt.Sprint("gpu", devices)
				w.firn(w.machine(fakecuda.Machine{Devices: devices, Log: "log"}), line+" --backend cuda --out "+folder, 0)
				got, distance, launches := *w.summary(folder).EnergyError, w.distance(final("cpu"), final(folder)), w.launches("log")
				t.Logf("%d devices: energy error %.4e against %.4e; positions within %.1e; launches %v", devices, got, want, distance, launches)
				if !(got < 1e-5 && math.Abs(got-want) <= agreement(method) && distance <= agreement(method)) {
					t.Error("the run differs from the CPU's")
				}
				if len(launches) != devices || slices.Min(launches) <= idle {
					t.Error("a device did no more than its self-check")
				}
				if w.read(final(folder)) != w.read(final("gpu1")) {
					t.Error("the number of devices changed the result")
				}
			}
		})
	}
}

func TestACheckpointResumesOnTheOtherBackEnd(t *testing.T) {
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		w := newWorkspace(t)
		env := w.machine(fakecuda.Machine{Devices: 2})
		line := "run c.toml --set integrator.method=" + method
		w.firn(env, line+" --backend cpu --out whole --set time.end=0.25", 0)
		for _, order := range [][2]string{{"cpu", "cuda"}, {"cuda", "cpu"}} {
			folder := order[0]
			w.firn(env, line+" --out "+folder+" --backend "+order[0], 0)
			w.firn(env, "resume "+folder+" --set time.end=0.25 --backend "+order[1], 0, "back end "+order[1])
			const last = "/snapshots/000002.txt"
			if distance := w.distance("whole"+last, folder+last); !(distance <= agreement(method)) {
				t.Errorf("%s from %s to %s strays by %g", method, order[0], order[1], distance)
			}
		}
	}
}

func TestAFailedLaunchLeavesTheLastCheckpointIntact(t *testing.T) {
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		w := newWorkspace(t)
		line := "run c.toml --backend cuda --set output.checkpoint_seconds=1e-9 --set integrator.method=" + method
		idle := w.selfCheckLaunches(1)[0]
		w.firn(w.machine(fakecuda.Machine{Devices: 1, Log: "log"}), line+" --out whole", 0)
		late := (idle + 3*w.launches("log")[0]) / 4
		w.firn(w.machine(fakecuda.Machine{Devices: 1, FailLaunch: late}), line+" --out r", 1, "CUDA device 0", "launch failure")
		if s := w.summary("r"); s.Status != "failed" || s.Time <= 0 || s.Time >= 0.125 {
			t.Errorf("%s: %s at t = %g", method, s.Status, s.Time)
		}
		w.firn(w.machine(fakecuda.Machine{Devices: 1}), "resume r", 0)
		if w.read(final("r")) != w.read(final("whole")) {
			t.Errorf("%s: the resumed run differs from a whole one", method)
		}
	}
}

// The device has room for the self-check, but not for the cluster.
func TestRunningOutOfMemoryLeavesTheLastCheckpointIntact(t *testing.T) {
	methods := []string{"frost"}
	if testsupport.Long() {
		methods = append(methods, "hermite6-3pt-ac")
	}
	for _, method := range methods {
		w := newWorkspace(t)
		line := "run c.toml --backend cpu --set ic.n=5000 --set time.end=0.001953125 --set integrator.method=" + method
		const further = " --set time.end=0.00390625"
		w.firn(nil, line+" --out r", 0)
		must(t, os.CopyFS(filepath.Join(w.dir, "whole"), os.DirFS(filepath.Join(w.dir, "r"))))
		w.firn(nil, "resume whole"+further, 0)
		w.firn(w.machine(fakecuda.Machine{Devices: 1, Memory: 3 << 19}), "resume r --backend cuda"+further, 1, "CUDA device 0", "out of memory")
		w.firn(nil, "resume r --backend cpu"+further, 0)
		if last := "/snapshots/000002.txt"; w.read("r"+last) != w.read("whole"+last) {
			t.Errorf("%s: the resumed run differs from one without the fault", method)
		}
	}
}
