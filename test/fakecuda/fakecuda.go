// Package fakecuda gives tests a stand-in for NVIDIA's libcuda.so.1. It executes
// the committed PTX itself, translated to C, with real blocks, barriers and
// shared memory and separate memory for each device. It is never part of the
// product, and its API may change in any release.
//
// Call Install for this process and its children, or Env for children alone:
//
//	cmd.Env = append(os.Environ(), fakecuda.Env(t, fakecuda.Machine{Devices: 2})...)
//
// Both skip the test where there is no Linux, cgo or C compiler.
package fakecuda

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/kernels"
)

// Machine describes the emulated hardware and its faults. Devices are named
// "Emulated GPU A", "Emulated GPU B" and so on.
type Machine struct {
	Devices        int
	Version        int   // of the driver, such as 10020; 0 for a recent one
	Capability     int   // such as 35; 0 for a recent one
	Memory         int64 // bytes on each device; 0 for plenty
	Kilohertz      int   // the clock; 0 for a usual one
	SingleToDouble int   // the ratio of their speeds; 0 for 2

	// These count from 1, and 0 is no fault.
	FailAllocation int // this allocation, of device or pinned memory, fails
	FailLaunch     int // this kernel faults when it runs
	Corrupt        int // this device flips a bit in every download
	Busy           int // this device is in exclusive-process mode, and another process has it

	// Log names a file that gains a line "device D launches L" whenever a
	// process lets go of a device.
	Log string
}

// Counters is what the stand-in has seen in this process since Install.
type Counters struct {
	Launches             int64
	Uploaded, Downloaded int64 // bytes
	Allocations          int64
	Live                 int64 // contexts, modules, streams and allocations not yet released
	Concurrent           int64 // the most streams that had kernels queued at once
	Queued               int64 // kernels that the host has not yet waited for
}

// Env returns the variables under which a new process finds the machine.
func Env(t testing.TB, m Machine) []string {
	t.Helper()
	search := filepath.Dir(Compile(t, kernels.PTX()))
	if rest := os.Getenv("LD_LIBRARY_PATH"); rest != "" {
		search += ":" + rest
	}
	env := []string{"LD_LIBRARY_PATH=" + search, "FAKE_CUDA_LOG=" + m.Log}
	for name, value := range map[string]any{
		"DEVICES": m.Devices, "VERSION": m.Version, "CAPABILITY": m.Capability, "MEMORY": m.Memory,
		"FAIL_ALLOCATION": m.FailAllocation, "FAIL_LAUNCH": m.FailLaunch, "CORRUPT": m.Corrupt,
		"BUSY": m.Busy, "KILOHERTZ": m.Kilohertz, "SINGLE_TO_DOUBLE": m.SingleToDouble,
	} {
		env = append(env, fmt.Sprintf("FAKE_CUDA_%s=%d", name, value))
	}
	return env
}

// Install makes the machine this process's own until the test ends; after that
// the process sees a driver without devices. The test must not be parallel. It
// fails if it leaves anything unreleased.
func Install(t testing.TB, m Machine) {
	t.Helper()
	for _, variable := range Env(t, m) {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	t.Setenv("CUDA_VISIBLE_DEVICES", "") // restores it afterwards
	if err := os.Unsetenv("CUDA_VISIBLE_DEVICES"); err != nil {
		t.Fatal(err)
	}
	if err := preload(Compile(t, kernels.PTX())); err != nil {
		t.Fatal(err)
	}
	before := counters(true).Live
	t.Cleanup(func() {
		if leaked := Count().Live - before; leaked != 0 {
			t.Errorf("%d CUDA resources were not released", leaked)
		}
	})
}

// Count returns the counters. It must follow Install.
func Count() Counters { return counters(false) }
