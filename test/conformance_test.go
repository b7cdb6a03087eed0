package test

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

// TestConformance holds every row of the method table, with its default
// settings, to the promises that users have for all methods.
func TestConformance(t *testing.T) {
	for _, m := range config.Methods() {
		t.Run(m.Name, func(t *testing.T) {
			t.Parallel()
			c := conformance{m}
			t.Run("binary", c.binary)
			t.Run("tracer", c.tracer)
			t.Run("conics", c.conics)
			t.Run("hierarchy", c.hierarchy)
			t.Run("alone", c.alone)
			t.Run("folder", c.folder)
			t.Run("checkpoints", c.checkpoints)
			t.Run("threads", c.threads)
			t.Run("features", c.features)
		})
	}
}

type conformance struct{ method.Method }

// tolerance is the error in position, over the orbit's size, that a sound
// default may leave after one orbit.
func (c conformance) tolerance() float64 {
	if c.Order <= 2 {
		return 2e-2
	}
	return 1e-3
}

// inMemory is a simulation with no folder.
type inMemory struct {
	*engine.Simulation
	t   testing.TB
	env engine.Environment
}

func bind(t testing.TB, toml string, sets ...string) *config.Config {
	t.Helper()
	document, err := tomlkeys.Parse([]byte(toml), "test", "")
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Bind(document, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func (c conformance) start(t testing.TB, toml string, sets ...string) inMemory {
	t.Helper()
	s, err := c.tryStart(t, toml, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// tryStart returns the error with which the method refuses the bodies.
func (c conformance) tryStart(t testing.TB, toml string, sets ...string) (inMemory, error) {
	t.Helper()
	cfg := bind(t, toml, append([]string{"integrator.method=" + c.Name, "hardware.threads=1", "hardware.backend=cpu"}, sets...)...)
	sums, err := engine.OpenBackend(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sums.Close() })
	env := engine.Environment{Backend: sums}
	initial, err := engine.InitialConditions(cfg, env)
	if err != nil {
		t.Fatal(err)
	}
	s, err := engine.New(cfg, initial, env)
	if err != nil {
		return inMemory{}, err
	}
	t.Cleanup(func() { _ = s.Close() })
	return inMemory{s, t, env}, nil
}

func (s inMemory) at(t float64) *nbody.Particles {
	s.t.Helper()
	if err := s.AdvanceTo(s.t.Context(), s.Clock.At(t)); err != nil {
		s.t.Fatal(err)
	}
	return particles.InIDOrder(s.Particles().Clone())
}

func (s inMemory) final() *nbody.Particles {
	s.t.Helper()
	return s.at(s.Config.Time.End)
}

func (s inMemory) energyError() float64 {
	s.t.Helper()
	m, err := s.Measure()
	if err != nil {
		s.t.Fatal(err)
	}
	return m.Error
}

// restored returns a copy made as a checkpoint makes it.
func (s inMemory) restored() inMemory {
	s.t.Helper()
	saver := state.NewSaver()
	s.Save(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if err != nil || saver.Err() != nil {
		s.t.Fatal(err, saver.Err())
	}
	restored, err := engine.Restore(bind(s.t, string(s.Config.Encode())), loader, s.env)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { _ = restored.Close() })
	return inMemory{restored, s.t, s.env}
}

// binary follows an eccentric pair in physical units, from a later epoch, both
// ways in time and with every scheme. After a period of 8 Myr it is back at
// periapsis, and half a period on it is at apoapsis.
func (c conformance) binary(t *testing.T) {
	const toml = `
		units.system = "astro"
		ic.bodies = [{mass = 3}, {mass = 1, period = 8, e = 0.3, inclination = 20, node = 50, periapsis = 110}]
		time.start = 100`
	check := func(direction float64, sets ...string) {
		s := c.start(t, toml, append(sets, fmt.Sprint("time.end=", 100+8*direction))...)
		start := s.at(100)
		periapsis := vec.Sub(start.Pos.At(1), start.Pos.At(0))
		for _, want := range [][2]float64{{4, -1.3 / 0.7}, {8, 1}} {
			p := s.at(100 + want[0]*direction)
			miss := vec.Sub(vec.Sub(p.Pos.At(1), p.Pos.At(0)), vec.Scale(want[1], periapsis))
			expectNear(t, fmt.Sprint("the miss after ", want[0]*direction, " Myr ", sets), vec.Norm(miss)/vec.Norm(periapsis)*0.7, 0, c.tolerance())
		}
		expectNear(t, fmt.Sprint("the energy error ", sets), s.energyError(), 0, c.tolerance()/10)
	}
	check(1)
	check(-1)
	for _, scheme := range c.Schemes {
		c.Order = scheme.Order
		check(1, "integrator.scheme="+scheme.Name)
	}
}

// tracer lists a massless body before its star, which must not feel it.
func (c conformance) tracer(t *testing.T) {
	p := c.start(t, `
		ic.bodies = [{mass = 0, pos = [1, 0, 0], vel = [0, 1, 0]}, {mass = 1}]
		time.end = 5`).final()
	expectNear(t, "the tracer's miss", math.Hypot(p.Pos[0][0]-math.Cos(5), p.Pos[1][0]-math.Sin(5)), 0, c.tolerance())
	expectNear(t, "the star's motion", vec.Norm(p.Pos.At(1)), 0, 1e-14)
}

func (c conformance) alone(t *testing.T) {
	p := c.start(t, "ic.bodies = [{mass = 2, pos = [1, 2, 3], vel = [0.5, 0, -1]}]\ntime.end = 3").final()
	expectNear(t, "the miss from a straight line", vec.Norm(vec.Sub(p.Pos.At(0), [3]float64{2.5, 2, 0})), 0, 1e-12)
}

const planets = `
	ic.bodies = [
		{mass = 1},
		{mass = 1e-3, a = 1, e = 0.1},
		{mass = 0, a = 1.6, e = 0.05, inclination = 5, mean_anomaly = 100},
		{mass = 3e-4, a = 2.5, e = 0.2, inclination = 3, mean_anomaly = 200},
	]
	time.end = 3.7`

// folder runs from the command line: at other output times, from the saved
// configuration, and in two parts.
func (c conformance) folder(t *testing.T) {
	sets := []string{"integrator.method=" + c.Name, "output.snapshot_every=1.1", "output.diagnostics_every=0.55", "--backend=cpu"}
	whole := finished(t, planets, sets...)
	expectEqual(t, "snapshot times", whole.times(), []float64{0, 1.1, 2.2, 3.3, 3.7})
	expectNear(t, "the energy error", *whole.summary().EnergyError, 0, c.tolerance()/10)

	if direct := c.start(t, planets).final(); !reflect.DeepEqual(direct, whole.last().Particles) {
		t.Error("output has changed the orbit")
	}
	again := finished(t, string(readFile(t, filepath.Join(whole.dir, "config.toml"))))
	again.expectSameAs(whole)

	parts := finished(t, planets, append(sets, "time.end=2.2")...)
	parts.resume("time.end=3.7").expect(t, 0)
	parts.expectSameAs(whole)
	if a, b := parts.summary().PairInteractions, whole.summary().PairInteractions; a != b || a <= 0 {
		t.Errorf("%d pair interactions in two parts, and %d in one", a, b)
	}
}

// cluster returns a small cluster that the method can take.
func (c conformance) cluster(n int, end float64) string {
	if c.MaxBodies > 0 {
		n = min(n, c.MaxBodies-1)
	}
	toml := fmt.Sprintf("ic = {model = 'plummer', n = %d, seed = 3, tracers = 1}\ntime.end = %v\n", n, end)
	if c.Supports.Softening {
		toml += "gravity.softening = 0.05\n"
	}
	return toml
}

// checkpoints saves and restores a system after every step of the run loop.
func (c conformance) checkpoints(t *testing.T) {
	if c.Supports.Softening {
		c.restoreAlways(t, c.cluster(8, 0.5))
	} else {
		c.restoreAlways(t, strings.Replace(planets, "3.7", "0.5", 1))
	}
	if c.Supports.Collisions && !c.errorControlled() { // the methods that follow hard binaries in a cluster
		c.restoreAlways(t, "ic = {model = 'plummer', n = 24, binaries = {count = 3, semi_major_axis = [1e-4, 3e-2]}}\ntime.end = 0.5")
	}
}

func (c conformance) restoreAlways(t *testing.T, toml string) {
	want, s := c.start(t, toml).final(), c.start(t, toml)
	for _, target := range []float64{0, 0.01, 0.02, 0.125, 0.3, 0.5} {
		for outcome := engine.Working; outcome != engine.Arrived; {
			var err error
			s = s.restored()
			if outcome, err = s.Step(t.Context(), s.Clock.At(target), false); err != nil {
				t.Fatal(err)
			}
			s.Rows()
		}
	}
	if !reflect.DeepEqual(s.final(), want) {
		t.Errorf("checkpoints moved a body by %g", testsupport.Distance(s.final().Pos, want.Pos))
	}
}

func (c conformance) threads(t *testing.T) {
	toml := c.cluster(40, 1.0/256)
	if c.Supports.Backends && c.Order < 10 { // enough for the back end to share out
		toml = c.cluster(600, 1.0/256)
	}
	if !reflect.DeepEqual(c.start(t, toml).final(), c.start(t, toml, "hardware.threads=3").final()) {
		t.Error("one thread and three give different bits")
	}
}

// features checks each claim of the row against a closed form.
func (c conformance) features(t *testing.T) {
	circles := func(what, toml string, rate float64, sets ...string) {
		p := c.start(t, toml+"\ntime.end = 5", sets...).final()
		expectNear(t, "the miss with "+what, math.Hypot(p.Pos[0][0]-math.Cos(5*rate), p.Pos[1][0]-math.Sin(5*rate)), 0, c.tolerance())
	}
	// Two masses m at ±1 circle at the rate ω² = 2m/(4 + ε²)^(3/2).
	const pair = "ic.bodies = [{mass = 4, pos = [1, 0, 0], vel = [0, %[1]v, 0]}, {mass = 4, pos = [-1, 0, 0], vel = [0, -%[1]v, 0]}]"
	if c.Supports.Softening {
		rate := math.Sqrt(8 / math.Pow(5, 1.5))
		circles("softening", fmt.Sprintf(pair, rate), rate, "gravity.softening=1")
	}
	if c.Supports.Mixed {
		circles("mixed precision", fmt.Sprintf(pair, 1), 1, "gravity.precision=mixed")
	}
	if c.Supports.Field {
		rate := math.Sqrt(2)
		circles("a field", fmt.Sprintf(pair, rate), rate, "field.components=[{model='point-mass', mass=1}]")
	}
	if c.Supports.Collisions {
		c.collision(t)
	}
	if c.errorControlled() {
		c.grazing(t)
		c.plunge(t)
	}
}
