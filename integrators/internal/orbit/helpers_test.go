package orbit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

const (
	earthGM     = 398600.4418
	earthRadius = 6378.137
	degree      = math.Pi / 180
)

func adaptiveMethods() []string {
	return []string{"picard-chebyshev", "encke", "adams", "stormer-cowell"}
}
func allMethods() []string { return append(adaptiveMethods(), "irkgl16", "irk-newton") }

// aboutEarth is a configuration with the Earth as ID 0, a satellite with the given keys as ID 1, and more tables.
func aboutEarth(satellite, tables string) string {
	return fmt.Sprintf(`units = {system = "km", G = 1}
time.end = 6000
ic.model = "bodies"
ic.recentre = false
[[ic.bodies]]
mass = %v
[[ic.bodies]]
mass = 0
%s
%s
`, earthGM, strings.ReplaceAll(satellite, "; ", "\n"), strings.ReplaceAll(tables, "; ", "\n"))
}

const (
	earth = `[orbit.planet]; preset = "earth"; `
	sun   = "[[ic.bodies]]; mass = 1.32712440041e11; a = 149597870.7; [orbit]; sun = 2; "
)

// flight is a simulation under test.
type flight struct {
	*engine.Simulation
	tb   testing.TB
	env  engine.Environment
	rows []method.Row
}

func open(tb testing.TB, text, name string, assignments ...string) (*flight, error) {
	document, err := tomlkeys.Parse([]byte(text), "c.toml", ".")
	if err != nil {
		return nil, err
	}
	cfg, err := config.Bind(document, slices.Concat(assignments, []string{"integrator.method=" + name})...)
	if err != nil {
		return nil, err
	}
	f := &flight{tb: tb}
	if f.env.Backend, err = engine.OpenBackend(cfg); err != nil {
		return nil, err
	}
	tb.Cleanup(func() { f.env.Backend.Close() })
	start, err := engine.InitialConditions(cfg, f.env)
	if err != nil {
		return nil, err
	}
	f.Simulation, err = engine.New(cfg, start, f.env)
	return f, err
}

func launch(tb testing.TB, text, name string, assignments ...string) *flight {
	tb.Helper()
	f, err := open(tb, text, name, assignments...)
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// try advances to t, or to an impact before it.
func (f *flight) try(t float64) error {
	for {
		outcome, err := f.Step(f.tb.Context(), f.Clock.At(t), false)
		f.rows = append(f.rows, f.Rows()...)
		if err != nil || outcome == engine.Arrived || outcome == engine.Halted {
			return err
		}
	}
}

func (f *flight) to(t float64) *flight {
	f.tb.Helper()
	if err := f.try(t); err != nil {
		f.tb.Fatal(err)
	}
	return f
}

// body returns the inertial state of an ID.
func (f *flight) body(id int64) (pos, vel xyz.Vec) {
	p := f.Particles()
	i := slices.Index(p.ID, id)
	return xyz.Of(p.Pos.At(i)), xyz.Of(p.Vel.At(i))
}

// satellite returns the state of ID 1 relative to ID 0.
func (f *flight) satellite() (pos, vel xyz.Vec) {
	pos, vel = f.body(1)
	origin, drift := f.body(0)
	return pos.Sub(origin), vel.Sub(drift)
}

func (f *flight) energyError() float64 {
	m, err := f.Measure()
	if err != nil {
		f.tb.Fatal(err)
	}
	return m.Error
}

// table returns the rows of a table, or those of one event.
func (f *flight) table(name string) (rows []method.Row) {
	for _, row := range f.rows {
		if row.Table == name || row.Values[0] == name {
			rows = append(rows, row)
		}
	}
	return rows
}

func (f *flight) matrix() []float64 {
	arrays, err := f.Integrator().(method.Annotator).AnnotationsAt(f.Now().Natural)
	if err != nil {
		f.tb.Fatal(err)
	}
	return arrays[0].Data
}

// resumed returns a new simulation from a checkpoint of f.
func (f *flight) resumed() *flight {
	saver := state.NewSaver()
	f.Save(saver)
	loader, err := state.NewLoader(saver.Bytes())
	if err != nil || saver.Err() != nil {
		f.tb.Fatal(err, saver.Err())
	}
	restored, err := engine.Restore(f.Config, loader, f.env)
	if err != nil {
		f.tb.Fatal(err)
	}
	return &flight{restored, f.tb, f.env, slices.Clone(f.rows)}
}

func vector(v xyz.Vec) string { return fmt.Sprintf("[%v, %v, %v]", v.X, v.Y, v.Z) }

func placed(pos, vel xyz.Vec) string { return "pos = " + vector(pos) + "; vel = " + vector(vel) }
