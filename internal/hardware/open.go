// Package hardware chooses and opens the back end that a configuration asks for.
package hardware

import (
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/gpu"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
)

// MaxThreads is the limit on hardware.threads.
const MaxThreads = 4096

const maxDevices = 256

// Options is the table [hardware]. A resumed run may change any of it.
type Options struct {
	Backend string `toml:"backend" choices:"auto,cpu,cuda" doc:"Where the pair sums run; auto takes the GPUs if they pass a self-check."`
	Threads int    `toml:"threads" doc:"The number of CPU threads; 0 uses every core, or each MPI rank's share of them."`
	ISA     string `toml:"isa" choices:"auto,avx512,avx2,neon,go" doc:"The CPU's instruction set; auto takes the widest."`

	Devices     []int `toml:"devices" default:"all" doc:"The GPUs to use, numbered as by firn devices; by default all."`
	GPUMinPairs int64 `toml:"gpu_min_pairs" doc:"Sums with fewer pairs stay on the CPU; 0 sends them all to the GPU."`
	MPIMinPairs int64 `toml:"mpi_min_pairs" doc:"Sums with fewer pairs for each MPI rank stay on rank 0; 0 shares them all."`
}

// SetDefaults chooses the best that the machine has.
func (o *Options) SetDefaults() {
	*o = Options{Backend: "auto", ISA: "auto", GPUMinPairs: GPUDriver().DefaultMinPairs(), MPIMinPairs: defaultMPIMinPairs}
}

// Validate checks what does not depend on the machine.
func (o *Options) Validate() error {
	if o.Threads < 0 || o.Threads > MaxThreads {
		return setting.Bad("hardware.threads", "must be between 0 and %d, not %d", MaxThreads, o.Threads)
	}
	if o.GPUMinPairs < 0 {
		return setting.Bad("hardware.gpu_min_pairs", "must not be negative")
	}
	if o.MPIMinPairs < 0 {
		return setting.Bad("hardware.mpi_min_pairs", "must not be negative")
	}
	if len(o.Devices) > maxDevices {
		return setting.Bad("hardware.devices", "may list at most %d devices", maxDevices)
	}
	for k, device := range o.Devices {
		if device < 0 || slices.Contains(o.Devices[:k], device) {
			return setting.Bad("hardware.devices", "must list different numbers from 0 up, not %v", o.Devices)
		}
	}
	return nil
}

// Open returns the back end. Its errors are the user's input errors.
func Open(options Options) (backend.Backend, error) {
	if world := mpi.Leading(); world != nil {
		return openRanks(world, options)
	}
	return openLocal(options)
}

func openLocal(options Options) (backend.Backend, error) {
	host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: options.Threads, ISA: options.ISA}))
	if err != nil {
		return nil, setting.Bad("hardware.isa", "cannot be used: %v", err)
	}
	if options.Backend != "auto" && options.Backend != "cuda" {
		return host, nil
	}
	devices, err := openDevices(host, options)
	switch {
	case err == nil:
		return devices, nil
	case options.Backend == "cuda":
		_ = host.Close() // it has done nothing that could fail
		return nil, setting.Bad("hardware.backend", "is cuda, but %v", err)
	case GPUDriver().Absent(err) && len(options.Devices) == 0:
		return host, nil
	default:
		return fallback{host, err}, nil
	}
}

// GPUDriver returns the driver of the CUDA back end.
func GPUDriver() backend.Driver { return opaque.Unwrap(gpu.Driver()) }

// openDevices leaves host open if it fails.
func openDevices(host backend.Backend, options Options) (backend.Backend, error) {
	devices, err := GPUDriver().Open(host, options.Devices, options.GPUMinPairs)
	if err != nil {
		return nil, err
	}
	if err := devices.SelfCheck(); err != nil {
		_ = devices.Release() // the first error explains any other
		return nil, err
	}
	return devices, nil
}

// fallback is the CPU in the place of a GPU that cannot be used.
type fallback struct {
	backend.Backend
	reason error
}

// Warning says why Open passed over better hardware. It is usually empty.
func Warning(opened backend.Backend) string {
	switch opened := opened.(type) {
	case fallback:
		return "running on the CPU, because " + opened.reason.Error()
	case backend.Accelerator:
		return opened.Warning()
	case *mpi.Backend:
		return opened.Warning()
	}
	return ""
}

// WasteOfDouble says what double precision costs on GPUs that are built for single. It is
// empty for all other hardware.
func WasteOfDouble(opened backend.Backend) string {
	const wasteful = 8 // cards have 2 or 3, or else 32 or 64
	ratio := opened.Describe().SingleToDouble
	if ratio < wasteful {
		return ""
	}
	return fmt.Sprintf(`the GPU is %d times slower in double precision than in single; gravity.precision = "mixed" would use it fully`, ratio)
}
