package gpu

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/test/fakecuda"
)

const shortRun = "run c.toml --out short --force --set ic.n=8 "

func TestWithoutADriver(t *testing.T) {
	w := newWorkspace(t)
	reason := "no NVIDIA driver was found"
	const notBuilt = "this build of Firn cannot use CUDA"
	if listing := w.firn(nil, "devices", 0, "CPU: "); strings.Contains(listing, notBuilt) {
		reason = notBuilt
	} else if !strings.Contains(listing, reason) {
		t.Skip("this machine has an NVIDIA driver")
	}
	w.firn(nil, shortRun+"--backend cuda", 2, reason)
	if out := w.firn(nil, shortRun, 0, "back end cpu"); strings.Contains(out, "because") {
		t.Errorf("a machine without a GPU needs no warning:\n%s", out)
	}
	w.firn(nil, shortRun+"--set hardware.devices=[0]", 0, "running on the CPU, because "+reason)
	w.firn(nil, "devices --check", 1, "no GPU to check")
}

func TestAnUnusableGPUIsNeverPassedOverSilently(t *testing.T) {
	for _, c := range []struct {
		machine     fakecuda.Machine
		flags, want string
	}{
		{fakecuda.Machine{Devices: 1, Version: 10020}, "", "the NVIDIA driver is too old: it supports CUDA 10.2"},
		{fakecuda.Machine{Devices: 1, Capability: 35}, "", "compute capability is 3.5"},
		{fakecuda.Machine{}, "--set hardware.devices=[0]", "no CUDA device was found"},
		{fakecuda.Machine{Devices: 2}, "--set hardware.devices=[0,2]", "there is no CUDA device 2"},
		{fakecuda.Machine{Devices: 2, Corrupt: 2}, "", "failed its self-check"},
		{fakecuda.Machine{Devices: 1, Memory: 100}, "", "out of memory"},
	} {
		w := newWorkspace(t)
		w.firn(w.machine(c.machine), shortRun+c.flags+" --backend cuda", 2, c.want)
		if _, err := os.Stat(filepath.Join(w.dir, "short")); err == nil {
			t.Errorf("%s: the refused run left a folder", c.want)
		}
		w.firn(w.machine(c.machine), shortRun+c.flags+" --quiet", 0, "running on the CPU", c.want)
		if got := w.summary("short").Backend; got != "cpu" {
			t.Errorf("%s: auto ran on %s", c.want, got)
		}
	}
}

func TestChoosingDevices(t *testing.T) {
	w := newWorkspace(t)
	three := w.machine(fakecuda.Machine{Devices: 3})
	w.firn(three, shortRun, 0, "back end cuda (device 0: Emulated GPU A, device 1: Emulated GPU B, device 2: Emulated GPU C;")
	w.firn(three, shortRun+"--backend cpu --set hardware.devices=[7]", 0, "back end cpu")
	w.firn(append(three, "CUDA_VISIBLE_DEVICES=2,1"), shortRun+"--set hardware.devices=[1]", 0, "(device 1: Emulated GPU B;")
	w.firn(append(three, "CUDA_VISIBLE_DEVICES=2"), shortRun+"--backend cuda --set hardware.devices=[2]", 2, `CUDA_VISIBLE_DEVICES is "2"`)
	w.firn(append(three, "CUDA_VISIBLE_DEVICES="), shortRun+"--backend cuda", 2, "no CUDA device was found", `CUDA_VISIBLE_DEVICES is ""`)
	for _, bad := range []string{"hardware.devices=[0,0]", "hardware.devices=[-1]", "hardware.gpu_min_pairs=-1"} {
		key, _, _ := strings.Cut(bad, "=")
		w.firn(three, shortRun+"--set "+bad, 2, key+" must")
	}
}

func TestDevicesListsAndChecks(t *testing.T) {
	w := newWorkspace(t)
	two := w.machine(fakecuda.Machine{Devices: 2})
	w.firn(two, "devices", 0, "CUDA 12.4", "1       Emulated GPU B  8.0", "8.0 GiB")
	if out := w.firn(two, "devices --check --n 70", 0, "Devices [0 1]", "regular_mixed", "OF BOUND", "frost, double", "Every kernel agrees"); strings.Count(out, " ok\n") != 3*(11+4) {
		t.Errorf("want eleven kernels and four runs on each device and on both:\n%s", out)
	}
	out := w.firn(w.machine(fakecuda.Machine{Devices: 2, Corrupt: 1}), "devices --check --n 70", 1, "FAILED", "devices [0] differ")
	if strings.Contains(out, "devices [1] differ") {
		t.Errorf("the sound device is blamed:\n%s", out)
	}
	w.firn(w.machine(fakecuda.Machine{Devices: 1, Capability: 35}), "devices --check", 1, "too old")
	w.firn(two, "devices --check --n 0", 2, "--n must be")
	w.firn(two, "devices --n 5", 2, "without --check")
}

func TestDoublePrecisionOnACardForSingleIsWarnedOf(t *testing.T) {
	w := newWorkspace(t)
	for _, c := range []struct {
		ratio     int
		precision string
		warned    bool
	}{{64, "double", true}, {64, "mixed", false}, {2, "double", false}} {
		out := w.firn(w.machine(fakecuda.Machine{Devices: 1, SingleToDouble: c.ratio}), shortRun+"--set integrator.method=hermite4-ac --set gravity.precision="+c.precision, 0)
		if strings.Contains(out, "times slower in double") != c.warned {
			t.Errorf("%+v:\n%s", c, out)
		}
	}
}
