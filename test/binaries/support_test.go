// Package binaries tests groups and contacts under every integrator that carries them.
package binaries

import (
	"math"
	"testing"

	"github.com/pelletier/go-toml/v2"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/run/config"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// host is a method with some keys of its integrator table.
type host struct{ method, keys string }

// hosts holds one of each way to carry a group.
func hosts() map[string]host {
	return map[string]host{
		"default": {integrators.Default, ""},
		"direct":  {"hermite6", ""},
		"shared":  {"hermite8", "shared_steps = true"},
		"frost":   {"frost", ""},
	}
}

func eachHost(t *testing.T, test func(*testing.T, host)) {
	for name, h := range hosts() {
		t.Run(name, func(t *testing.T) { test(t, h) })
	}
}

// clusterError is the absolute energy error allowed in a small cluster of energy −1/4.
// The slow kicks of frost catch soft binaries at any phase, with or without groups.
func (h host) clusterError() float64 {
	if h.method == "frost" {
		return 2.5e-6
	}
	return 2.5e-7
}

// eachClusterHost leaves out shared steps, which are slow with many stars. At its
// defaults, frost's own error on soft binaries and ejected stars would hide that of the groups.
func eachClusterHost(t *testing.T, test func(*testing.T, host)) {
	for name, h := range hosts() {
		if name == "frost" {
			h = h.with("eta = 0.1\nmax_step = 0.001953125")
		}
		if name != "shared" {
			t.Run(name, func(t *testing.T) { test(t, h) })
		}
	}
}

func (h host) with(keys string) host { return host{h.method, h.keys + "\n" + keys} }

func (h host) start(t testing.TB, setup method.Setup) *testsupport.Run {
	t.Helper()
	m, _ := config.MethodNamed(h.method)
	options := m.Options()
	if err := toml.Unmarshal([]byte("[integrator]\n"+h.keys), options); err != nil {
		t.Fatal(err)
	}
	return testsupport.Start(t, m.New, setup, options)
}

func threads(t testing.TB, count int) backend.Backend {
	t.Helper()
	b, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: count}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { b.Close() })
	return b
}

// moment is a run's state at one time.
type moment struct {
	*nbody.Particles
	groups []method.Group
	*analysis.Totals
}

func measure(t testing.TB, run *testsupport.Run, at float64) moment {
	t.Helper()
	m := moment{Particles: run.At(at), groups: run.Integrator.(method.Grouper).GroupsAt(at)}
	gravity := analysis.Gravity{G: run.Setup.Units.G, Field: run.Setup.Field, Backend: run.Setup.Backend}
	var err error
	if m.Totals, err = gravity.Totals(m.Particles, m.groups); err != nil {
		t.Fatal(err)
	}
	return m
}

// elements returns the orbit of body j about body i, for G = 1.
func elements(p *nbody.Particles, i, j int) kepler.Elements {
	return kepler.ElementsOf(p.Mass[i]+p.Mass[j], vec.Sub(p.Pos.At(j), p.Pos.At(i)), vec.Sub(p.Vel.At(j), p.Vel.At(i)))
}

// orbitAbout appends a body on an orbit about the centre of mass of some others,
// and keeps the centre of them all where that was.
func orbitAbout(t testing.TB, p *nbody.Particles, inner []int, mass float64, orbit kepler.Elements) {
	t.Helper()
	var total float64
	var centre, motion [3]float64
	for _, i := range inner {
		total += p.Mass[i]
	}
	pos, vel, err := orbit.State(total + mass)
	if err != nil {
		t.Fatal(err)
	}
	share := mass / (total + mass)
	for _, i := range inner {
		p.Pos.Set(i, vec.Sub(p.Pos.At(i), vec.Scale(share, pos)))
		p.Vel.Set(i, vec.Sub(p.Vel.At(i), vec.Scale(share, vel)))
		centre, motion = vec.Add(centre, vec.Scale(p.Mass[i]/total, p.Pos.At(i))), vec.Add(motion, vec.Scale(p.Mass[i]/total, p.Vel.At(i)))
	}
	p.Append(int64(p.Len()), mass, vec.Add(centre, pos), vec.Add(motion, vel))
}

func generate(t testing.TB, config ictable.Config) *nbody.Particles {
	t.Helper()
	if err := config.Validate(); err != nil {
		t.Fatal(err)
	}
	p, err := opaque.Unwrap(ic.Generator()).Generate(&config, nbody.Units{G: 1}, threads(t, 1))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func plummer(t testing.TB, n int, span float64) method.Setup {
	t.Helper()
	return testsupport.Setup(generate(t, ictable.Config{Cluster: ictable.Cluster{Model: "plummer", N: &n}}), 1, span)
}

// divide turns a star into a binary of the same mass.
func divide(t testing.TB, p *nbody.Particles, star int, orbit kepler.Elements) {
	t.Helper()
	mass := p.Mass[star]
	p.Mass[star] = 0.6 * mass
	orbitAbout(t, p, []int{star}, 0.4*mass, orbit)
}

// withBinaries returns a cluster whose first stars are binaries, from very hard to soft.
func withBinaries(t testing.TB, n, binaries int, span float64) method.Setup {
	t.Helper()
	setup := plummer(t, n, span)
	for i := range binaries {
		x := float64(i)
		divide(t, setup.Particles, i, kepler.Elements{
			SemiMajorAxis: 1e-7 * math.Pow(4e4, math.Sqrt(x/float64(binaries-1))), Eccentricity: math.Mod(0.37*x, 0.95),
			Inclination: math.Mod(x, 3), Node: 2 * x, MeanAnomaly: x,
		})
	}
	return setup
}

func counts(run *testsupport.Run) map[string]int64 { return run.Integrator.(method.Counter).Counts() }

func events(run *testsupport.Run, until float64) []method.Row {
	return run.Integrator.(method.Recorder).Drain(until)
}

// atMost checks a figure, and logs it.
func atMost(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if t.Logf("%s: %.3g", what, got); !(math.Abs(got) <= limit) {
		t.Errorf("%s is %g, want at most %g", what, got, limit)
	}
}

// pointMass returns the field of a unit mass at the origin.
func pointMass(t testing.TB) nbody.Field {
	t.Helper()
	var config field.Config
	err := toml.Unmarshal([]byte("[[components]]\nmodel = \"point-mass\"\nmass = 1.0"), &config)
	if err == nil {
		err = config.Validate()
	}
	if err != nil {
		t.Fatal(err)
	}
	f, err := config.Build(nbody.Units{G: 1})
	if err != nil {
		t.Fatal(err)
	}
	return f
}
