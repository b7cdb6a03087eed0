package gpu

import (
	"fmt"
	"path/filepath"
	"testing"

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
	cfg, err := config.Load(filepath.Join(newWorkspace(t).dir, "c.toml"), assignments...)
	must(t, err)
	var env engine.Environment
	env.Backend, err = engine.OpenBackend(cfg)
	must(t, err)
	t.Cleanup(func() { must(t, env.Backend.Close()) })
	initial, err := engine.InitialConditions(cfg, env)
	must(t, err)
	sim, err := engine.New(cfg, initial, env)
	must(t, err)
	t.Cleanup(func() { must(t, sim.Close()) })
	return sim
}
