package orbit

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/integrators/internal/orbit/geometry"
	"github.com/firn-nbody/firn/internal/files/setting"
)

// WGS 84 and IAU 2012 B2 and 2015 B3, in SI.
const (
	earthGM         = 3.986004418e14
	earthRadius     = 6378137.0
	earthFlattening = 1 / 298.257223563
	earthRate       = 7.292115e-5
	sunRadius       = 6.957e8
	irradiance      = 1361.0
	au              = 149597870700.0
	lightSpeed      = 299792458.0
)

func (m *mission) configurePlanet(o *Options) error {
	p, units := o.Planet, m.setup.Units
	if p == nil {
		return nil
	}
	planet := &m.system.Planet
	if p.Preset != nil {
		if err := cmp.Or(setting.OneOf("orbit.planet.preset", *p.Preset, []string{"earth"}), m.requireScale("orbit.planet.preset")); err != nil {
			return err
		}
		if _, err := m.centreGM("orbit.planet.preset", earthGM); err != nil {
			return err
		}
		planet.Ellipsoid = geometry.Ellipsoid{Radius: earthRadius / units.Metres, Flattening: earthFlattening}
		planet.Rate = earthRate * units.Metres / units.MetresPerSecond
	} else if p.Radius == nil {
		return setting.Bad("orbit.planet", "needs a radius or a preset")
	}
	planet.Radius, planet.Flattening = setting.Or(p.Radius, planet.Radius), setting.Or(p.Flattening, planet.Flattening)
	planet.Angle = math.Mod(p.Angle, 360) * math.Pi / 180
	if p.Day != nil {
		if planet.Rate = 0; *p.Day != 0 {
			planet.Rate = 2 * math.Pi / *p.Day
		}
	}
	if !(math.Abs(planet.Rate)*m.time < 1e9) {
		return setting.Bad("orbit.planet.day", "is too short beside the orbit, at %g", setting.Or(p.Day, 0))
	}
	return cmp.Or(setting.Positive("orbit.planet.radius", p.Radius),
		setting.Within("orbit.planet.flattening", p.Flattening, 0, geometry.MaxFlattening),
		setting.Within("orbit.planet.angle", &p.Angle, -1e9, 1e9))
}

// centreGM converts a GM from SI, and refuses one that cannot be the centre's.
func (m *mission) centreGM(key string, si float64) (float64, error) {
	units, centre := m.setup.Units, m.system.Centre
	gm := si / (units.Metres * units.MetresPerSecond * units.MetresPerSecond)
	if own := m.system.GM[centre]; !(math.Abs(own/gm-1) < 0.005) {
		return 0, setting.Bad(key, "describes a body with GM = %.9g, but the centre, ID %d, has %.9g; check its mass, the units and orbit.centre", gm, m.id(centre), own)
	}
	return gm, nil
}

func (m *mission) requirePlanet(key string) error {
	if m.system.Planet.Radius == 0 {
		return setting.Bad(key, "needs the table [orbit.planet], such as with preset = \"earth\"")
	}
	return nil
}

func (m *mission) configureSpheres(o *Options) error {
	if len(o.Spheres) > maxMatrixBodies {
		return setting.Bad("orbit.spheres", "lists more than the limit of %d bodies", maxMatrixBodies)
	}
	for i, sphere := range o.Spheres {
		key := element("orbit.spheres", i, "id")
		body, err := m.body(key, sphere.ID)
		if err = cmp.Or(err, setting.Positive(element("orbit.spheres", i, "radius"), &sphere.Radius)); err != nil {
			return err
		}
		if body == m.system.Centre {
			return setting.Bad(key, "names the centre, whose size belongs in [orbit.planet]; or choose another orbit.centre")
		}
		if m.radius(body) > 0 {
			return setting.Bad(key, "names the ID %d a second time", sphere.ID)
		}
		m.spheres = append(m.spheres, forces.Sphere{Body: body, Radius: sphere.Radius})
	}
	return nil
}

// radius returns a body's equatorial radius, or zero.
func (m *mission) radius(body int) float64 {
	for _, sphere := range m.spheres {
		if sphere.Body == body {
			return sphere.Radius
		}
	}
	if body == m.system.Centre {
		return m.system.Planet.Radius
	}
	return 0
}
