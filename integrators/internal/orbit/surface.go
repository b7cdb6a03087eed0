package orbit

import (
	"cmp"

	"github.com/firn-nbody/firn/integrators/internal/orbit/atmosphere"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/files/setting"
)

func (m *mission) configureDrag(o *Options) error {
	d := o.Drag
	if d == nil {
		return nil
	}
	setting.Default(&d.Coefficient, 2.2)
	err := cmp.Or(m.requireScale("orbit.drag"), m.requirePlanet("orbit.drag"), m.requireLight("orbit.drag", m.system.Craft),
		setting.Within("orbit.drag.area_to_mass", &d.AreaToMass, 1e-12, 1e4), setting.Within("orbit.drag.coefficient", d.Coefficient, 1e-3, 100))
	if err != nil {
		return err
	}
	air, err := d.air()
	metres := m.setup.Units.Metres
	m.system.Drag = &forces.Drag{Air: air, Kilometres: metres / 1e3, Factor: *d.Coefficient * d.AreaToMass * metres / 2}
	return err
}

func (d *Drag) air() (atmosphere.Profile, error) {
	others := setting.Given{"density": d.Density != nil, "height": d.Height != nil, "scale_height": d.ScaleHeight != nil}
	switch {
	case d.Path != nil:
		others["table"] = d.Table != nil
		if err := others.Refuse("orbit.drag", "cannot be given with path"); err != nil {
			return nil, err
		}
		return readFile("orbit.drag.path", *d.Path, atmosphere.Read)
	case d.Table != nil:
		var heights, densities []float64
		for _, row := range d.Table {
			heights, densities = append(heights, row[0]), append(densities, row[1])
		}
		air, err := atmosphere.Tabulated(heights, densities)
		if err != nil {
			return nil, setting.Bad("orbit.drag.table", "is at fault in %v", err)
		}
		return air, others.Refuse("orbit.drag", "cannot be given with table")
	case d.Density == nil || d.ScaleHeight == nil:
		return nil, setting.Bad("orbit.drag", "needs density and scale_height, or a table, or the path of one")
	}
	setting.Default(&d.Height, 0)
	return atmosphere.Exponential{Density: *d.Density, Height: *d.Height, ScaleHeight: *d.ScaleHeight}, cmp.Or(
		setting.Within("orbit.drag.density", d.Density, setting.Smallest, 1e4), setting.Within("orbit.drag.height", d.Height, -1e6, 1e6),
		setting.Within("orbit.drag.scale_height", d.ScaleHeight, 0.1, setting.Largest))
}

func (m *mission) configureSunlight(o *Options) error {
	r, units, shadows := o.Radiation, m.setup.Units, o.Events != nil && o.Events.Shadow
	switch {
	case r == nil && !shadows && o.Sun == nil:
		return nil
	case r == nil && !shadows:
		return setting.Bad("orbit.sun", "has no effect without [orbit.radiation] or orbit.events.shadow")
	case o.Sun == nil:
		return setting.Bad("orbit", "needs sun, the ID of the Sun, for radiation pressure or shadows")
	}
	sun, err := m.massiveBody("orbit.sun", o.Sun)
	if err != nil {
		return err
	}
	light := &forces.Sunlight{Sun: forces.Sphere{Body: sun, Radius: m.radius(sun)}}
	if light.Sun.Radius == 0 {
		if err := m.requireScale("orbit.sun"); err != nil {
			return explain(err, ", or give the Sun a radius in [[orbit.spheres]]")
		}
		light.Sun.Radius = sunRadius / units.Metres
	}
	for _, body := range m.bodiesWhere(func(body int) bool { return body != sun && m.radius(body) > 0 }) {
		light.Occulters = append(light.Occulters, forces.Sphere{Body: body, Radius: m.radius(body)})
	}
	if len(light.Occulters) == 0 && (shadows || sun != m.system.Centre) {
		return setting.Bad("orbit.sun", "needs [orbit.planet] or [[orbit.spheres]], or nothing casts a shadow")
	}
	if m.system.Sunlight = light; r == nil {
		return nil
	}
	setting.Default(&r.Coefficient, 1)
	setting.Default(&r.Irradiance, irradiance)
	light.Pressure = *r.Coefficient * r.AreaToMass * *r.Irradiance / lightSpeed * au * au / (units.Metres * units.MetresPerSecond * units.MetresPerSecond)
	return cmp.Or(m.requireScale("orbit.radiation"), m.requireLight("orbit.radiation", m.system.Craft),
		setting.Within("orbit.radiation.area_to_mass", &r.AreaToMass, 1e-12, 1e6), setting.Within("orbit.radiation.coefficient", r.Coefficient, 1e-3, 100),
		setting.Positive("orbit.radiation.irradiance", r.Irradiance))
}
