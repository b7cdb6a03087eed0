// Package sky converts between the frame of a galaxy and what an observer at the Sun
// sees. Lengths are in pc, speeds in km/s and angles in degrees.
//
// The frame is astropy's Galactocentric one: the Sun is on the negative x axis and moves
// along y, and z points to the north Galactic pole. So the Galaxy turns clockwise.
package sky

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

const (
	degree = math.Pi / 180

	// speedPerMotion is the speed of 1 mas/yr at 1 pc.
	speedPerMotion = 149597870.7 / (365.25 * 86400) / 1000
)

// Sun is the observer.
type Sun struct {
	Distance, Height float64 // from the centre, and above the plane
	Velocity         [3]float64
}

// Sight is a place and a motion in the ICRS. Proper motions are in mas/yr, and that in
// right ascension includes the cosine of the declination.
type Sight struct {
	RA, Dec, Distance           float64
	PMRA, PMDec, RadialVelocity float64
}

// Frame converts for one observer.
type Frame struct {
	pos, vel [3]float64
	axes     [3][3]float64 // the galaxy's, in the ICRS
}

// basis returns the directions to a point of the sky, and to its east and north.
func basis(ra, dec float64) [3][3]float64 {
	sinRA, cosRA := math.Sincos(ra * degree)
	sinDec, cosDec := math.Sincos(dec * degree)
	return [3][3]float64{{cosDec * cosRA, cosDec * sinRA, sinDec}, {-sinRA, cosRA, 0}, {-sinDec * cosRA, -sinDec * sinRA, cosDec}}
}

func turn(a, b [3]float64, angle float64) (turnedA, turnedB [3]float64) {
	sin, cos := math.Sincos(angle)
	return vec.Combine(cos, a, sin, b), vec.Combine(cos, b, -sin, a)
}

func project(axes *[3][3]float64, x [3]float64) [3]float64 {
	return [3]float64{vec.Dot(axes[0], x), vec.Dot(axes[1], x), vec.Dot(axes[2], x)}
}

func compose(axes *[3][3]float64, parts [3]float64) [3]float64 {
	return vec.Combine(1, vec.Combine(parts[0], axes[0], parts[1], axes[1]), parts[2], axes[2])
}

// Frame returns the Sun's frame.
func (s Sun) Frame() *Frame {
	const centreRA, centreDec, planeAngle = 266.4051, -28.936175, 58.5986320306
	axes, tilt := basis(centreRA, centreDec), math.Asin(s.Height/s.Distance)
	axes[1], axes[2] = turn(axes[1], axes[2], planeAngle*degree)
	axes[0], axes[2] = turn(axes[0], axes[2], tilt)
	return &Frame{[3]float64{-s.Distance * math.Cos(tilt), 0, s.Height}, s.Velocity, axes}
}

// Place returns the position and velocity of what is seen.
func (f *Frame) Place(s Sight) (x, v [3]float64) {
	local, across := basis(s.RA, s.Dec), speedPerMotion*s.Distance
	motion := compose(&local, [3]float64{s.RadialVelocity, across * s.PMRA, across * s.PMDec})
	return vec.Combine(1, f.pos, s.Distance, project(&f.axes, local[0])), vec.Add(f.vel, project(&f.axes, motion))
}

// See undoes Place.
func (f *Frame) See(x, v [3]float64) Sight {
	x = compose(&f.axes, vec.Sub(x, f.pos))
	s := Sight{Distance: vec.Norm(x)}
	s.RA, s.Dec = angles(x)
	local := basis(s.RA, s.Dec)
	motion, across := project(&local, compose(&f.axes, vec.Sub(v, f.vel))), speedPerMotion*s.Distance
	s.RadialVelocity, s.PMRA, s.PMDec = motion[0], motion[1]/across, motion[2]/across
	return s
}

func angles(x [3]float64) (longitude, latitude float64) {
	return math.Mod(math.Atan2(x[1], x[0])/degree+360, 360), math.Atan2(x[2], math.Hypot(x[0], x[1])) / degree
}

// Galactic returns the Galactic longitude and latitude, as the Hipparcos and Gaia catalogues define them.
func (s Sight) Galactic() (l, b float64) {
	const poleRA, poleDec, node = 192.85948, 27.12825, 32.93192
	pole := basis(poleRA, poleDec)
	centre, ahead := turn(pole[1], pole[2], -node*degree)
	return angles(project(&[3][3]float64{centre, ahead, pole[0]}, basis(s.RA, s.Dec)[0]))
}
