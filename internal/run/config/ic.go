package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/physics/ictable"
)

// The values of ic.model that are read rather than generated.
const (
	FileModel   = "file"
	BodiesModel = "bodies"
)

// IC is the table [ic].
type IC struct {
	ictable.Config
	Path    *string  `toml:"path" path:"file" doc:"For model = \"file\": a snapshot or table, relative to this file. It is used as given, except that units which it states are converted."`
	Columns []string `toml:"columns,omitempty" commas:"true" doc:"For a table in ic.path: the names of its columns, as in \"id,m,x,y,z,vx,vy,vz\" or a list of them. - skips one, and x[kpc] gives a unit." default:"from its header, or m x y z vx vy vz and an optional id"`
	Bodies  []Body   `toml:"bodies" doc:"For model = \"bodies\": one table for each body, with pos and vel or with orbital elements."`

	Recentre *bool `toml:"recentre" doc:"For model = \"bodies\": moves the centre of mass to rest at the origin." default:"true if some bodies have elements and none has pos or vel"`
}

// Validate implements tomlkeys.Validator.
func (c *IC) Validate() error {
	if c.Model == "" && c.Path != nil {
		c.Model = FileModel
	} else if c.Model == "" && c.Bodies != nil {
		c.Model = BodiesModel
	}
	if models := append(ictable.Models(), FileModel, BodiesModel); c.Model != "" && !slices.Contains(models, c.Model) {
		return tomlkeys.BadChoice("ic.model", c.Model, models)
	}
	var ignored []string
	if c.Path != nil && c.Model != FileModel {
		ignored = append(ignored, "path")
	}
	if c.Columns != nil && c.Model != FileModel {
		ignored = append(ignored, "columns")
	}
	if c.Bodies != nil && c.Model != BodiesModel {
		ignored = append(ignored, "bodies")
	}
	if c.Recentre != nil && c.Model != BodiesModel {
		ignored = append(ignored, "recentre")
	}
	if !c.Generated() {
		ignored = append(ignored, c.Given()...)
	}
	switch {
	case len(ignored) > 0:
		return setting.Bad("ic."+strings.TrimPrefix(ignored[0], "ic."), "has no effect with model = %q", c.Model)
	case c.Model == FileModel && setting.Or(c.Path, "") == "":
		return setting.Bad("ic.path", "is required with model = %q", c.Model)
	case c.Model == BodiesModel && len(c.Bodies) == 0:
		return setting.Bad("ic.bodies", "must list at least one body, as [[ic.bodies]]")
	case c.Generated():
		return c.Config.Validate()
	case c.Model == BodiesModel && c.Recentre == nil:
		placed := slices.ContainsFunc(c.Bodies, func(b Body) bool { return b.Pos != nil || b.Vel != nil })
		c.Recentre = new(!placed && slices.ContainsFunc(c.Bodies, func(b Body) bool { return b.HasElements() }))
	}
	return c.validateTransiting()
}

// Generated reports whether the model is drawn from a seed.
func (c *IC) Generated() bool { return c.Model != FileModel && c.Model != BodiesModel }

// Body is one element of [[ic.bodies]].
type Body struct {
	ID     *int64      `toml:"id" default:"its place in the list, from 0" doc:"Its ID."`
	Name   *string     `toml:"name" doc:"A label for the reader."`
	Mass   float64     `toml:"mass" unit:"mass" required:"true" doc:"0 makes a tracer."`
	Radius *float64    `toml:"radius" unit:"length" doc:"Its own radius for [collisions]."`
	Type   *int        `toml:"type" doc:"The type of a star, from 0 to 14 (a black hole), or -1 for a body that never evolves." default:"a zero-age star, with [stellar]"`
	Spin   *[3]float64 `toml:"spin" default:"relativity.spin, in a random direction" doc:"A black hole's spin vector, at most 1 long."`
	Pos    *[3]float64 `toml:"pos" unit:"length" default:"the origin" doc:"Its position."`
	Vel    *[3]float64 `toml:"vel" unit:"velocity" default:"at rest" doc:"Its velocity."`

	Primary     *int64   `toml:"primary" default:"the centre of mass of all earlier bodies" doc:"The ID of the earlier body that it orbits."`
	A           *float64 `toml:"a" unit:"length" doc:"The semi-major axis, negative on a hyperbola."`
	Period      *float64 `toml:"period" unit:"time" doc:"The orbital period, instead of a."`
	Q           *float64 `toml:"q" unit:"length" doc:"The periapsis distance, instead of a; a parabola needs it."`
	E           *float64 `toml:"e" default:"0" doc:"The eccentricity."`
	Inclination *float64 `toml:"inclination" unit:"degrees" default:"0" doc:"From the x-y plane."`
	Node        *float64 `toml:"node" unit:"degrees" default:"0" doc:"The longitude of the ascending node, from the x axis."`
	Periapsis   *float64 `toml:"periapsis" unit:"degrees" default:"0" doc:"The argument of periapsis, from the node."`
	MeanAnomaly *float64 `toml:"mean_anomaly" unit:"degrees" default:"0" doc:"At the start."`
	TrueAnomaly *float64 `toml:"true_anomaly" unit:"degrees" doc:"At the start, instead of mean_anomaly."`

	Transiting
}

// HasElements reports whether the body is given by its orbit.
func (b *Body) HasElements() bool {
	return b.Primary != nil || cmp.Or(b.A, b.Period, b.Q, b.E, b.Inclination, b.Node, b.Periapsis, b.MeanAnomaly, b.TrueAnomaly) != nil
}

// Validate implements tomlkeys.Validator.
func (b *Body) Validate() error {
	err := cmp.Or(notNegative("mass", &b.Mass), notNegative("radius", b.Radius),
		notNegative("e", b.E), setting.Positive("period", b.Period), setting.Positive("q", b.Q))
	if err != nil || !b.HasElements() {
		return err
	}
	sizes := slices.DeleteFunc([]*float64{b.A, b.Period, b.Q}, func(size *float64) bool { return size == nil })
	switch e := setting.Or(b.E, 0); {
	case b.Pos != nil || b.Vel != nil:
		return setting.Bad("ic.bodies", "has both pos or vel and orbital elements; give one or the other")
	case len(sizes) != 1:
		return setting.Bad("ic.bodies", "needs exactly one of a, period and q")
	case b.MeanAnomaly != nil && b.TrueAnomaly != nil:
		return setting.Bad("true_anomaly", "cannot be given with mean_anomaly")
	case b.Period != nil && e >= 1:
		return setting.Bad("period", "needs e below 1, not %g", e)
	case b.A != nil && !(*b.A*(1-e) > 0):
		return setting.Bad("a", "must be positive for e < 1 and negative for e > 1, not %g with e = %g; a parabola needs q", *b.A, e)
	}
	return nil
}
