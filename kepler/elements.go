package kepler

import (
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Elements are the classical elements of an orbit, referred to the x-y plane and
// the x axis. A radial orbit has eccentricity 1 and a finite semi-major axis.
//
// Near e = 1 they hold the pericentre distance a(1 − e) to fewer digits than a
// state does, so move states with [Propagate] rather than through elements.
type Elements struct {
	SemiMajorAxis float64 // negative for a hyperbola
	Eccentricity  float64
	Inclination   float64 // from 0 to π
	Node          float64 // longitude of the ascending node, Ω
	Pericentre    float64 // argument of pericentre, ω
	MeanAnomaly   float64 // negative before pericentre
}

// rounding is the eccentricity, or the tilt, that a state's last digits can give a circle in the x-y plane.
const rounding = 0x1p-48

// ElementsOf returns the osculating elements of a state, for mu > 0 and pos ≠ 0.
//
// Node and Pericentre lie in [0, 2π), and an ellipse's MeanAnomaly in [−π, π].
// An orbit in the x-y plane has Node 0, and a circle has Pericentre 0, both to
// within rounding. A radial orbit is given the least inclined plane. An exact parabola has an infinite
// SemiMajorAxis and MeanAnomaly 0.
func ElementsOf(mu float64, pos, vel [3]float64) Elements {
	r, beta := vec.Norm(pos), universal.ExactBeta(mu, pos, vel).Hi
	eta, momentum := twofold.Dot(pos, vel).Hi, vec.PreciseCross(pos, vel)
	h := vec.Norm(momentum)
	eCos, eSin := h*h/(mu*r)-1, h*eta/(mu*r) // of the true anomaly
	el := Elements{SemiMajorAxis: mu / beta, Eccentricity: math.Hypot(eCos, eSin)}
	var latitude float64
	el.Inclination, el.Node, latitude = orientation(pos, momentum)

	trueAnomaly := math.Atan2(eSin, eCos)
	if el.Eccentricity < rounding {
		el.Eccentricity, trueAnomaly = 0, latitude
	}
	el.Pericentre = positiveAngle(latitude - trueAnomaly)

	// The mean anomaly follows the true one where the pericentre is ill defined,
	// so that their errors cancel, and the radial motion where the orbit is thin.
	sin := eta * math.Sqrt(math.Abs(beta)) / mu // e·sin E or e·sinh H
	gap := math.Abs(beta) * h * h / (mu * mu * (1 + el.Eccentricity))
	switch {
	case el.Eccentricity < 0.5:
		el.MeanAnomaly = MeanFromTrue(el.Eccentricity, trueAnomaly)
	case beta > 0:
		el.Eccentricity = 1 - gap
		el.MeanAnomaly = meanFromEccentric(1, gap, math.Atan2(sin, 1-r*beta/mu))
	default:
		el.Eccentricity = 1 + gap
		el.MeanAnomaly = meanFromEccentric(-1, gap, math.Asinh(sin/el.Eccentricity))
	}
	return el
}

// orientation returns the plane of an orbit, and the angle in it from the node to pos.
func orientation(pos, normal [3]float64) (inclination, node, latitude float64) {
	if normal == [3]float64{} {
		normal = vec.PreciseCross(pos, [3]float64{-pos[1], pos[0], 0})
	}
	if normal == [3]float64{} {
		normal[1] = -1
	}
	tilt := math.Hypot(normal[0], normal[1])
	ascending := [3]float64{1, 0, 0}
	if tilt < rounding*math.Abs(normal[2]) {
		tilt = 0
	} else {
		ascending = [3]float64{-normal[1] / tilt, normal[0] / tilt, 0}
	}
	ahead := vec.Scale(1/vec.Norm(normal), vec.PreciseCross(normal, ascending))
	return math.Atan2(tilt, normal[2]), positiveAngle(math.Atan2(ascending[1], ascending[0])),
		math.Atan2(vec.Dot(pos, ahead), vec.Dot(pos, ascending))
}

func positiveAngle(angle float64) float64 {
	if angle < 0 {
		angle += 2 * math.Pi
	}
	if angle >= 2*math.Pi || angle == 0 { // also turns −0 into 0
		return 0
	}
	return angle
}

// meanFromEccentric is Kepler's equation without cancellation, for an ellipse
// (sign 1) or a hyperbola (sign −1) with gap = |1 − e|.
func meanFromEccentric(sign, gap, anomaly float64) float64 {
	g := universal.Functions(sign, anomaly)
	return gap*g.G1 + g.G3
}

// MeanFromTrue converts a true anomaly to a mean anomaly on an ellipse or a
// hyperbola. It returns NaN for e = 1 and beyond a hyperbola's asymptotes.
func MeanFromTrue(e, trueAnomaly float64) float64 {
	if e == 1 {
		return math.NaN()
	}
	gap := math.Abs(1 - e)
	tangent := math.Sqrt(gap/(1+e)) * math.Tan(trueAnomaly/2)
	if e < 1 {
		return meanFromEccentric(1, gap, 2*math.Atan(tangent))
	}
	return meanFromEccentric(-1, gap, 2*math.Atanh(tangent))
}

// Period returns the orbital period, which is infinite for an unbound orbit.
func (el Elements) Period(mu float64) float64 {
	if el.SemiMajorAxis < 0 {
		return math.Inf(1)
	}
	return 2 * math.Pi * el.SemiMajorAxis * math.Sqrt(el.SemiMajorAxis/mu)
}

// State returns the position and velocity, or says why the elements describe no
// orbit. For an exact parabola, [Propagate] the state at its pericentre instead.
func (el Elements) State(mu float64) (pos, vel [3]float64, err error) {
	if !(mu > 0) || math.IsInf(mu, 0) {
		return pos, vel, fmt.Errorf("an orbit needs a positive, finite mass, but G times the mass is %g", mu)
	}
	if err := el.check(); err != nil {
		return pos, vel, err
	}
	conic := el.unitConic()
	g := el.anomaly(conic.Orbit)
	if !(conic.Radius(g) > 0) {
		return pos, vel, errors.New("the bodies coincide: the orbit is radial and the mean anomaly is 0")
	}
	pos, vel = conic.State(g)
	size := math.Abs(el.SemiMajorAxis)
	return vec.Scale(size, pos), vec.Scale(math.Sqrt(mu/size), vel), nil
}

// anomaly solves Kepler's equation on the unit conic: by rotations, except near
// pericentre, where a thin orbit needs the universal solver's relative accuracy.
func (el Elements) anomaly(orbit universal.Orbit) universal.G {
	mean, solve := el.MeanAnomaly, WithNewton.Hyperbolic
	if orbit.Beta > 0 {
		mean, solve = math.Remainder(mean, 2*math.Pi), WithNewton.Elliptic
	}
	if math.Abs(mean) < 0.5 {
		_, g := orbit.Anomaly(mean)
		return g
	}
	anomaly, _, _ := solve(el.Eccentricity, mean)
	return universal.Functions(orbit.Beta, anomaly)
}

// Sample fills points with positions on an ellipse at equal intervals of time,
// from one pericentre to the next, so that they draw a closed curve.
func (el Elements) Sample(points [][3]float64) error {
	if err := el.check(); err != nil {
		return err
	}
	if el.SemiMajorAxis < 0 {
		return errors.New("a hyperbola has no period to sample")
	}
	contour, err := NewContour(el.Eccentricity, 0)
	if err != nil {
		return err
	}
	conic, anomalies := el.unitConic(), make([]float64, len(points))
	for i := range anomalies {
		anomalies[i] = 2 * math.Pi * float64(i) / float64(max(len(points)-1, 1))
	}
	contour.Anomalies(anomalies, anomalies)
	for i, anomaly := range anomalies {
		pos, _ := conic.State(universal.Functions(1, anomaly))
		points[i] = vec.Scale(el.SemiMajorAxis, pos)
	}
	return nil
}

func (el Elements) check() error {
	a, e := el.SemiMajorAxis, el.Eccentricity
	switch angles := el.Inclination + el.Node + el.Pericentre + el.MeanAnomaly; {
	case a == 0 || math.IsNaN(a) || math.IsInf(a, 0):
		return fmt.Errorf("the semi-major axis must be finite and not zero, not %g", a)
	case !(e >= 0) || math.IsInf(e, 0):
		return fmt.Errorf("the eccentricity must be finite and at least 0, not %g", e)
	case a > 0 && e > 1:
		return fmt.Errorf("eccentricity %g is a hyperbola, which needs a negative semi-major axis, not %g", e, a)
	case a < 0 && e < 1:
		return fmt.Errorf("eccentricity %g is an ellipse, which needs a positive semi-major axis, not %g", e, a)
	case math.IsNaN(angles) || math.IsInf(angles, 0):
		return errors.New("the angles of an orbit must be finite")
	}
	return nil
}

// unitConic returns the orbit scaled to |a| = μ = 1, on which time is the mean
// anomaly and the universal anomaly is the eccentric one.
func (el Elements) unitConic() universal.Conic {
	sinI, cosI := math.Sincos(el.Inclination)
	sinNode, cosNode := math.Sincos(el.Node)
	sin, cos := math.Sincos(el.Pericentre)
	ascending, ahead := [3]float64{cosNode, sinNode, 0}, [3]float64{-cosI * sinNode, cosI * cosNode, sinI}
	gap := math.Abs(1 - el.Eccentricity)
	h := math.Sqrt(gap * (1 + el.Eccentricity))
	return universal.Conic{
		Orbit:  universal.Orbit{Mu: 1, R: gap, Beta: math.Copysign(1, el.SemiMajorAxis)},
		Apse:   vec.Combine(cos, ascending, sin, ahead),
		Across: vec.Combine(-h*sin, ascending, h*cos, ahead),
	}
}
