package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/nbody"
)

// listedBodies builds the bodies of [[ic.bodies]], in their order.
func listedBodies(cfg *config.Config) (*nbody.Particles, error) {
	if cfg.IC.ByTransits() {
		return transitingBodies(cfg)
	}
	p := nbody.NewParticles(0)
	index := map[int64]int{}
	var centre particles.Point // of the bodies so far
	for i, body := range cfg.IC.Bodies {
		key := fmt.Sprintf("ic.bodies[%d]", i)
		id := setting.Or(body.ID, int64(i))
		if other, taken := index[id]; taken {
			return nil, setting.Bad(key+".id", "is %d, which ic.bodies[%d] has too", id, other)
		}
		pos, vel := setting.Or(body.Pos, [3]float64{}), setting.Or(body.Vel, [3]float64{})
		if body.HasElements() {
			primary := centre
			if body.Primary != nil {
				other, earlier := index[*body.Primary]
				if !earlier {
					return nil, setting.Bad(key+".primary", "is %d, which is not the ID of an earlier body", *body.Primary)
				}
				primary = particles.At(p, other)
			}
			if i == 0 || primary.Mass+body.Mass == 0 {
				return nil, setting.Bad(key, "has orbital elements, but no earlier body with mass to orbit")
			}
			var err error
			if pos, vel, err = stateOf(body, primary.Mass, cfg.UnitSystem()); err != nil {
				return nil, setting.Bad(key, "has elements that describe no orbit: %v", err)
			}
			pos, vel = vec.Add(primary.Pos, pos), vec.Add(primary.Vel, vel)
		}
		index[id] = i
		p.Append(id, body.Mass, pos, vel)
		centre = centre.With(particles.At(p, i))
	}
	if setting.Or(cfg.IC.Recentre, false) {
		particles.Shift(p, vec.Scale(-1, centre.Pos), vec.Scale(-1, centre.Vel))
	}
	return p, nil
}

// stateOf returns a body's position and velocity relative to its primary.
func stateOf(body config.Body, primaryMass float64, units nbody.Units) (pos, vel [3]float64, err error) {
	radians := func(degrees *float64) float64 { return setting.Or(degrees, 0) * math.Pi / 180 }
	mu, e := units.G*(primaryMass+body.Mass), setting.Or(body.E, 0)
	elements := kepler.Elements{
		Eccentricity: e, Inclination: radians(body.Inclination), Node: radians(body.Node),
		Pericentre: radians(body.Periapsis), MeanAnomaly: radians(body.MeanAnomaly),
	}
	switch {
	case body.A != nil:
		elements.SemiMajorAxis = *body.A
	case body.Period != nil:
		perRadian := *body.Period * units.NaturalTime() / (2 * math.Pi)
		elements.SemiMajorAxis = math.Cbrt(mu * perRadian * perRadian)
	case e == 1:
		return onParabola(mu, *body.Q, radians(body.TrueAnomaly), elements)
	default:
		elements.SemiMajorAxis = *body.Q / (1 - e)
	}
	if body.TrueAnomaly != nil {
		if elements.MeanAnomaly = kepler.MeanFromTrue(e, radians(body.TrueAnomaly)); math.IsNaN(elements.MeanAnomaly) {
			return pos, vel, errors.New("true_anomaly is beyond the asymptotes")
		}
	}
	return elements.State(mu)
}

// onParabola starts at the periapsis q, where the speed is √2 times the
// circle's, and moves on by the time that Barker's equation gives.
func onParabola(mu, q, trueAnomaly float64, elements kepler.Elements) (pos, vel [3]float64, err error) {
	if elements.MeanAnomaly != 0 || math.Abs(trueAnomaly) >= math.Pi {
		return pos, vel, errors.New("a parabola needs a true_anomaly between -180 and 180")
	}
	elements.SemiMajorAxis, elements.Eccentricity = q, 0
	if pos, vel, err = elements.State(mu); err != nil {
		return pos, vel, err
	}
	d := math.Tan(trueAnomaly / 2)
	pos, vel = kepler.Propagate(mu, pos, vec.Scale(math.Sqrt2, vel), math.Sqrt(2*q*q*q/mu)*(d+d*d*d/3))
	return pos, vel, nil
}
