package field

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/sky"
	"github.com/firn-nbody/firn/nbody"
)

// Orbit is the table [field.orbit]: the offset of the initial conditions from
// the centre of the field. Runs stay in the field's inertial frame.
type Orbit struct {
	Radius     *float64  `toml:"radius,omitempty" unit:"length" doc:"Start on the x axis at this distance, on a circular orbit."`
	Pericentre *float64  `toml:"pericentre,omitempty" unit:"length" doc:"Makes radius the apocentre of an eccentric orbit."`
	Position   []float64 `toml:"position,omitempty" unit:"length" doc:"Start here, instead of radius."`
	Velocity   []float64 `toml:"velocity,omitempty" unit:"velocity" doc:"Goes with position."`

	RA             *float64 `toml:"ra,omitempty" unit:"degrees" doc:"Start where the Sun sees this right ascension (ICRS), instead; needs the next five keys."`
	Dec            *float64 `toml:"dec,omitempty" unit:"degrees" doc:"Declination."`
	Distance       *float64 `toml:"distance,omitempty" unit:"length" doc:"From the Sun."`
	PMRA           *float64 `toml:"pmra,omitempty" unit:"mas/yr" doc:"Proper motion in right ascension, times cos dec."`
	PMDec          *float64 `toml:"pmdec,omitempty" unit:"mas/yr" doc:"Proper motion in declination."`
	RadialVelocity *float64 `toml:"radial_velocity,omitempty" unit:"velocity" doc:"Heliocentric."`

	Ago *float64 `toml:"ago,omitempty" default:"0" unit:"time" doc:"Start this long before the place given, on the orbit that is there at time.start + ago."`
}

const orbitTable = "field.orbit"

func (o *Orbit) validate() error {
	if o == nil {
		return nil
	}
	seen := setting.Given{
		"ra": o.RA != nil, "dec": o.Dec != nil, "distance": o.Distance != nil,
		"pmra": o.PMRA != nil, "pmdec": o.PMDec != nil, "radial_velocity": o.RadialVelocity != nil,
	}
	placed := setting.Given{"position": o.Position != nil, "velocity": o.Velocity != nil}
	ago := setting.Within(orbitTable+".ago", o.Ago, 0, setting.Largest)
	switch {
	case o.Radius != nil:
		return cmp.Or(
			placed.Refuse(orbitTable, "cannot be combined with radius"),
			seen.Refuse(orbitTable, "cannot be combined with radius"),
			setting.Positive(orbitTable+".radius", o.Radius),
			setting.Within(orbitTable+".pericentre", o.Pericentre, setting.Smallest, *o.Radius),
			ago,
		)
	case len(seen.Names()) > 0:
		placed["pericentre"] = o.Pericentre != nil
		for name, given := range seen {
			seen[name] = !given
		}
		return cmp.Or(
			placed.Refuse(orbitTable, "cannot be combined with a place on the sky"),
			seen.Refuse(orbitTable, "is required by a place on the sky"),
			setting.Within(orbitTable+".ra", o.RA, 0, 360),
			setting.Within(orbitTable+".dec", o.Dec, -90, 90),
			setting.Positive(orbitTable+".distance", o.Distance),
			setting.Within(orbitTable+".pmra", o.PMRA, -1e6, 1e6),
			setting.Within(orbitTable+".pmdec", o.PMDec, -1e6, 1e6),
			setting.Within(orbitTable+".radial_velocity", o.RadialVelocity, -3e5, 3e5),
			ago,
		)
	case o.Position == nil || o.Velocity == nil:
		return setting.Bad(orbitTable, "needs either radius, or position and velocity, or a place on the sky")
	}
	return cmp.Or(
		setting.Given{"pericentre": o.Pericentre != nil}.Refuse(orbitTable, "goes with radius, not with position"),
		setting.Vector(orbitTable+".position", o.Position),
		setting.Vector(orbitTable+".velocity", o.Velocity),
		ago,
	)
}

// Start returns what to add to the initial positions and velocities: zero without an
// orbit. The way back by ago has the friction of a satellite of constant mass.
func (m *Model) Start(s Satellite) (x, v [3]float64, err error) {
	o := m.config.Orbit
	if o == nil {
		return x, v, nil
	}
	given := m.start + setting.Or(o.Ago, 0)*m.units.NaturalTime()
	host := external.At(m.host(era(given, m.direction)), given)
	switch {
	case host == nil:
		return x, v, setting.Bad(orbitTable, "needs a field: set field.preset or add [[field.components]]")
	case o.Radius != nil:
		x, v, err = o.apocentre(host)
	case o.RA != nil:
		parsec, speed := astroIn(m.units)
		x, v = m.config.Observer(m.units).Frame().Place(sky.Sight{
			RA: *o.RA, Dec: *o.Dec, Distance: *o.Distance / parsec, PMRA: *o.PMRA, PMDec: *o.PMDec, RadialVelocity: *o.RadialVelocity / speed,
		})
		x, v = vec.Scale(parsec, x), vec.Scale(speed, v)
	default:
		x, v = [3]float64(o.Position), [3]float64(o.Velocity)
	}
	if err := cmp.Or(err, m.Covers(given), m.Covers(m.start)); err != nil {
		return x, v, err
	}
	if !m.config.HasFriction() {
		s = Satellite{}
	}
	start, arrived := m.follow(Probe{given, x, v}, m.start, s)
	if !arrived || !vec.Finite(start.Pos[:]) {
		return x, v, setting.Bad(orbitTable+".ago", "is too long: the orbit cannot be followed back so far")
	}
	return start.Pos, start.Vel, nil
}

func (o *Orbit) apocentre(f nbody.Field) (x, v [3]float64, err error) {
	outer := *o.Radius
	inner := setting.Or(o.Pericentre, outer)
	x[0] = outer
	if inner < outer*(1-1e-8) { // energy and angular momentum agree at both turning points
		v[1] = inner * math.Sqrt(2*(f.Potential(x)-f.Potential([3]float64{inner}))/((outer-inner)*(outer+inner)))
	} else {
		var acc [1][3]float64
		f.Acceleration([][3]float64{x}, acc[:])
		v[1] = math.Sqrt(-outer * acc[0][0])
	}
	if !(v[1] > 0) {
		return x, v, setting.Bad(orbitTable+".radius", "has no orbit: the field does not pull inwards at %v", outer)
	}
	return x, v, nil
}

// Host returns the field without the cluster's gas, as it stands at the start. It may be nil.
func (m *Model) Host() nbody.Field { return external.At(m.host(era(m.start, m.direction)), m.start) }

// PullAtStart returns the inward acceleration, by distance, of the components that are centred on the
// cluster just before the run starts. Those that are not round count as they are in the plane.
func (m *Model) PullAtStart() func(radius float64) float64 {
	before := era(m.start, -m.direction)
	return func(radius float64) (pull float64) {
		at := vector{x: series{c0: radius}}
		if m.config.Orbit == nil {
			pull -= m.static.acceleration(m.start, at).x.c0
		}
		for _, p := range m.parts {
			if factor, present := p.strength(m.start, before); present && p.own {
				pull -= factor.c0 * p.acceleration(m.start, at).x.c0
			}
		}
		return pull
	}
}
