package orbit

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

const (
	maxDistances = 100
	maxRows      = 5_000_000 // of one table
)

// logSettings says what goes into the tables.
type logSettings struct {
	shadows, flybys bool
	pole            xyz.Vec    // of the B-plane
	every           [2]float64 // of the elements and of the track; zero for none
	about           int        // of the elements
}

func (m *mission) byID(a, b int) int { return cmp.Compare(m.id(a), m.id(b)) }

func (m *mission) configureEvents(o *Options) error {
	e := setting.Or(o.Events, Events{})
	m.log.shadows, m.log.flybys = e.Shadow, len(e.Approaches) > 0
	m.log.pole = xyz.Of(setting.Or(e.Pole, [3]float64{0, 0, 1}))
	approached, err := m.bodies("orbit.events.approaches", e.Approaches)
	switch size := m.log.pole.Norm(); {
	case err != nil:
		return err
	case !(size > 0 && size < setting.Largest):
		return setting.Bad("orbit.events.pole", "must be a direction, not %v", *e.Pole)
	case e.Pole != nil && !m.log.flybys && (o.Target == nil || o.Target.BPlane == nil):
		return setting.Bad("orbit.events.pole", "has no effect without orbit.events.approaches or orbit.target.b_plane")
	case len(e.Distances) > maxDistances:
		return setting.Bad("orbit.events.distances", "lists more than the limit of %d", maxDistances)
	}
	for _, distance := range e.Distances {
		if err := setting.Positive("orbit.events.distances", &distance); err != nil {
			return err
		}
	}
	for _, body := range m.system.Craft {
		m.watch(body, &e, approached)
	}
	return m.watchSurfaces()
}

func (m *mission) watch(body int, e *Events, approached []int) {
	centre := m.system.Centre
	if e.Apsides {
		m.logged = append(m.logged, events.NewApsis(events.Apsis, body, centre))
	}
	if e.Nodes {
		m.logged = append(m.logged, events.NewNode(body, centre))
	}
	for _, distance := range e.Distances {
		m.logged = append(m.logged, events.NewDistance(body, centre, distance))
	}
	for _, other := range approached {
		if other != body {
			m.logged = append(m.logged, events.NewApsis(events.Approach, body, other))
		}
	}
	if light := m.system.Sunlight; light != nil && body != light.Sun.Body {
		for _, occulter := range light.Occulters {
			if occulter.Body != body {
				m.shadows = append(m.shadows, events.NewShadow(events.Penumbra, body, light, occulter), events.NewShadow(events.Umbra, body, light, occulter))
			}
		}
	}
}

// watchSurfaces ends the orbit when any body's centre reaches another's surface.
func (m *mission) watchSurfaces() error {
	for _, other := range m.bodiesWhere(func(body int) bool { return m.radius(body) > 0 }) {
		key, surface := "orbit.spheres", geometry.Ellipsoid{Radius: m.radius(other)}
		if other == m.system.Centre {
			key, surface = "orbit.planet", m.system.Planet.Ellipsoid
		}
		for _, body := range m.bodiesWhere(func(body int) bool { return body != other && m.radius(body) <= surface.Radius }) {
			pos, _ := m.first.Between(body, other)
			if height, _ := surface.Locate(pos); height < -1e-12*surface.Radius {
				return setting.Bad(key, "puts ID %d at the start %.9g beneath the surface of ID %d; positions count from its centre", m.id(body), -height, m.id(other))
			}
			m.impacts = append(m.impacts, events.NewImpact(body, other, surface))
		}
	}
	return nil
}

func (m *mission) configureOutput(o *Options) (err error) {
	out := setting.Or(o.Output, Output{})
	if out.About != nil && out.ElementsEvery == nil {
		return setting.Bad("orbit.output.about", "has no effect without orbit.output.elements_every")
	}
	if m.log.about, err = m.massiveBody("orbit.output.about", out.About); err != nil {
		return err
	}
	if slices.Equal(m.system.Craft, []int{m.log.about}) {
		return setting.Bad("orbit.output.about", "names the only followed body")
	}
	names := [2]string{"orbit.output.elements_every", "orbit.output.track_every"}
	for i, every := range [2]*float64{out.ElementsEvery, out.TrackEvery} {
		if every == nil {
			continue
		}
		if err := setting.Positive(names[i], every); err != nil {
			return err
		}
		if rows := math.Abs(m.setup.Span) / *every * float64(len(m.system.Craft)); rows > maxRows {
			return setting.Bad(names[i], "would give %.3g rows, above the limit of %d", rows, maxRows)
		}
		m.log.every[i] = *every
	}
	if out.TrackEvery != nil {
		return m.requirePlanet(names[1])
	}
	return nil
}
