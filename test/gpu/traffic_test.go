package gpu

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// Whatever N, a real integrator's block steps may move each active star's
// series once and its results once, in at most five launches.
func TestBlockStepsMoveOnlyTheActiveStars(t *testing.T) {
	const longestSeries, largestResult = 14*32 + 28, 96
	for _, n := range []int{100, 800} {
		t.Run(fmt.Sprint("N=", n), func(t *testing.T) {
			fakecuda.Install(t, fakecuda.Machine{Devices: 1})
			sim := simulate(t, "integrator.method=hermite6-3pt", "gravity.softening=0.001", fmt.Sprint("ic.n=", n))
			must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(1.0/32)))
			workBefore, before := sim.Counts(), fakecuda.Count()
			must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(1.0/8)))
			work, after := sim.Counts(), fakecuda.Count()

			blocks, steps := work["block_steps"]-workBefore["block_steps"], work["star_steps"]-workBefore["star_steps"]
			launches, up, down := after.Launches-before.Launches, after.Uploaded-before.Uploaded, after.Downloaded-before.Downloaded
			t.Logf("%d block steps of %d stars on average: %d launches; per active star, %d bytes up and %d down", blocks, steps/blocks, launches, up/steps, down/steps)
			if steps/blocks > int64(n/4) {
				t.Fatal("too many stars are active to tell them from N")
			}
			if launches < blocks || launches > 5*blocks || up > longestSeries*steps || down > largestResult*steps {
				t.Error("the traffic does not follow the active stars")
			}
		})
	}
}

func simulate(t *testing.T, assignments ...string) *engine.Simulation {
	return simulateOn(t, engine.OpenBackend, assignments...)
}

func simulateOn(t *testing.T, open func(*config.Config) (backend.Backend, error), assignments ...string) *engine.Simulation {
	cfg, err := config.Load(filepath.Join(newWorkspace(t).dir, "c.toml"), assignments...)
	must(t, err)
	var env engine.Environment
	env.Backend, err = open(cfg)
	must(t, err)
	t.Cleanup(func() { must(t, env.Backend.Close()) })
	initial, err := engine.InitialConditions(cfg, env)
	must(t, err)
	sim, err := engine.New(cfg, initial, env)
	must(t, err)
	t.Cleanup(func() { must(t, sim.Close()) })
	return sim
}

// watchedHost counts the neighbour pairs that it sums, and those while a kernel is queued.
type watchedHost struct {
	backend.Backend
	pairs, overlapped *int
}

type watchedSources struct {
	backend.Sources
	host watchedHost
}

func (h watchedHost) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	sources, err := h.Backend.Load(tracks, softening, precision)
	return watchedSources{sources, h}, err
}

func (s watchedSources) Neighbours(t float64, stars []int32, lists [][]int32, terms int, out []backend.Vec4) error {
	for _, list := range lists[:len(stars)] {
		*s.host.pairs += len(list)
		*s.host.overlapped += len(list) * int(min(fakecuda.Count().Queued, 1))
	}
	return s.Sources.Neighbours(t, stars, lists, terms, out)
}

func TestTheHostSumsNeighboursWhileTheDeviceWorks(t *testing.T) {
	fakecuda.Install(t, fakecuda.Machine{Devices: 1})
	host, err := hardware.Open(hardware.Options{Backend: "cpu", Threads: 1})
	must(t, err)
	var pairs, overlapped int
	devices, err := hardware.GPUDriver().Open(watchedHost{host, &pairs, &overlapped}, nil, 0)
	must(t, err)
	sim := simulateOn(t, func(*config.Config) (backend.Backend, error) { return devices, nil }, "integrator.method=hermite6-3pt-ac", "ic.n=500")
	must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(1.0/32)))
	pairs, overlapped = 0, 0
	must(t, sim.AdvanceTo(t.Context(), sim.Clock.At(1.0/8)))
	if t.Logf("%d of %d neighbour pairs were summed while a kernel was queued", overlapped, pairs); overlapped < pairs/2 {
		t.Error("the host has mostly worked alone")
	}
}
