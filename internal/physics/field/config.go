package field

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/nbody"
)

// Config is the [field] table. The preset and the components add up.
type Config struct {
	Preset     string      `toml:"preset,omitempty" doc:"milky-way; needs physical units."`
	Components []Component `toml:"components,omitempty" doc:"Potentials centred on the origin."`
	Orbit      *Orbit      `toml:"orbit,omitempty" doc:"Where the bodies start in the field."`
}

// Component is one potential.
type Component struct {
	Model       string   `toml:"model,omitempty" default:"required" doc:"point-mass, plummer, hernquist, nfw, miyamoto-nagai or logarithmic."`
	Mass        *float64 `toml:"mass,omitempty" unit:"mass" doc:"Total mass; for nfw, 4π ρ₀ scale_radius³."`
	ScaleRadius *float64 `toml:"scale_radius,omitempty" default:"0 for logarithmic" unit:"length" doc:"Scale radius; for logarithmic, the core radius."`
	ScaleHeight *float64 `toml:"scale_height,omitempty" unit:"length" doc:"Thickness of a miyamoto-nagai disc."`
	Speed       *float64 `toml:"speed,omitempty" unit:"velocity" doc:"Circular speed of a logarithmic halo far from its core."`
	Flattening  *float64 `toml:"flattening,omitempty" default:"1" doc:"Axis ratio of a logarithmic halo's potential."`
}

// Validate checks all that does not depend on the units, and fills in the
// defaults of the keys that apply. Its errors are *setting.Error.
func (c *Config) Validate() error {
	if c == nil {
		return nil
	}
	if c.Preset != "" {
		if err := setting.OneOf("field.preset", c.Preset, []string{"milky-way"}); err != nil {
			return err
		}
	}
	for i := range c.Components {
		if err := c.Components[i].validate(fmt.Sprintf("field.components[%d]", i)); err != nil {
			return err
		}
	}
	return c.Orbit.validate()
}

// keysOf returns the keys that a model takes, or nil for an unknown model.
func keysOf(model string) []string {
	switch model {
	case "point-mass":
		return []string{"mass"}
	case "plummer", "hernquist", "nfw":
		return []string{"mass", "scale_radius"}
	case "miyamoto-nagai":
		return []string{"mass", "scale_radius", "scale_height"}
	case "logarithmic":
		return []string{"speed", "scale_radius", "flattening"}
	}
	return nil
}

func (c *Component) validate(table string) error {
	models := []string{"point-mass", "plummer", "hernquist", "nfw", "miyamoto-nagai", "logarithmic"}
	if err := setting.OneOf(table+".model", c.Model, models); err != nil {
		return err
	}
	leastRadius := setting.Smallest
	if c.Model == "logarithmic" {
		setting.Default(&c.ScaleRadius, 0)
		setting.Default(&c.Flattening, 1)
		leastRadius = 0
	}
	given := setting.Given{
		"mass": c.Mass != nil, "scale_radius": c.ScaleRadius != nil, "scale_height": c.ScaleHeight != nil,
		"speed": c.Speed != nil, "flattening": c.Flattening != nil,
	}
	for _, name := range given.Names() {
		if !slices.Contains(keysOf(c.Model), name) {
			return setting.Bad(table+"."+name, "does not apply to model = %q, which takes %v", c.Model, keysOf(c.Model))
		}
	}
	for _, name := range keysOf(c.Model) {
		if !given[name] {
			return setting.Bad(table+"."+name, "is required by model = %q", c.Model)
		}
	}
	return cmp.Or(
		setting.Positive(table+".mass", c.Mass),
		setting.Within(table+".scale_radius", c.ScaleRadius, leastRadius, setting.Largest),
		setting.Positive(table+".scale_height", c.ScaleHeight),
		setting.Positive(table+".speed", c.Speed),
		setting.Within(table+".flattening", c.Flattening, 0.1, 10),
	)
}

// Build validates the table and returns its field, or nil when it names none.
func (c *Config) Build(units nbody.Units) (nbody.Field, error) {
	if err := c.Validate(); err != nil || c == nil {
		return nil, err
	}
	var parts galaxy
	if c.Preset != "" {
		if units.Kilograms == 0 {
			return nil, setting.Bad("field.preset", `needs physical units, such as units.system = "astro"`)
		}
		parts = milkyWay(units)
	}
	for _, component := range c.Components {
		parts = append(parts, component.potential(units.G))
	}
	if parts == nil {
		return nil, nil
	}
	return parts, nil
}

func (c *Component) potential(g float64) potential {
	gm, radius := g*setting.Or(c.Mass, 0), setting.Or(c.ScaleRadius, 0)
	switch c.Model {
	case "hernquist":
		return hernquist{gm, radius}
	case "nfw":
		return nfw{gm, radius}
	case "miyamoto-nagai":
		return disc{gm, radius, *c.ScaleHeight}
	case "logarithmic":
		return logarithmic{*c.Speed, radius, *c.Flattening}
	}
	return plummer{gm, radius}
}

// milkyWay has the nucleus, bulge, disc and halo of the first MilkyWayPotential
// of gala (Price-Whelan 2017).
func milkyWay(units nbody.Units) galaxy {
	astro, _ := nbody.UnitsNamed("astro")
	sun, parsec := units.G*astro.Kilograms/units.Kilograms, astro.Metres/units.Metres
	return galaxy{
		hernquist{1.71e9 * sun, 70 * parsec},
		hernquist{5e9 * sun, 1000 * parsec},
		disc{6.8e10 * sun, 3000 * parsec, 280 * parsec},
		nfw{5.4e11 * sun, 15620 * parsec},
	}
}
