package binaries

import (
	"fmt"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/ictable"

	"github.com/firn-nbody/firn/internal/testsupport"
)

// Each seed takes some minutes.
func TestCoreCollapse(t *testing.T) {
	if !testsupport.Long() {
		t.Skip("set FIRN_LONG=1, and allow -timeout 2h")
	}
	for seed := int64(1); seed <= 5; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			setup := testsupport.Setup(generate(t, ictable.Config{Cluster: ictable.Cluster{Model: "plummer", N: new(1024)}, Seed: &seed}), 1, 1000)
			run := hosts()["default"].start(t, setup)
			start, worst, collapse := measure(t, run, 0), 0.0, math.Inf(1)
			for at := 1.0; at <= 1000; at++ {
				m := measure(t, run, at)
				worst = max(worst, math.Abs(m.Energy/start.Energy-1))
				if analysis.FindCore(m.Particles).CoreRadius < 0.03 {
					collapse = min(collapse, at)
				}
				events(run, at)
			}
			atMost(t, "energy error", worst, 1e-4)
			atMost(t, "time of collapse − 300", collapse-300, 100)
		})
	}
}
