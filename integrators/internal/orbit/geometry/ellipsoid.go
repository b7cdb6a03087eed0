// Package geometry holds the closed forms that orbit propagation needs: geodetic
// coordinates, shadows, the B-plane and Lambert's problem.
package geometry

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// MaxFlattening is the flattest ellipsoid for which Locate is known to converge.
const MaxFlattening = 0.5

// Ellipsoid is an oblate spheroid about the z axis.
type Ellipsoid struct {
	Radius     float64 // at the equator
	Flattening float64
}

// Locate returns the height of a point above the surface, and the surface's
// normal beneath it, which is also the gradient of the height.
func (e Ellipsoid) Locate(pos xyz.Vec) (height float64, normal xyz.Vec) {
	if e.Flattening == 0 {
		return pos.Norm() - e.Radius, pos.Unit()
	}
	squash := 1 - e.Flattening
	focal := e.Radius * (1 - squash*squash)
	axial := math.Sqrt(pos.X*pos.X + pos.Y*pos.Y)

	// Bowring's iteration, on the cosine and sine of the reduced latitude.
	cosReduced, sinReduced := direction(squash*axial, pos.Z)
	var cos, sin float64
	for range 12 {
		cos, sin = direction(max(0, axial-focal*cosReduced*cosReduced*cosReduced),
			pos.Z+focal/squash*sinReduced*sinReduced*sinReduced)
		cosNext, sinNext := direction(cos, squash*sin)
		change := math.Abs(cosNext-cosReduced) + math.Abs(sinNext-sinReduced)
		if cosReduced, sinReduced = cosNext, sinNext; change < 1e-8 {
			break
		}
	}
	east, north := direction(pos.X, pos.Y)
	height = (axial-e.Radius*cosReduced)*cos + (pos.Z-e.Radius*squash*sinReduced)*sin
	return height, xyz.Vec{X: cos * east, Y: cos * north, Z: sin}
}

func direction(x, y float64) (cos, sin float64) {
	if length := math.Sqrt(x*x + y*y); length > 0 {
		return x / length, y / length
	}
	return 1, 0
}

// Geodetic returns the latitude and east longitude in radians, and the height,
// of a point in the planet's own frame.
func (e Ellipsoid) Geodetic(pos xyz.Vec) (latitude, longitude, height float64) {
	height, normal := e.Locate(pos)
	return math.Atan2(normal.Z, math.Hypot(normal.X, normal.Y)), math.Atan2(pos.Y, pos.X), height
}
