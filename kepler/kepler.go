// Package kepler solves the two-body problem: it moves a state along any conic,
// converts between states and orbital elements, and solves Kepler's equation.
//
// Positions and velocities are those of one body relative to the other, mu is G
// times the sum of their masses, and angles are in radians.
package kepler

import "github.com/firn-nbody/firn/internal/maths/universal"

// Propagate returns the position and velocity after a time dt of either sign.
//
// It uses universal variables, so ellipses, parabolas, hyperbolas and radial
// orbits are all followed to round-off, over as many as 10¹⁵ periods. A radial
// orbit rebounds from the centre, as the limit of thin ellipses does. With mu = 0
// the motion is uniform. The results are NaN if mu is negative, pos is zero or an
// argument is not finite. It does not allocate.
func Propagate(mu float64, pos, vel [3]float64, dt float64) (newPos, newVel [3]float64) {
	return universal.Propagate(mu, pos, vel, dt)
}

// Increment returns what [Propagate] adds to pos and vel. The changes keep their
// digits however short the step, as compensated summation needs.
func Increment(mu float64, pos, vel [3]float64, dt float64) (dPos, dVel [3]float64) {
	return universal.Increment(mu, pos, vel, dt)
}
