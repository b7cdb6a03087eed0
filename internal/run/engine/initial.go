package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// InitialConditions builds the bodies that [ic] describes. The result has the
// run's start time and units, which a file may supply.
func InitialConditions(cfg *config.Config, env Environment) (*snapshots.Snapshot, error) {
	initial := &snapshots.Snapshot{}
	var err error
	switch cfg.IC.Model {
	case config.FileModel:
		initial, err = readFile(cfg)
	case config.BodiesModel:
		initial.Particles, err = listedBodies(cfg)
		initial.Extra = append(listedRadii(cfg.IC.Bodies), listedSpins(cfg.IC.Bodies)...)
	}
	if err != nil {
		return nil, cfg.Locate(err)
	}
	cfg = withStart(cfg, initial)
	if err := placeOnOrbit(cfg, env, initial); err != nil {
		return nil, cfg.Locate(err)
	}
	initial.Warnings = append(initial.Warnings, newtonianOrbits(cfg, initial.Particles)...)
	initial.Time, initial.Units = *cfg.Time.Start, cfg.UnitSystem()
	return initial, nil
}

// newtonianOrbits warns that the orbits about one dominant mass will lack the terms that were asked for.
func newtonianOrbits(cfg *config.Config, p *nbody.Particles) []string {
	const oneGroup = 8
	total := 0.0
	for _, mass := range p.Mass {
		total += mass
	}
	grouped := cfg.Method.Supports.Backends // the cluster methods
	if cfg.Relativity == nil || !grouped || p.Len() <= oneGroup || 2*slices.Max(p.Mass) <= total {
		return nil
	}
	return []string{fmt.Sprintf("with over %d bodies, method %s applies [relativity] only to tight pairs, so wide orbits about the central mass "+
		"do NOT precess; use a method such as stormer-cowell for those", oneGroup, cfg.Method.Name)}
}

func readFile(cfg *config.Config) (*snapshots.Snapshot, error) {
	snapshot, err := readInRunUnits(cfg)
	if err != nil {
		return nil, setting.Bad("ic.path", "cannot be read: %v", err)
	}
	attributes := attributesOf(snapshot)
	snapshot.Extra = slices.DeleteFunc(snapshot.Extra, func(array snapshots.Array) bool { return attributes.Named(array.Name) == nil })
	if radii := radiusOf(attributes); radii != nil && cfg.Collisions != nil && cfg.Collisions.Radius != nil {
		snapshot.Warnings = append(snapshot.Warnings, fmt.Sprintf("the bodies take their radii from %q in %s; collisions.radius applies only where that is NaN", radii.Name, *cfg.IC.Path))
	}
	snapshot.Warnings = append(snapshot.Warnings, restartSlips(cfg, snapshot)...)
	own := snapshot.Units
	if unit.IsOwn(own) && cfg.Given("units.system") && own.Name != cfg.Units.System {
		return nil, setting.Bad("units.system", "is %s, but %s is in %s units; change the key, or rescale with firn convert IN OUT --to %[1]s",
			cfg.Units.System, *cfg.IC.Path, own.Name)
	}
	return snapshot, nil
}

// readInRunUnits converts the units that a file states. A configuration that
// chooses none gets the nearest of Firn's systems.
func readInRunUnits(cfg *config.Config) (*snapshots.Snapshot, error) {
	options := snapshots.ReadOptions{Columns: cfg.IC.Columns}
	if cfg.Given("units.system") || cfg.Given("units.G") {
		options.Units = cfg.UnitSystem()
	}
	s, err := options.Read(*cfg.IC.Path)
	if err != nil || options.Units.Name != "" || s.Units.Name == "" || unit.IsOwn(s.Units) {
		return s, err
	}
	options.Units = unit.Nearest(s.Units.Metres)
	return options.Read(*cfg.IC.Path)
}

// restartSlips warns of keys that suit a new model but not a snapshot from mid-run.
func restartSlips(cfg *config.Config, s *snapshots.Snapshot) (warnings []string) {
	if cfg.Time.Start == nil && s.Time > 0 && cfg.Time.End < s.Time {
		warnings = append(warnings, fmt.Sprintf("the run goes BACKWARDS, from the file's time %.9g to time.end = %.9g; "+
			"time.end is a time and not a duration, and time.start sets another start", s.Time, cfg.Time.End))
	}
	if cfg.Field != nil && cfg.Field.Orbit != nil {
		scales := (&method.Setup{Particles: s.Particles}).Scales()
		if distance := vec.Norm(scales.Centre); distance > scales.Radius {
			warnings = append(warnings, fmt.Sprintf("field.orbit is ADDED to bodies that already lie %.6g from the origin; "+
				"leave it out if the file's bodies are on their orbit", distance))
		}
	}
	return warnings
}

func generate(cfg *config.Config, env Environment, around ictable.Surroundings) (*nbody.Particles, error) {
	units, sums := cfg.UnitSystem(), env.Backend
	n, err := opaque.Unwrap(ic.Generator()).Count(&cfg.IC.Config, units)
	if err != nil {
		return nil, err
	}
	if err := checkSize(cfg, n); err != nil {
		return nil, err
	}
	// Scaling a model takes one potential sum. While the host can afford it, a
	// seed gives the same bits on every back end.
	if n <= 1<<17 {
		host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: sums.Describe().Threads, ISA: cfg.Hardware.ISA}))
		if err != nil {
			return nil, err
		}
		defer host.Close()
		sums = host
	}
	if env.Guard != nil {
		sums = env.Guard(sums)
	}
	return opaque.Unwrap(ic.Generator()).GenerateIn(&cfg.IC.Config, units, sums, around)
}

// checkField refuses a body at a singular point of the external field, which may be nil.
func checkField(p *nbody.Particles, external nbody.Field) error {
	for i := 0; external != nil && i < p.Len(); i++ {
		if potential := external.Potential(p.Pos.At(i)); math.IsNaN(potential) || math.IsInf(potential, 0) {
			return fmt.Errorf("the body with ID %d is at %v, where the external field is infinite; "+
				"move it, set field.orbit, or use a field with a scale_radius", p.ID[i], p.Pos.At(i))
		}
	}
	return nil
}
