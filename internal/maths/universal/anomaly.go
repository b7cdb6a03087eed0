package universal

import "math"

// Orbit holds the scalars of Kepler's equation about one point of an orbit.
type Orbit struct {
	Mu   float64 // G times the total mass
	R    float64 // |x|
	Eta  float64 // x·v
	Beta float64 // 2μ/r − v², which is μ/a
}

// NewOrbit returns the orbit through a relative position and velocity.
func NewOrbit(mu float64, pos, vel [3]float64) Orbit { return orbitThrough(mu, &pos, &vel) }

// The usual path passes vectors by pointer: copying them costs as much as the solution.
func orbitThrough(mu float64, pos, vel *[3]float64) Orbit {
	r := math.Sqrt(dot(pos, pos))
	return Orbit{Mu: mu, R: r, Eta: dot(pos, vel), Beta: 2*mu/r - dot(vel, vel)}
}

func dot(a, b *[3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

// combine sets out to s·a + t·b.
func combine(out *[3]float64, s float64, a *[3]float64, t float64, b *[3]float64) {
	out[0], out[1], out[2] = s*a[0]+t*b[0], s*a[1]+t*b[1], s*a[2]+t*b[2]
}

// Time returns the time taken to reach the anomaly at which g was evaluated.
func (o Orbit) Time(g G) float64 { return o.R*g.G1 + o.Eta*g.G2 + o.Mu*g.G3 }

// Radius returns the distance at that anomaly.
func (o Orbit) Radius(g G) float64 { return o.R*g.G0 + o.Eta*g.G1 + o.Mu*g.G2 }

// Anomaly solves Kepler's equation Time(g) = dt, for dt of either sign, and
// returns the anomaly with its functions. They are NaN if there is no solution.
//
// The equation itself cancels on a hyperbola that comes from afar and passes its
// pericentre within dt. Propagate, Increment and Deflection avoid that.
func (o Orbit) Anomaly(dt float64) (s float64, g G) {
	if !o.passesHalfPeriod(dt) {
		return o.solve(dt)
	}
	period := 2 * math.Pi * o.Mu / (o.Beta * math.Sqrt(o.Beta))
	rest := math.Remainder(dt, period)
	s, g = o.solve(rest)
	g.G3 += (dt - rest) / o.Mu
	return s + (dt-rest)*o.Beta/o.Mu, g
}

func (o Orbit) passesHalfPeriod(dt float64) bool {
	scaled := dt * o.Beta
	return scaled*scaled*o.Beta > math.Pi*math.Pi*o.Mu*o.Mu
}

// solve is Anomaly within half a period.
func (o Orbit) solve(dt float64) (float64, G) {
	switch {
	case dt == 0:
		return 0, G{G0: 1}
	case dt < 0:
		o.Eta = -o.Eta
		s, g := o.solveForwards(-dt)
		return -s, G{g.G0, -g.G1, g.G2, -g.G3}
	}
	return o.solveForwards(dt)
}

// solveForwards is Halley's iteration inside a bracket, which always exists
// because time grows with s. It bisects when the iteration stops gaining.
func (o Orbit) solveForwards(dt float64) (float64, G) {
	const (
		maxIterations = 300
		small         = 1e-6 // Halley's error is the cube of this
	)
	zeta := o.Mu - o.Beta*o.R
	s := o.guess(dt)
	lo, hi, previous := 0.0, math.Inf(1), math.Inf(1)
	for i := 0; i < maxIterations && s >= 0; i++ {
		g := Functions(o.Beta, s)
		// Rounding Time(g) before dt is taken off would bias the last shift, and the energy.
		excess, r := math.FMA(o.R, g.G1, -dt)+(o.Eta*g.G2+o.Mu*g.G3), o.Radius(g)
		newton, bend := -excess/r, (o.Eta*g.G0+zeta*g.G1)/r
		ds := newton / max(1+newton*bend/2, 0.5)
		if size := math.Abs(newton); size <= small*s && size*math.Abs(bend) <= small &&
			size*size*(math.Abs(o.Beta)+o.Mu/r) <= small*small && r > 0 {
			return s + ds, g.shifted(o.Beta, ds)
		}
		if excess < 0 {
			lo = s
		} else { // an overflow counts as too far
			hi = s
		}
		next := s + ds
		if hi > math.MaxFloat64 {
			if !(ds > 0 && ds < s) {
				next = 2 * s
			}
		} else if !(next > lo && next < hi && math.Abs(ds) < previous/2) {
			next = (lo + hi) / 2
		}
		if next == lo || next == hi {
			return s, g
		}
		s, previous = next, math.Abs(next-s)
	}
	nan := math.NaN()
	return nan, G{nan, nan, nan, nan}
}

// guess estimates the anomaly after dt > 0.
func (o Orbit) guess(dt float64) float64 {
	s := dt / o.R
	first, second := o.Eta*s/o.R, (o.Mu/o.R-o.Beta)*s*s
	if math.Abs(first) < 0.5 && math.Abs(second) < 1 {
		return s * (1 - first/2 + first*first/2 - second/6) // the inverted series
	}
	s = min(s, math.Cbrt(6*dt/o.Mu))
	if o.Beta >= 0 {
		return max(s, dt*o.Beta/o.Mu)
	}
	// Far along a hyperbola, time grows exponentially.
	root := math.Sqrt(-o.Beta)
	if growth := -2 * o.Beta * dt / (o.R*root + o.Eta + o.Mu/root); growth > 2 {
		return min(s, math.Log(growth+1)/root)
	}
	return s
}
