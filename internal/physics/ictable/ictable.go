// Package ictable holds the keys of the models in the table [ic], and checks them.
package ictable

import (
	"cmp"
	"fmt"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Config is the [ic] table. A key that may be absent is a pointer, or a string
// or slice left empty, so that Validate can tell which keys the user gave.
type Config struct {
	Cluster
	Seed       *int64     `toml:"seed,omitempty" default:"1" doc:"Seed of the random numbers."`
	Components []Cluster  `toml:"components,omitempty" doc:"The clusters of model = \"components\"."`
	Encounter  *Encounter `toml:"encounter,omitempty" doc:"Puts two components on a Kepler orbit."`

	Equilibrium *bool `toml:"equilibrium,omitempty" default:"false" doc:"Puts all components in one equilibrium, with each other and with the spherical fields centred on them."`
}

// Cluster describes one cluster: the [ic] table itself, or one of its components.
type Cluster struct {
	Model            string    `toml:"model,omitempty" default:"plummer" doc:"plummer, king, uniform, lowered-isothermal or fractal; in [ic] itself also components, file or bodies."`
	N                *int      `toml:"n,omitempty" default:"1024" doc:"Number of stars, counting every member of a binary or triple."`
	W0               *float64  `toml:"w0,omitempty" default:"6" doc:"Central potential of a King or lowered isothermal model."`
	Truncation       *float64  `toml:"truncation,omitempty" default:"1" doc:"g of a lowered isothermal model: 0 is Woolley's, 1 King's and 2 Wilson's."`
	AnisotropyRadius *float64  `toml:"anisotropy_radius,omitempty" default:"isotropic" doc:"Beyond it a lowered isothermal model's orbits turn radial; in King radii."`
	Dimension        *float64  `toml:"dimension,omitempty" default:"2" doc:"Of a fractal: from 1.5, very clumpy, to 3, smooth."`
	Mass             *float64  `toml:"mass,omitempty" default:"1 in Hénon units" unit:"mass" doc:"Total mass of the stars."`
	HalfMassRadius   *float64  `toml:"half_mass_radius,omitempty" unit:"length" doc:"The size, which physical units require. Without it, the energy is −GM²/4."`
	RocheFilling     *float64  `toml:"roche_filling,omitempty" doc:"The size instead, as the model's edge over the tidal radius at the start."`
	HalfMassFilling  *float64  `toml:"half_mass_filling,omitempty" doc:"The size instead, as the half-mass radius over that tidal radius."`
	Segregation      *float64  `toml:"segregation,omitempty" default:"0" doc:"Mass segregation, from 0 to 1, where heavier always means more tightly bound."`
	VirialRatio      *float64  `toml:"virial_ratio,omitempty" default:"0.5" doc:"Kinetic over minus potential energy; 0.5 is equilibrium."`
	Rotation         *float64  `toml:"rotation,omitempty" default:"0" doc:"Fraction of the stars made to circle the z axis anticlockwise; negative for clockwise."`
	BlackHoleMass    *float64  `toml:"black_hole_mass,omitempty" unit:"mass" doc:"One more body, at rest at the centre."`
	Tracers          *int      `toml:"tracers,omitempty" default:"0" doc:"Number of massless bodies, distributed like the stars."`
	Position         []float64 `toml:"position,omitempty" unit:"length" doc:"Where the centre of mass starts."`
	Velocity         []float64 `toml:"velocity,omitempty" unit:"velocity" doc:"How the centre of mass moves."`
	Masses           *Masses   `toml:"masses,omitempty" doc:"The mass function; without it, equal masses."`
	Binaries         *Binaries `toml:"binaries,omitempty" doc:"Primordial binaries."`
	Triples          *Triples  `toml:"triples,omitempty" doc:"Third stars on stable orbits about some of the binaries."`
}

// The limit on each count, and the default of n.
const (
	MaxBodies    = 100_000_000
	DefaultStars = 1024
)

// Models lists the values of ic.model that Generate builds.
func Models() []string { return append(clusterModels(), "components") }

func clusterModels() []string {
	return []string{"plummer", "king", "uniform", "lowered-isothermal", "fractal"}
}

// Given lists the keys present other than model, for models built elsewhere to refuse.
func (c *Config) Given() []string {
	given := c.given()
	given["seed"], given["components"], given["encounter"] = c.Seed != nil, c.Components != nil, c.Encounter != nil
	given["equilibrium"] = c.Equilibrium != nil
	return given.Names()
}

func (c *Cluster) given() setting.Given {
	return setting.Given{
		"n": c.N != nil, "w0": c.W0 != nil, "mass": c.Mass != nil,
		"half_mass_radius": c.HalfMassRadius != nil, "virial_ratio": c.VirialRatio != nil,
		"rotation": c.Rotation != nil, "black_hole_mass": c.BlackHoleMass != nil,
		"tracers": c.Tracers != nil, "position": c.Position != nil, "velocity": c.Velocity != nil,
		"masses": c.Masses != nil, "binaries": c.Binaries != nil, "triples": c.Triples != nil,
		"truncation": c.Truncation != nil, "anisotropy_radius": c.AnisotropyRadius != nil, "dimension": c.Dimension != nil,
		"roche_filling": c.RocheFilling != nil, "half_mass_filling": c.HalfMassFilling != nil, "segregation": c.Segregation != nil,
	}
}

// Validate checks all that does not depend on the units, and fills in the
// defaults of the keys that apply. Its errors are *setting.Error.
func (c *Config) Validate() error {
	setting.Default(&c.Seed, 1)
	if c.Model == "" && c.Components != nil {
		c.Model = "components"
	}
	if c.Model == "components" {
		return cmp.Or(c.validateComponents(), c.validateEquilibrium())
	}
	if err := cmp.Or(c.validate("ic", Models()), c.validateEquilibrium()); err != nil {
		return err
	}
	return setting.Given{"components": c.Components != nil, "encounter": c.Encounter != nil}.Refuse("ic",
		`applies only to model = "components"`)
}

func (c *Config) validateComponents() error {
	if err := c.given().Refuse("ic", `belongs in each [[ic.components]] when model = "components"`); err != nil {
		return err
	}
	if len(c.Components) == 0 {
		return setting.Bad("ic.model", `"components" needs at least one [[ic.components]] table`)
	}
	for i := range c.Components {
		if err := c.Components[i].validate(c.TableOf(i), clusterModels()); err != nil {
			return err
		}
	}
	if c.Encounter != nil {
		return c.Encounter.validate(c)
	}
	return nil
}

// Clusters returns the components, or the one cluster that the table describes.
func (c *Config) Clusters() []Cluster {
	if c.Components != nil {
		return c.Components
	}
	return []Cluster{c.Cluster}
}

// TableOf names the table of one of Clusters.
func (c *Config) TableOf(cluster int) string {
	if c.Components != nil {
		return fmt.Sprintf("ic.components[%d]", cluster)
	}
	return "ic"
}

func (c *Cluster) validate(table string, models []string) error {
	if c.Model == "" {
		c.Model = "plummer"
	}
	if err := setting.OneOf(table+".model", c.Model, models); err != nil {
		return err
	}
	if err := cmp.Or(c.validateShape(table), c.validateSize(table), c.Masses.validate(table+".masses")); err != nil {
		return err
	}
	if c.Mass == nil || c.Masses.Equal() { // otherwise physical units let the mass set n
		setting.Default(&c.N, DefaultStars)
	}
	setting.Default(&c.VirialRatio, 0.5)
	if !c.Sized() && *c.VirialRatio >= 1 {
		return setting.Bad(table+".virial_ratio",
			"must be from 0 to below 1, not %v: an unbound cluster has no Hénon scale and needs half_mass_radius", *c.VirialRatio)
	}
	return cmp.Or(
		setting.Within(table+".n", c.N, 1, MaxBodies),
		setting.Positive(table+".mass", c.Mass),
		setting.Within(table+".virial_ratio", c.VirialRatio, 0, 100),
		setting.Within(table+".rotation", c.Rotation, -1, 1),
		setting.Within(table+".black_hole_mass", c.BlackHoleMass, 0, setting.Largest),
		setting.Within(table+".tracers", c.Tracers, 0, MaxBodies),
		setting.Vector(table+".position", c.Position),
		setting.Vector(table+".velocity", c.Velocity),
		c.Binaries.validate(table+".binaries", c.N, c.Masses),
		c.Triples.validate(table+".triples", c.Binaries),
		c.validateSegregation(table),
	)
}
