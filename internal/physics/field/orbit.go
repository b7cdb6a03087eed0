package field

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/nbody"
)

// Orbit is the table [field.orbit]: the offset of the initial conditions from
// the centre of the field. Runs stay in the field's inertial frame.
type Orbit struct {
	Radius     *float64  `toml:"radius,omitempty" unit:"length" doc:"Start on the x axis at this distance, on a circular orbit."`
	Pericentre *float64  `toml:"pericentre,omitempty" unit:"length" doc:"Makes radius the apocentre of an eccentric orbit."`
	Position   []float64 `toml:"position,omitempty" unit:"length" doc:"Start here, instead of radius."`
	Velocity   []float64 `toml:"velocity,omitempty" unit:"velocity" doc:"Goes with position."`
}

const orbitTable = "field.orbit"

func (o *Orbit) validate() error {
	switch {
	case o == nil:
		return nil
	case o.Radius != nil:
		return cmp.Or(
			setting.Given{"position": o.Position != nil, "velocity": o.Velocity != nil}.Refuse(orbitTable, "cannot be combined with radius"),
			setting.Positive(orbitTable+".radius", o.Radius),
			setting.Within(orbitTable+".pericentre", o.Pericentre, setting.Smallest, *o.Radius),
		)
	case o.Position == nil || o.Velocity == nil:
		return setting.Bad(orbitTable, "needs either radius, or position and velocity")
	}
	return cmp.Or(
		setting.Given{"pericentre": o.Pericentre != nil}.Refuse(orbitTable, "goes with radius, not with position"),
		setting.Vector(orbitTable+".position", o.Position),
		setting.Vector(orbitTable+".velocity", o.Velocity),
	)
}

// Start returns what to add to the initial positions and velocities: zero for a nil orbit.
func (o *Orbit) Start(f nbody.Field) (x, v [3]float64, err error) {
	if err := o.validate(); err != nil || o == nil {
		return x, v, err
	}
	if f == nil {
		return x, v, setting.Bad(orbitTable, "needs a field: set field.preset or add [[field.components]]")
	}
	if o.Radius == nil {
		return [3]float64(o.Position), [3]float64(o.Velocity), nil
	}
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
