package engine

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/physics/ictable"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// placeOnOrbit puts the bodies on [field.orbit]. It first generates them if there are none,
// since a model's size and speeds may depend on the field there.
func placeOnOrbit(cfg *config.Config, env Environment, initial *snapshots.Snapshot) error {
	fields, err := env.fields(cfg, cfg.Time.End-*cfg.Time.Start)
	if err != nil {
		return err
	}
	if err := checkTables(cfg, fields); err != nil {
		return err
	}
	x, v, err := fields.Start(field.Satellite{})
	build := func() {
		if err == nil && cfg.IC.Generated() {
			initial.Particles, err = generate(cfg, env, surroundings(cfg, fields, x, v))
		}
	}
	if build(); err == nil && cfg.Field.RewindsFriction() {
		x, v, err = fields.Start(wholeSatellite(initial.Particles))
		build()
	}
	if err != nil {
		return err
	}
	if cfg.Field != nil && cfg.Field.Orbit != nil {
		particles.Shift(initial.Particles, x, v)
	}
	initial.Warnings = append(initial.Warnings, cfg.Field.Slips()...)
	if cfg.IC.Overlaid() {
		initial.Warnings = append(initial.Warnings, "components that start at one place are each scaled alone, and so are NOT in equilibrium "+
			"together; set ic.equilibrium = true, or false if that is meant")
	}
	return nil
}

// checkTables refuses a table of the field that does not cover the run.
func checkTables(cfg *config.Config, fields *field.Model) error {
	unit := cfg.UnitSystem().NaturalTime()
	return cmp.Or(fields.Covers(*cfg.Time.Start*unit), fields.Covers(cfg.Time.End*unit))
}

func surroundings(cfg *config.Config, fields *field.Model, x, v [3]float64) (around ictable.Surroundings) {
	var ownX, ownV [3]float64
	copy(ownX[:], cfg.IC.Clusters()[0].Position)
	copy(ownV[:], cfg.IC.Clusters()[0].Velocity)
	around.Tide = analysis.Gravity{Field: fields.Host(), Comoving: fields.Comoving()}.Stretch(vec.Add(x, ownX), vec.Add(v, ownV))
	if ownX == [3]float64{} {
		around.Pull = fields.PullAtStart()
	}
	return around
}

func wholeSatellite(p *nbody.Particles) field.Satellite {
	var centre particles.Point
	for i := range particles.Massive(p) {
		centre = centre.With(particles.At(p, i))
	}
	if !(centre.Mass > 0) || math.IsInf(centre.Mass, 0) {
		return field.Satellite{}
	}
	return satelliteOf(centre.Mass, analysis.LagrangianRadii(p, centre.Pos, 0.5)[0])
}
