package run

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/snapshots"
)

// Source is what a run in memory starts from.
type Source struct {
	Document *tomlkeys.Document // time.end is optional
	Set      []string           // assignments

	// Bodies, if not nil, take the place of [ic]. As a file's would, their time and
	// units apply where the configuration has none. They are copied.
	Bodies *snapshots.Snapshot
}

// Open returns a run in memory at its start.
func Open(source Source, options Options) (*InMemory, error) {
	m := &InMemory{r: newRunner(options)}
	if err := m.open(source); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

// InitialConditions returns the bodies that Open would start from.
func InitialConditions(source Source, options Options) (*snapshots.Snapshot, error) {
	m := &InMemory{r: newRunner(options)}
	_, initial, err := m.initialConditions(source)
	return initial, errors.Join(BadInput(err), m.Close())
}

func (m *InMemory) open(source Source) error {
	r := m.r
	cfg, initial, err := m.initialConditions(source)
	if err != nil {
		return BadInput(err)
	}
	if r.sim, err = engine.New(cfg, initial, r.env); err != nil {
		return BadInput(err)
	}
	if err := r.checkOutput(cfg); err != nil {
		return BadInput(err)
	}
	m.declareTables()
	if err := m.settle(); err != nil {
		return err
	}
	_, err = m.Table(diagnosticsTable) // for the warnings about the start
	return err
}

func (m *InMemory) declareTables() {
	for _, table := range m.r.tables(m.r.sim.Config) {
		m.r.kept.declare(table.Name, append([]string{"time"}, table.Columns...))
	}
}

func (m *InMemory) initialConditions(source Source) (*config.Config, *snapshots.Snapshot, error) {
	r := m.r
	cfg, err := m.configure(source)
	if err != nil {
		return nil, nil, err
	}
	if err := r.openBackend(cfg); err != nil {
		return nil, nil, err
	}
	if m.openEnded {
		cfg.Time.End = math.MaxFloat64 // forwards from any start
	}
	initial := source.Bodies
	if initial == nil {
		initial, err = engine.InitialConditions(cfg, r.env)
	} else {
		initial, err = ownBodies(cfg, initial)
	}
	if err != nil {
		return nil, nil, err
	}
	if m.openEnded {
		cfg.Time.End = setting.Or(cfg.Time.Start, initial.Time)
	}
	r.announceSize(initial.Particles.Len())
	for _, warning := range initial.Warnings {
		r.console.warn("%s", warning)
	}
	return cfg, initial, nil
}

// configure binds the document, with stand-ins for the required keys that it may lack.
func (m *InMemory) configure(source Source) (*config.Config, error) {
	given := source.Document.Clone()
	if err := given.Set(source.Set...); err != nil {
		return nil, err
	}
	sets := slices.Clone(source.Set)
	m.openEnded = !given.Has("time.end")
	if m.openEnded {
		sets = append(sets, "time.end=0")
	}
	switch {
	case source.Bodies == nil:
	case given.Has("ic") || given.Has("field.orbit"):
		return nil, errors.New("with bodies from the program, the configuration cannot have [ic] or [field.orbit]")
	case given.Has("collisions"):
		sets = append(sets, "ic.bodies=[{mass=0, radius=0}]") // the engine looks for the real radii
	default:
		sets = append(sets, "ic.bodies=[{mass=0}]")
	}
	return config.Bind(source.Document, sets...)
}

// ownBodies checks what the engine takes on trust from a file's reader.
func ownBodies(cfg *config.Config, bodies *snapshots.Snapshot) (*snapshots.Snapshot, error) {
	if own := bodies.Units.Name; own != "" && cfg.Given("units.system") && own != cfg.Units.System {
		return nil, cfg.Locate(setting.Bad("units.system", "is %s, but the bodies are in %s units", cfg.Units.System, own))
	}
	if math.IsNaN(bodies.Time) || math.IsInf(bodies.Time, 0) {
		return nil, fmt.Errorf("the bodies' time must be finite, not %v", bodies.Time)
	}
	n := bodies.Particles.Len()
	for k, array := range bodies.Extra {
		var problem error
		if width := extra.RowWidth(array.Shape, n); width < 1 || len(array.Data) != n*width {
			problem = fmt.Errorf("the attribute %.60q must have from 1 to %d values for each of the %d bodies", array.Name, extra.MaxWidth, n)
		} else if slices.ContainsFunc(bodies.Extra[:k], func(a snapshots.Array) bool { return a.Name == array.Name }) {
			problem = fmt.Errorf("the attribute %.60q is given twice", array.Name)
		}
		if err := cmp.Or(extra.CheckName(array.Name), problem); err != nil {
			return nil, err
		}
	}
	return bodies, nil
}
