package stellar

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

const (
	// SolarRadius is in km.
	SolarRadius = 695700

	// Gravity is G in Rsun (km/s)² / Msun.
	Gravity = 1.3271244e11 / SolarRadius

	radiiPerYear = 365.25 * 86400 / SolarRadius // at 1 km/s
	yearlyG      = Gravity * radiiPerYear * radiiPerYear
)

// Motion is a position in Rsun and a velocity.
type Motion struct{ Pos, Vel [3]float64 }

// Orbit is the size and shape of a relative orbit. A hyperbola has a negative axis.
type Orbit struct{ Axis, Ecc float64 }

// OrbitOf returns the orbit of a relative motion about some total mass.
func OrbitOf(relative Motion, mass float64) Orbit {
	gm, r := Gravity*mass, vec.Norm(relative.Pos)
	inverse := 2/r - vec.Dot(relative.Vel, relative.Vel)/gm
	return Orbit{1 / inverse, math.Sqrt(max(0, square(1-r*inverse)+square(vec.Dot(relative.Pos, relative.Vel))*inverse/gm))}
}

// OrbitWithPeriod returns the orbit with a period in days.
func OrbitWithPeriod(days, ecc, mass float64) Orbit {
	return Orbit{math.Cbrt(yearlyG * mass * square(days/365.25/(2*math.Pi))), ecc}
}

// Bound reports whether the orbit is an ellipse.
func (o Orbit) Bound() bool { return o.Axis > 0 && o.Ecc < 1 && !math.IsInf(o.Axis, 0) }

// Period returns that of a bound orbit about some total mass.
func (o Orbit) Period(mass float64) float64 { return 2 * math.Pi / o.frequency(mass) / yearsPerMyr }

// Pericentre returns the least distance.
func (o Orbit) Pericentre() float64 { return o.Axis * (1 - o.Ecc) }

// frequency is the mean motion per year.
func (o Orbit) frequency(mass float64) float64 { return math.Sqrt(yearlyG * mass / cube(o.Axis)) }

// rocheLobe returns the radius of a star's lobe over the separation (Eggleton 1983).
func rocheLobe(own, other float64) float64 {
	x := math.Cbrt(own / other)
	return 0.49 * x * x / (0.6*x*x + math.Log1p(x))
}

// pose is what an orbit's size and shape leave open. Slow changes keep it, so they
// move the stars along the line between them and never turn the plane.
type pose struct {
	centre          Motion
	outward, onward [3]float64 // unit vectors along the separation, and across it
	anomaly         float64    // eccentric
}

// capture takes the orbit and its pose from the stars' motions.
func (b *Binary) capture() {
	first, second := b.motions[0], b.motions[1]
	relative := Motion{vec.Sub(second.Pos, first.Pos), vec.Sub(second.Vel, first.Vel)}
	b.Orbit = OrbitOf(relative, b.mass())
	share := b.Stars[1].Mass / b.mass()
	b.centre = Motion{vec.Add(first.Pos, vec.Scale(share, relative.Pos)), vec.Add(first.Vel, vec.Scale(share, relative.Vel))}

	r := vec.Norm(relative.Pos)
	b.outward = vec.Scale(1/r, relative.Pos)
	for _, along := range [][3]float64{relative.Vel, {1, 0, 0}, {0, 1, 0}} { // a radial orbit has no plane
		across := vec.Cross(vec.Cross(b.outward, along), b.outward)
		if size := vec.Norm(across); size > 1e-12*vec.Norm(along) {
			b.onward = vec.Scale(1/size, across)
			break
		}
	}
	b.anomaly = math.Pi
	if b.Bound() {
		b.anomaly = math.Atan2(vec.Dot(relative.Pos, relative.Vel)/math.Sqrt(Gravity*b.mass()*b.Axis), 1-r/b.Axis)
	}
}

// Motions returns those of the two stars, in the frame in which they were given.
// They have not travelled: evolution changes the orbit, and leaves the phase.
func (b *Binary) Motions() [2]Motion {
	if !b.Paired {
		return b.motions
	}
	sin, cos := math.Sincos(b.anomaly)
	r := b.Axis * (1 - b.Ecc*cos)
	speed := math.Sqrt(Gravity*b.mass()*b.Axis) / r
	vel := vec.Add(vec.Scale(speed*b.Ecc*sin, b.outward), vec.Scale(speed*math.Sqrt(1-b.Ecc*b.Ecc), b.onward))
	var motions [2]Motion
	for k, share := range [2]float64{-b.Stars[1].Mass / b.mass(), b.Stars[0].Mass / b.mass()} {
		motions[k] = Motion{vec.Add(b.centre.Pos, vec.Scale(share*r, b.outward)), vec.Add(b.centre.Vel, vec.Scale(share, vel))}
	}
	return motions
}

// drawPhase moves the stars to a moment of the orbit that depends on a star's seed.
func (b *Binary) drawPhase(s *Star) {
	mean := 2 * math.Pi * s.random(phaseStream).Float64()
	b.anomaly = invert(func(x float64) float64 { return x - b.Ecc*math.Sin(x) }, mean, 0, 2*math.Pi)
}
