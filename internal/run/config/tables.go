package config

import (
	"cmp"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/internal/physics/relativity"
	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// Tables holds the keys that all methods share, in the user's units.
type Tables struct {
	Units        Units              `toml:"units" doc:"The units of every other key, and of the output."`
	IC           IC                 `toml:"ic" required:"true" doc:"The initial conditions."`
	Field        *field.Config      `toml:"field" doc:"External potentials, which add up."`
	Gravity      Gravity            `toml:"gravity" doc:"The force between bodies."`
	Integrator   Integrator         `toml:"integrator" doc:"The method. Its own keys go here too."`
	Time         Time               `toml:"time" doc:"When the run starts and ends."`
	Escapers     *Escapers          `toml:"escapers" doc:"Removes distant, unbound bodies."`
	Collisions   *Collisions        `toml:"collisions" doc:"Merges bodies that touch."`
	Stellar      *stellar.Config    `toml:"stellar" doc:"Evolves the bodies as stars and binaries."`
	Relativity   *relativity.Config `toml:"relativity" doc:"Post-Newtonian orbits, mergers of black holes, and tidal disruptions."`
	ErrorControl *ErrorControl      `toml:"error_control" doc:"Repeats an interval with shorter steps when the energy drifts (Aarseth 2001, section 4.9)."`
	Output       Output             `toml:"output" doc:"What the run writes."`
	Hardware     hardware.Options   `toml:"hardware" doc:"Where the run computes."`
}

// DefaultTables returns the defaults that do not depend on the bodies.
func DefaultTables() Tables {
	tables := Tables{
		Units:      Units{System: "henon"},
		Gravity:    Gravity{Precision: "auto"},
		Integrator: Integrator{Method: integrators.Default},
		Output:     Output{Format: "npz", Elements: "none", CheckpointSeconds: 300, EnergyWarning: 1e-3, Report: true},
	}
	tables.Hardware.SetDefaults()
	return tables
}

// Units is the table [units].
type Units struct {
	System string   `toml:"system" choices:"henon,astro,solar,km" doc:"henon has G = 1; astro is Msun, pc, km/s and Myr; solar is Msun, au, au/day and days; km is kg, km, km/s and s. When it is not given, a snapshot in ic.path supplies its own."`
	G      *float64 `toml:"G" unit:"length × velocity² / mass" default:"the system's" doc:"The gravitational constant."`
}

// Validate implements tomlkeys.Validator.
func (u *Units) Validate() error { return setting.Positive("G", u.G) }

// Integrator is the shared part of the table [integrator].
type Integrator struct {
	Method string `toml:"method" doc:"One of the names that firn methods lists."`
}

// Time is the table [time].
type Time struct {
	Start     *float64 `toml:"start" unit:"time" default:"0, or the time in ic.path" doc:"The epoch of the initial conditions."`
	End       float64  `toml:"end" unit:"time" required:"true" doc:"The time of the last snapshot. Before the start, the run goes backwards."`
	WallLimit Duration `toml:"wall_limit" doc:"Stops with a checkpoint after this much wall-clock time in one process: seconds, \"23h30m\" or \"1-23:30:00\". 0 sets no limit."`
}

// Output is the table [output].
type Output struct {
	Dir               string   `toml:"dir" default:"runs/NAME for NAME.toml" doc:"The run's folder, relative to the working folder."`
	Format            string   `toml:"format" choices:"npz,txt,csv,hdf5" doc:"The format of the snapshots."`
	SnapshotEvery     *float64 `toml:"snapshot_every" unit:"time" default:"gives at most 128" doc:"The interval between snapshots."`
	DiagnosticsEvery  *float64 `toml:"diagnostics_every" unit:"time" default:"gives at most 1024" doc:"The interval between rows of diagnostics.csv."`
	Elements          string   `toml:"elements" choices:"none,primary,jacobi,barycentric" doc:"Writes orbital elements with each snapshot: about the heaviest body, about the bodies listed earlier, or about the centre of mass."`
	CheckpointSeconds float64  `toml:"checkpoint_seconds" unit:"wall-clock s" doc:"The interval between checkpoints."`
	EnergyWarning     float64  `toml:"energy_warning" doc:"The relative energy error above which the run warns."`
	Report            bool     `toml:"report" doc:"Ends the run by writing report.html."`
}

// Validate implements tomlkeys.Validator.
func (o *Output) Validate() error {
	return cmp.Or(
		setting.Positive("snapshot_every", o.SnapshotEvery), setting.Positive("diagnostics_every", o.DiagnosticsEvery),
		setting.Positive("checkpoint_seconds", &o.CheckpointSeconds), setting.Positive("energy_warning", &o.EnergyWarning),
	)
}

// Escapers is the table [escapers].
type Escapers struct {
	Radius *float64 `toml:"radius" unit:"length" default:"2 tidal radii, or without tides 20 half-mass radii, but no less than 20 initial median radii" doc:"The distance from the density centre beyond which an unbound body goes."`
	Every  *float64 `toml:"every" unit:"time" default:"about a third of a crossing time" doc:"The interval between searches."`
}

// Validate implements tomlkeys.Validator.
func (e *Escapers) Validate() error {
	return cmp.Or(setting.Positive("radius", e.Radius), setting.Positive("every", e.Every))
}

// Collisions is the table [collisions].
type Collisions struct {
	Radius   *float64 `toml:"radius" unit:"length" doc:"The radius of a body of the reference mass. Listed bodies may have their own instead, and so may a file's, in a column or array named radius or collision_radius."`
	Mass     *float64 `toml:"mass" unit:"mass" default:"the mean" doc:"The reference mass."`
	Exponent float64  `toml:"exponent" doc:"Radius grows as mass to this power, from 0 to 1. With 1/3, mergers keep the volume."`
}

// SetDefaults implements tomlkeys.Defaulter.
func (c *Collisions) SetDefaults() { c.Exponent = 1.0 / 3 }

// Validate implements tomlkeys.Validator.
func (c *Collisions) Validate() error {
	if c.Mass != nil && c.Radius == nil {
		return setting.Bad("mass", "has no effect without collisions.radius")
	}
	return cmp.Or(setting.Positive("radius", c.Radius), setting.Positive("mass", c.Mass), setting.Within("exponent", &c.Exponent, 0, 1))
}

// ErrorControl is the table [error_control].
type ErrorControl struct {
	Tolerance float64  `toml:"tolerance" doc:"The energy change to aim for in one interval, over the cluster's own energy. At five times this, the interval is repeated."`
	Every     *float64 `toml:"every" unit:"time" default:"about a third of a crossing time" doc:"The interval between checks."`
	Retries   int      `toml:"retries" doc:"How often one interval may be repeated, with half the step each time, before the run fails."`
}

// SetDefaults implements tomlkeys.Defaulter.
func (e *ErrorControl) SetDefaults() { e.Tolerance, e.Retries = 1e-6, 2 }

// Validate implements tomlkeys.Validator.
func (e *ErrorControl) Validate() error {
	return cmp.Or(setting.Within("tolerance", &e.Tolerance, 1e-15, 1), setting.Within("retries", &e.Retries, 0, 10), setting.Positive("every", e.Every))
}

func notNegative(key string, value *float64) error {
	return setting.Within(key, value, 0, setting.Largest)
}
