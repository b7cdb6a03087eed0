package field

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/nbody"
)

// Component is one potential.
type Component struct {
	Model       string   `toml:"model,omitempty" default:"required" doc:"point-mass, plummer, hernquist, nfw, miyamoto-nagai, logarithmic, bar, needle-bar, spiral or tidal-tensor."`
	Mass        *float64 `toml:"mass,omitempty" unit:"mass" doc:"Total mass; for nfw, 4π ρ₀ scale_radius³."`
	ScaleRadius *float64 `toml:"scale_radius,omitempty" default:"0 for logarithmic" unit:"length" doc:"Scale radius; for logarithmic, the core radius."`
	ScaleHeight *float64 `toml:"scale_height,omitempty" unit:"length" doc:"Thickness of a disc, a needle-bar or a spiral."`
	Speed       *float64 `toml:"speed,omitempty" unit:"velocity" doc:"Circular speed of a logarithmic halo far from its core."`
	Flattening  *float64 `toml:"flattening,omitempty" default:"1" doc:"Axis ratio of a logarithmic halo's potential."`

	Amplitude    *float64 `toml:"amplitude,omitempty" unit:"velocity²" doc:"Depth of a bar's potential at its scale_radius."`
	HalfLength   *float64 `toml:"half_length,omitempty" unit:"length" doc:"Of a needle-bar."`
	Density      *float64 `toml:"density,omitempty" unit:"mass/length³" doc:"Of a spiral's arms, in the plane at radius."`
	Radius       *float64 `toml:"radius,omitempty" unit:"length" doc:"Where a spiral has its density and its angle."`
	Arms         *int     `toml:"arms,omitempty" default:"2" doc:"Number of a spiral's arms."`
	PitchAngle   *float64 `toml:"pitch_angle,omitempty" unit:"degrees" doc:"Of a spiral's arms, which trail."`
	PatternSpeed *float64 `toml:"pattern_speed,omitempty" unit:"km/s/kpc" doc:"Of a bar or spiral, anticlockwise; the Milky Way's is negative. In Hénon units, radians per unit of time."`
	Angle        *float64 `toml:"angle,omitempty" default:"0" unit:"degrees" doc:"Of a bar or an arm at t = 0, anticlockwise from the x axis."`
	Table        *string  `toml:"table,omitempty" path:"file" doc:"For tidal-tensor: the columns t, Txx, Tyy, Tzz, Txy, Txz, Tyz, in 1/time²."`

	Path    *string `toml:"path,omitempty" path:"file" doc:"Moves the component along a table with the columns t, x, y, z."`
	OnOrbit *bool   `toml:"on_orbit,omitempty" default:"false" doc:"Moves it with the cluster on [field.orbit], as the cluster's own gas."`
	Growth  *Growth `toml:"growth,omitempty" doc:"Lets it grow smoothly from nothing."`
	Decay   *Decay  `toml:"decay,omitempty" doc:"Lets it decay exponentially, as expelled gas does."`
}

// Growth is a component's table growth.
type Growth struct {
	Start    float64  `toml:"start" unit:"time" doc:"When it begins."`
	Duration *float64 `toml:"duration,omitempty" default:"required" unit:"time" doc:"How long it takes; 0 is sudden."`
}

// Decay is a component's table decay.
type Decay struct {
	Start     float64  `toml:"start" unit:"time" doc:"When it begins."`
	TimeScale *float64 `toml:"time_scale,omitempty" default:"required" unit:"time" doc:"The e-folding time; 0 is sudden."`
}

// keysOf returns the keys that a model takes, besides those that move, grow or decay any.
func keysOf(model string) []string {
	return strings.Fields(map[string]string{
		"point-mass": "mass", "plummer": "mass scale_radius", "hernquist": "mass scale_radius", "nfw": "mass scale_radius",
		"miyamoto-nagai": "mass scale_radius scale_height",
		"logarithmic":    "speed scale_radius flattening",
		"bar":            "amplitude scale_radius pattern_speed angle",
		"needle-bar":     "mass half_length scale_radius scale_height pattern_speed angle",
		"spiral":         "density radius scale_radius scale_height arms pitch_angle pattern_speed angle",
		"tidal-tensor":   "table",
	}[model])
}

func (c *Component) validate(table string) error {
	models := []string{"point-mass", "plummer", "hernquist", "nfw", "miyamoto-nagai", "logarithmic", "bar", "needle-bar", "spiral", "tidal-tensor"}
	if err := setting.OneOf(table+".model", c.Model, models); err != nil {
		return err
	}
	keys, leastRadius := keysOf(c.Model), setting.Smallest
	switch c.Model {
	case "logarithmic":
		setting.Default(&c.ScaleRadius, 0)
		setting.Default(&c.Flattening, 1)
		leastRadius = 0
	case "needle-bar":
		leastRadius = 0
	case "spiral":
		setting.Default(&c.Arms, 2)
	}
	if slices.Contains(keys, "angle") {
		setting.Default(&c.Angle, 0)
	}
	given := setting.Given{
		"mass": c.Mass != nil, "scale_radius": c.ScaleRadius != nil, "scale_height": c.ScaleHeight != nil,
		"speed": c.Speed != nil, "flattening": c.Flattening != nil, "amplitude": c.Amplitude != nil,
		"half_length": c.HalfLength != nil, "density": c.Density != nil, "radius": c.Radius != nil, "arms": c.Arms != nil,
		"pitch_angle": c.PitchAngle != nil, "pattern_speed": c.PatternSpeed != nil, "angle": c.Angle != nil, "table": c.Table != nil,
	}
	for _, name := range given.Names() {
		if !slices.Contains(keys, name) {
			return setting.Bad(table+"."+name, "does not apply to model = %q, which takes %v", c.Model, keys)
		}
	}
	for _, name := range keys {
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
		setting.Positive(table+".amplitude", c.Amplitude),
		setting.Positive(table+".half_length", c.HalfLength),
		setting.Positive(table+".density", c.Density),
		setting.Positive(table+".radius", c.Radius),
		setting.Within(table+".arms", c.Arms, 1, 32),
		setting.Within(table+".pitch_angle", c.PitchAngle, 1, 89),
		setting.Within(table+".pattern_speed", c.PatternSpeed, -setting.Largest, setting.Largest),
		setting.Within(table+".angle", c.Angle, -360, 360),
		c.validateChange(table),
	)
}

func (c *Component) validateChange(table string) error {
	law := func(name string, start float64, key string, length *float64) error {
		if length == nil {
			return setting.Bad(table+"."+name+"."+key, "is required; 0 makes the change sudden")
		}
		return cmp.Or(
			setting.Within(table+"."+name+".start", &start, -setting.Largest, setting.Largest),
			setting.Within(table+"."+name+"."+key, length, 0, setting.Largest),
		)
	}
	var problems [3]error
	if c.Path != nil && c.rides() {
		problems[0] = setting.Bad(table+".on_orbit", "cannot be combined with path")
	}
	if c.Growth != nil {
		problems[1] = law("growth", c.Growth.Start, "duration", c.Growth.Duration)
	}
	if c.Decay != nil {
		problems[2] = law("decay", c.Decay.Start, "time_scale", c.Decay.TimeScale)
	}
	return cmp.Or(problems[:]...)
}

func (c *Component) rides() bool { return setting.Or(c.OnOrbit, false) }

func (c *Component) changes() bool {
	return c.PatternSpeed != nil || c.Table != nil || c.Path != nil || c.rides() || c.Growth != nil || c.Decay != nil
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

const degree = math.Pi / 180

// part returns the component at the origin. A tensor's shape is left to the caller, who reads its table.
func (c *Component) part(units nbody.Units) *part {
	p := &part{
		angle: degree * setting.Or(c.Angle, 0), spin: setting.Or(c.PatternSpeed, 0),
		born: math.Inf(-1), grown: math.Inf(-1), fading: math.Inf(1),
	}
	if units.Metres > 0 {
		parsec, speed := astroIn(units)
		p.spin *= speed / (1000 * parsec)
	}
	time := units.NaturalTime()
	if c.Growth != nil {
		p.born, p.grown = c.Growth.Start*time, (c.Growth.Start+*c.Growth.Duration)*time
	}
	if c.Decay != nil {
		p.fading, p.timeScale = c.Decay.Start*time, *c.Decay.TimeScale*time
	}
	switch c.Model {
	case "bar":
		p.shape = bar{*c.Amplitude, *c.ScaleRadius}
	case "needle-bar":
		p.shape = needle{disc{units.G * *c.Mass, *c.ScaleRadius, *c.ScaleHeight}, *c.HalfLength}
	case "spiral":
		sin, cos := math.Sincos(degree * *c.PitchAngle)
		p.shape = spiral{
			depth: 4 * math.Pi * units.G * *c.ScaleHeight * *c.Density, arms: float64(*c.Arms), sinPitch: sin,
			winding: math.Copysign(cos/sin, p.spin), radius: *c.Radius, length: *c.ScaleRadius, height: *c.ScaleHeight,
		}
	default:
		p.shape = galaxy{c.potential(units.G)}
	}
	return p
}
