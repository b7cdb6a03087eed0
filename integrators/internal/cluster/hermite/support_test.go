package hermite

import (
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// settings are the keys that a test changes; zero keeps the default.
type settings struct {
	eta, etaRegular, maxStep float64
	criterion                string
	neighbours               int
	shared, groups           bool
}

func named(t testing.TB, name string) variant {
	t.Helper()
	for _, v := range variants() {
		if v.name == name {
			return v
		}
	}
	t.Fatalf("no method %q", name)
	return variant{}
}

func (s settings) options(v variant) any {
	if s.eta != 0 {
		v.etaRegular *= s.eta / v.eta
		v.eta = s.eta
	}
	if s.criterion != "" {
		v.criterion = s.criterion
	}
	options := v.options()
	switch o := options.(type) {
	case *directOptions:
		o.Integrator.Eta, o.Integrator.Groups = v.eta, s.groups
		o.Integrator.MaxStep, o.Integrator.SharedSteps = s.maxStep, s.shared
	case *neighbourOptions:
		o.Integrator.Eta, o.Integrator.Groups = v.eta, s.groups
		o.Integrator.MaxStep, o.Integrator.EtaRegular, o.Integrator.Neighbours = s.maxStep, s.etaRegular, s.neighbours
	}
	return options
}

func start(t testing.TB, name string, setup method.Setup, s settings) *testsupport.Run {
	t.Helper()
	v := named(t, name)
	return testsupport.Start(t, v.start, setup, s.options(v))
}

func counts(run *testsupport.Run) map[string]int64 { return run.Integrator.(method.Counter).Counts() }

func threads(t testing.TB, count int) backend.Backend {
	t.Helper()
	b, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: count}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

// model returns a cluster in Hénon units with the usual softening of 4/N.
func model(t testing.TB, cluster ictable.Cluster, n int, span float64) method.Setup {
	t.Helper()
	cluster.N = &n
	config, setup := ictable.Config{Cluster: cluster}, testsupport.Setup(nil, 1, span)
	err := config.Validate()
	if err == nil {
		setup.Particles, err = opaque.Unwrap(ic.Generator()).Generate(&config, setup.Units, threads(t, 1))
	}
	if err != nil {
		t.Fatal(err)
	}
	setup.Softening = 4 / float64(n)
	return setup
}

func plummer(t testing.TB, n int, span float64) method.Setup {
	return model(t, ictable.Cluster{Model: "plummer"}, n, span)
}
