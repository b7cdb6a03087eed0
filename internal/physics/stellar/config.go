package stellar

import (
	"cmp"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// MaxAge bounds the ages that can be asked for.
const MaxAge = 1e6

// Config is the table [stellar].
type Config struct {
	Metallicity    float64  `toml:"metallicity" doc:"The mass fraction Z of metals, from 0.0001 to 0.03."`
	Recipe         string   `toml:"recipe" choices:"modern,original" doc:"The winds and remnants of Banerjee et al. (2020), or those of Hurley, Pols and Tout (2000)."`
	Supernovae     *string  `toml:"supernovae" choices:"rapid,delayed" default:"rapid" doc:"The explosions of Fryer et al. (2012), in the modern recipe."`
	Winds          bool     `toml:"winds" doc:"Lets stars lose mass before they die."`
	Kicks          bool     `toml:"kicks" doc:"Gives neutron stars and black holes natal kicks."`
	KickDispersion *float64 `toml:"kick_dispersion" unit:"km/s" default:"265, or 190 in the original recipe" doc:"Of each component of a kick, before fallback lessens it."`
	Seed           *int64   `toml:"seed" default:"ic.seed, or 1" doc:"A kick depends on this and on the star's ID."`
	EnvelopeAlpha  float64  `toml:"envelope_alpha" doc:"The efficiency with which an orbit expels a common envelope."`
	EnvelopeLambda float64  `toml:"envelope_lambda" doc:"The structure factor of that envelope's binding energy."`

	Age        float64  `toml:"age" unit:"Myr" doc:"The stars' age at the start. The given masses and orbits are those at birth."`
	Collisions bool     `toml:"collisions" doc:"Merges stars that touch, with the methods that support collisions."`
	Outside    string   `toml:"outside" choices:"refuse,keep" doc:"What to do with bodies outside 0.08 to 150 Msun. With keep, lighter ones never change, and heavier ones are black holes."`
	Every      *float64 `toml:"every" unit:"time" default:"at most 1/32 Myr" doc:"Stars that are due are updated at multiples of this."`
	MassUnit   *float64 `toml:"mass_unit" unit:"Msun" doc:"The unit of mass, which Hénon units require."`
	LengthUnit *float64 `toml:"length_unit" unit:"pc" doc:"The unit of length, which Hénon units require."`
}

// SetDefaults implements tomlkeys.Defaulter.
func (c *Config) SetDefaults() {
	*c = Config{
		Metallicity: 0.02, Recipe: "modern", Winds: true, Kicks: true, EnvelopeAlpha: 3, EnvelopeLambda: 0.5,
		Collisions: true, Outside: "refuse",
	}
}

// Validate implements tomlkeys.Validator.
func (c *Config) Validate() error {
	switch {
	case c.Supernovae != nil && c.Recipe == "original":
		return setting.Bad("supernovae", "has no effect in the original recipe")
	case c.KickDispersion != nil && !c.Kicks:
		return setting.Bad("kick_dispersion", "has no effect without kicks")
	}
	return cmp.Or(
		setting.Within("metallicity", &c.Metallicity, MinMetallicity, MaxMetallicity),
		setting.OneOf("recipe", c.Recipe, []string{"modern", "original"}),
		setting.OneOf("supernovae", setting.Or(c.Supernovae, "rapid"), []string{"rapid", "delayed"}),
		setting.Within("kick_dispersion", c.KickDispersion, 0, 1e4), setting.Within("age", &c.Age, 0, MaxAge),
		setting.Within("envelope_alpha", &c.EnvelopeAlpha, 1e-3, 1e3), setting.Within("envelope_lambda", &c.EnvelopeLambda, 1e-3, 1e3),
		setting.Positive("every", c.Every), setting.Positive("mass_unit", c.MassUnit), setting.Positive("length_unit", c.LengthUnit),
	)
}

// Physics returns the prescriptions that a valid table chooses.
func (c *Config) Physics() Physics {
	p := Physics{
		Metallicity: c.Metallicity, Original: c.Recipe == "original", Delayed: setting.Or(c.Supernovae, "") == "delayed",
		NoWinds: !c.Winds, Alpha: c.EnvelopeAlpha, Lambda: c.EnvelopeLambda,
	}
	switch {
	case !c.Kicks:
	case p.Original:
		p.Dispersion = setting.Or(c.KickDispersion, 190) // Hansen and Phinney (1997)
	default:
		p.Dispersion = setting.Or(c.KickDispersion, 265) // Hobbs et al. (2005)
	}
	return p
}
