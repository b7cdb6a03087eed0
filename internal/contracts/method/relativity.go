package method

import "math"

// Radiator is an Integrator that follows Setup.Relativity.
type Radiator interface {
	// Taken returns the Newtonian energy that the post-Newtonian terms have taken away
	// since its start, in the state that StateAt has just written.
	Taken() float64
}

func (m mirror) Taken() float64 {
	if inner, ok := m.Integrator.(Radiator); ok {
		return inner.Taken()
	}
	return 0
}

// TidalRadius returns the distance at which a black hole tears a star apart.
func TidalRadius(starRadius, starMass, holeMass float64) float64 {
	if starMass == 0 {
		return 0
	}
	return starRadius * math.Cbrt(holeMass/starMass)
}

// ContactDistance returns the distance at which two bodies touch, given a Setup's Radii and Holes.
// A black hole meets a star at the tidal radius, whatever the star's own.
func ContactDistance(radii, gm []float64, holes []bool, a, b int) float64 {
	if holes == nil || holes[a] == holes[b] {
		return radii[a] + radii[b]
	}
	if holes[b] {
		a, b = b, a
	}
	return max(TidalRadius(radii[b], gm[b], gm[a]), radii[a]*(1+gm[b]/gm[a]))
}
