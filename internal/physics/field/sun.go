package field

import (
	"cmp"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/sky"
	"github.com/firn-nbody/firn/nbody"
)

// Sun is the table [field.sun].
type Sun struct {
	Distance *float64  `toml:"distance,omitempty" default:"8122 pc; 8000 in mw2014" unit:"length" doc:"From the Galactic centre, on the negative x axis."`
	Height   *float64  `toml:"height,omitempty" default:"20.8 pc" unit:"length" doc:"Above the plane."`
	Velocity []float64 `toml:"velocity,omitempty" default:"[12.9, 245.6, 7.78] km/s; [11.1, 232.24, 7.25] in mw2014" unit:"velocity" doc:"With the rotation, which is along y."`
}

func (s *Sun) validate() error {
	if s == nil {
		return nil
	}
	most := setting.Or(s.Distance, 8000) / 2
	return cmp.Or(
		setting.Positive("field.sun.distance", s.Distance),
		setting.Within("field.sun.height", new(setting.Or(s.Height, 20.8)), -most, most),
		setting.Vector("field.sun.velocity", s.Velocity),
	)
}

// Observer returns the Sun of a table, which may be nil, in physical units. The
// defaults are those of astropy 4, and with mw2014 those of galpy.
func (c *Config) Observer(units nbody.Units) sky.Sun {
	sun := sky.Sun{Distance: 8122, Height: 20.8, Velocity: [3]float64{12.9, 245.6, 7.78}}
	if c != nil && c.Preset == "mw2014" {
		sun.Distance, sun.Velocity = 8000, [3]float64{11.1, 232.24, 7.25}
	}
	if c == nil || c.Sun == nil {
		return sun
	}
	parsec, speed := astroIn(units)
	sun.Distance, sun.Height = setting.Or(c.Sun.Distance, sun.Distance*parsec)/parsec, setting.Or(c.Sun.Height, sun.Height*parsec)/parsec
	if c.Sun.Velocity != nil {
		sun.Velocity = vec.Scale(1/speed, [3]float64(c.Sun.Velocity))
	}
	return sun
}
