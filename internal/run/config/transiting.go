package config

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
)

// transitMethod is the default in a configuration that has [transits].
const transitMethod = "ahl21"

// Transiting holds the keys of a body that is given as transit observers give it.
type Transiting struct {
	TransitTime *float64 `toml:"transit_time" unit:"time" doc:"When its Jacobi orbit passes in front, as seen from −z. It goes with period, ecosw, esinw, node and inclination, which is then 90 by default."`
	ECosW       *float64 `toml:"ecosw" default:"0" doc:"With transit_time: e·cos ω, where ω is the argument of periapsis."`
	ESinW       *float64 `toml:"esinw" default:"0" doc:"With transit_time: e·sin ω. The periapsis faces the observer when this is −e."`
}

// ByTransits reports whether the bodies are given by their transit times.
func (c *IC) ByTransits() bool {
	return slices.ContainsFunc(c.Bodies, func(b Body) bool { return b.Transiting != Transiting{} })
}

func (c *IC) validateTransiting() error {
	if !c.ByTransits() {
		return nil
	}
	for i, b := range c.Bodies {
		key := fmt.Sprintf("ic.bodies[%d]", i)
		others := setting.Given{
			"pos": b.Pos != nil, "vel": b.Vel != nil, "primary": b.Primary != nil, "a": b.A != nil, "q": b.Q != nil, "e": b.E != nil,
			"periapsis": b.Periapsis != nil, "mean_anomaly": b.MeanAnomaly != nil, "true_anomaly": b.TrueAnomaly != nil,
		}.Names()
		switch e := math.Hypot(setting.Or(b.ECosW, 0), setting.Or(b.ESinW, 0)); {
		case len(others) > 0:
			return setting.Bad(key+"."+others[0], "cannot be given when bodies have transit_time, ecosw or esinw")
		case i == 0 && (b.Mass == 0 || b.HasElements() || b.Transiting != Transiting{}):
			return setting.Bad(key, "must be the star, with a mass above 0 and no orbit, when bodies have transit_time")
		case i > 0 && (b.TransitTime == nil || b.Period == nil):
			return setting.Bad(key, "needs period and transit_time, as every planet does when one has transit_time, ecosw or esinw")
		case e >= 1:
			return setting.Bad(key, "has the eccentricity %g from ecosw and esinw; it must be below 1", e)
		}
	}
	if !setting.Or(c.Recentre, true) {
		return setting.Bad("ic.recentre", "cannot be false when the bodies are given by transit_time")
	}
	return nil
}

// Planets returns the bodies that are given by transit_time, and their IDs.
// Times are multiplied by unit, and angles are in radians.
func (c *Config) Planets(unit float64) (*jacobi.System, []int64) {
	perNatural := c.UnitSystem().NaturalTime() / unit
	system := &jacobi.System{G: c.UnitSystem().G * perNatural * perNatural, Epoch: setting.Or(c.Time.Start, 0) * unit}
	var ids []int64
	for i, b := range c.IC.Bodies {
		elements := jacobi.Elements{jacobi.Mass: b.Mass}
		if i > 0 {
			elements = jacobi.Elements{
				b.Mass, *b.Period * unit, *b.TransitTime * unit, setting.Or(b.ECosW, 0), setting.Or(b.ESinW, 0),
				setting.Or(b.Inclination, 90) / 180 * math.Pi, setting.Or(b.Node, 0) / 180 * math.Pi,
			}
		}
		system.Bodies, ids = append(system.Bodies, elements), append(ids, setting.Or(b.ID, int64(i)))
	}
	return system, ids
}
