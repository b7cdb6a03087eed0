package geometry

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Lambert returns the velocity at from of the Kepler orbit that is at to after
// dt, within one revolution. Its angular momentum lies on the side of sense,
// which also gives the plane where the two ends are in line with the centre.
func Lambert(gm float64, from, to xyz.Vec, dt float64, sense xyz.Vec) (xyz.Vec, bool) {
	if dt < 0 {
		vel, ok := Lambert(gm, from, to, -dt, sense.Scale(-1))
		return vel.Scale(-1), ok
	}
	outward, angle := from.Unit(), from.Angle(to)
	normal := outward.Cross(to.Unit())
	switch {
	case normal.Norm() < 1e-10:
		normal = sense
	case normal.Dot(sense) < 0:
		normal, angle = normal.Scale(-1), 2*math.Pi-angle
	}
	r1, r2 := from.Norm(), to.Norm()
	sin, cos := math.Sincos(angle / 2)
	a := math.Sqrt(2*r1*r2) * cos

	// The time of flight grows with z, the square of the change in eccentric anomaly.
	var y, w, time float64
	lo, hi := -4000.0, 4*math.Pi*math.Pi
	for range 100 {
		z := (lo + hi) / 2
		g := universal.Functions(z, 1)
		w = g.G1 / math.Sqrt(g.G2)
		y = r1 + r2 - a*w
		time = (math.Pow(y/g.G2, 1.5)*g.G3 + a*math.Sqrt(y)) / math.Sqrt(gm)
		if time > dt {
			hi = z
		} else { // also where y is negative
			lo = z
		}
	}
	speed := math.Sqrt(gm / y)
	vel := outward.Scale(speed*(a/r1-w)).Plus(speed*math.Sqrt(2*r2/r1)*sin, normal.Cross(outward).Unit())
	return vel, math.Abs(time-dt) < 1e-6*dt
}
