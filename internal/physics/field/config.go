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
	Preset     string      `toml:"preset,omitempty" doc:"milky-way or mw2014; needs physical units."`
	Components []Component `toml:"components,omitempty" doc:"Potentials, centred on the origin unless they move."`
	Orbit      *Orbit      `toml:"orbit,omitempty" doc:"Where the bodies start in the field."`
	Sun        *Sun        `toml:"sun,omitempty" doc:"The observer, for an orbit given on the sky, firn observe and the report."`

	DynamicalFriction *bool    `toml:"dynamical_friction,omitempty" default:"false" doc:"Slows the bound stars by Chandrasekhar's formula."`
	CoulombLogarithm  *float64 `toml:"coulomb_logarithm,omitempty" default:"from the cluster's size and distance" doc:"ln Λ in that formula."`
}

func componentTable(i int) string { return fmt.Sprintf("field.components[%d]", i) }

// Validate checks all that does not depend on the units, and fills in the
// defaults of the keys that apply. Its errors are *setting.Error.
func (c *Config) Validate() error {
	if c == nil {
		return nil
	}
	if c.Preset != "" {
		if err := setting.OneOf("field.preset", c.Preset, []string{"milky-way", "mw2014"}); err != nil {
			return err
		}
	}
	for i := range c.Components {
		if err := c.Components[i].validate(componentTable(i)); err != nil {
			return err
		}
		if c.Components[i].rides() && c.Orbit == nil {
			return setting.Bad(componentTable(i)+".on_orbit", "needs [field.orbit]")
		}
		if c.Components[i].rides() && c.RewindsFriction() {
			return setting.Bad(componentTable(i)+".on_orbit", "cannot be combined with both field.orbit.ago and field.dynamical_friction")
		}
	}
	return cmp.Or(c.Orbit.validate(), c.Sun.validate(), c.validateFriction())
}

// HasFriction reports whether the table, which may be nil, asks for dynamical friction.
func (c *Config) HasFriction() bool { return c != nil && setting.Or(c.DynamicalFriction, false) }

// RewindsFriction reports whether the start of the orbit depends on the cluster's mass.
func (c *Config) RewindsFriction() bool {
	return c.HasFriction() && c.Orbit != nil && setting.Or(c.Orbit.Ago, 0) != 0
}

func (c *Config) validateFriction() error {
	if !c.HasFriction() {
		return setting.Given{"coulomb_logarithm": c.CoulombLogarithm != nil}.Refuse("field", "needs dynamical_friction = true")
	}
	if c.Preset == "" && !slices.ContainsFunc(c.Components, func(c Component) bool { return !c.changes() && c.Model != "point-mass" }) {
		return setting.Bad("field.dynamical_friction", "needs a galaxy with a density: a preset, or a static component other than a point mass")
	}
	return setting.Within("field.coulomb_logarithm", c.CoulombLogarithm, 0, 100)
}

// Slips warns of keys that are valid but probably not meant.
func (c *Config) Slips() (warnings []string) {
	if c == nil || c.Orbit == nil || c.Orbit.RA == nil {
		return nil
	}
	for i, component := range c.Components {
		if speed := setting.Or(component.PatternSpeed, 0); speed > 0 {
			warnings = append(warnings, fmt.Sprintf("%s turns AGAINST the Galaxy, which is clockwise in this frame; pattern_speed = %v turns with it",
				componentTable(i), -speed))
		}
	}
	return warnings
}

// Build validates the table and returns its field from t = 0 on, or nil when it names none.
func (c *Config) Build(units nbody.Units) (nbody.Field, error) {
	m, err := c.Resolve(units, nil, 0, 1)
	if err != nil {
		return nil, err
	}
	return m.From(0), nil
}

// astroIn returns a parsec and a km/s in some physical units.
func astroIn(units nbody.Units) (parsec, speed float64) {
	astro, _ := nbody.UnitsNamed("astro")
	return astro.Metres / units.Metres, astro.MetresPerSecond / units.MetresPerSecond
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

// mw2014 is MWPotential2014 of Bovy (2015), whose bulge, disc and halo give 5, 60 and 35%
// of the pull that makes 220 km/s at 8 kpc.
func mw2014(units nbody.Units) galaxy {
	parsec, speed := astroIn(units)
	gm := func(share float64, unit potential) float64 {
		radius := 8000 * parsec
		rate := 220 * speed / radius
		pull, _ := unit.pull(series{c0: radius * radius}, series{})
		return share * rate * rate / pull.c0
	}
	bulge, plane, halo := cutOff{1, 1900 * parsec}, disc{1, 3000 * parsec, 280 * parsec}, nfw{1, 16000 * parsec}
	bulge.gm, plane.gm, halo.gm = gm(0.05, bulge), gm(0.6, plane), gm(0.35, halo)
	return galaxy{bulge, plane, halo}
}
