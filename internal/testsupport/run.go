package testsupport

import (
	"io"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// Run is an integrator under test. Any error fails the test.
type Run struct {
	method.Integrator
	Setup method.Setup

	tb    testing.TB
	build func(method.Setup) (method.Integrator, error)
}

// Start builds an integrator with the given options, on one CPU thread unless
// the setup has a back end.
func Start(tb testing.TB, build func(method.Setup) (method.Integrator, error), setup method.Setup, options any) *Run {
	tb.Helper()
	setup.Options = options
	if setup.Backend == nil {
		host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
		if err != nil {
			tb.Fatal(err)
		}
		tb.Cleanup(func() { host.Close() })
		setup.Backend = host
	}
	integrator, err := build(setup)
	if err != nil {
		tb.Fatal(err)
	}
	if closer, ok := integrator.(io.Closer); ok {
		tb.Cleanup(func() { closer.Close() })
	}
	return &Run{Integrator: integrator, Setup: setup, tb: tb, build: build}
}

// Reach advances until the state at t is ready.
func (r *Run) Reach(t float64) {
	for ready := false; !ready; {
		var err error
		if ready, err = r.Advance(r.tb.Context(), t); err != nil {
			r.tb.Helper()
			r.tb.Fatal(err)
		}
	}
}

// At advances to t and returns the bodies there.
func (r *Run) At(t float64) *nbody.Particles {
	r.Reach(t)
	p := r.Setup.Particles.Clone()
	if err := r.StateAt(t, p); err != nil {
		r.tb.Helper()
		r.tb.Fatal(err)
	}
	return p
}

// Final returns the bodies at the end of the span.
func (r *Run) Final() *nbody.Particles { return r.At(r.Setup.Start + r.Setup.Span) }

// EnergyErrors returns the largest and the mean |E/E₀ − 1| at evenly spaced times
// over the span.
func (r *Run) EnergyErrors(samples int) (largest, mean float64) {
	for k := 1; k <= samples; k++ {
		err := EnergyError(r.Setup, r.At(r.Setup.Start+r.Setup.Span/float64(samples)*float64(k)))
		largest, mean = max(largest, err), mean+err/float64(samples)
	}
	return largest, mean
}

// Resumed returns a new integrator loaded with the saved state of this one.
func (r *Run) Resumed() *Run {
	r.tb.Helper()
	saver := state.NewSaver()
	r.Sync(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if saver.Err() != nil || err != nil {
		r.tb.Fatal(saver.Err(), err)
	}
	resumed := Start(r.tb, r.build, r.Setup, r.Setup.Options)
	if resumed.Sync(loader); loader.Err() != nil {
		r.tb.Fatal(loader.Err())
	}
	return resumed
}
