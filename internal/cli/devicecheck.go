package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"text/tabwriter"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/nbody"
)

// The softening keeps the cluster from magnifying round-off in so short a time.
const checkCluster = `
ic.model = "plummer"
gravity.softening = 0.02
integrator.max_step = 0.03125
time.end = 0.0625
`

const checkClusterStars = 1024

func checkTogether(ctx context.Context, w io.Writer, host backend.Backend, devices []int, n int) error {
	fmt.Fprintf(w, "\nDevices %v, %d stars:\n", devices, n)
	b, err := hardware.GPUDriver().Open(host, devices, 0)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "Single precision is %d times as fast as double.\n", b.Describe().SingleToDouble)
	passed, err := checkKernels(w, b, n)
	if passed && err == nil { // wrong forces could make a run endless
		passed, err = checkRuns(ctx, w, b, host, min(max(n, 32), checkClusterStars))
	}
	if !passed && err == nil {
		err = fmt.Errorf("the results of devices %v differ from the CPU's", devices)
	}
	return errors.Join(err, b.Release())
}

func verdict(passed bool) string {
	if passed {
		return "ok"
	}
	return "FAILED"
}

func checkKernels(w io.Writer, b backend.Accelerator, n int) (passed bool, err error) {
	// Small clusters repeat quickly, so they need less time for a steady rate.
	comparisons, err := b.Compare(n, min(100*time.Millisecond, time.Duration(n)*20*time.Microsecond))
	if err != nil {
		return false, err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "KERNEL\tERROR\tALLOWED\tGPU PAIRS/S\tCPU PAIRS/S\tOF BOUND\tRESULT")
	passed = true
	for _, c := range comparisons {
		passed = passed && c.Passed()
		fmt.Fprintf(table, "%s\t%.1e\t%.0e\t%.2e\t%.2e\t%.1f%%\t%s\n", c.Kernel, c.Error, c.Tolerance, c.DeviceRate, c.HostRate, 100*c.DeviceRate/c.Bound, verdict(c.Passed()))
	}
	return passed, table.Flush()
}

// checkRuns evolves a cluster with every sum on the devices, and again on the host.
func checkRuns(ctx context.Context, w io.Writer, devices, host backend.Backend, n int) (passed bool, err error) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "RUN OF %d STARS\tVELOCITY ERROR\tALLOWED\tRESULT\n", n)
	passed = true
	for _, c := range []struct {
		method, precision string
		tolerance         float64
	}{{"hermite6-3pt-ac", "double", 1e-7}, {"hermite6-3pt-ac", "mixed", 1e-4}, {"frost", "double", 1e-7}, {"frost", "mixed", 1e-4}} {
		keys := []string{fmt.Sprint("ic.n=", n), "integrator.method=" + c.method, "gravity.precision=" + c.precision}
		got, err := evolveCheckCluster(ctx, devices, host, keys)
		if err != nil {
			return false, err
		}
		want, err := evolveCheckCluster(ctx, host, host, keys)
		if err != nil {
			return false, err
		}
		worst := 0.0
		for i := range n {
			worst = math.Max(worst, vec.Norm(vec.Sub(got.Vel.At(i), want.Vel.At(i))))
		}
		passed = passed && worst <= c.tolerance
		fmt.Fprintf(table, "%s, %s\t%.1e\t%.0e\t%s\n", c.method, c.precision, worst, c.tolerance, verdict(worst <= c.tolerance))
	}
	return passed, table.Flush()
}

func evolveCheckCluster(ctx context.Context, on, host backend.Backend, keys []string) (*nbody.Particles, error) {
	document, err := tomlkeys.Parse([]byte(checkCluster), "the check's cluster", "")
	if err != nil {
		return nil, err
	}
	cfg, err := config.Bind(document, keys...)
	if err != nil {
		return nil, err
	}
	initial, err := engine.InitialConditions(cfg, engine.Environment{Backend: host})
	if err != nil {
		return nil, err
	}
	sim, err := engine.New(cfg, initial, engine.Environment{Backend: on})
	if err != nil {
		return nil, err
	}
	err = sim.AdvanceTo(ctx, sim.Clock.At(cfg.Time.End))
	return sim.Particles(), errors.Join(err, sim.Close())
}
