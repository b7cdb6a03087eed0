package postnewton

import "math"

// Orbit is a bound orbit without its wobbles. It keeps the semi-latus rectum, a(1 − e²),
// which has its digits when e is near 1.
type Orbit struct{ GM, Eta, Axis, Latus float64 }

// Precession returns the rate at which the pericentre advances, to the first order.
func (t *Terms) Precession(o Orbit) float64 {
	if !t.PN1 {
		return 0
	}
	return 3 * math.Sqrt(o.GM/(o.Axis*o.Axis*o.Axis)) * t.Radius(o.GM) / o.Latus
}

// DecayRate returns −(da/dt)/a (Peters 1964).
func (t *Terms) DecayRate(o Orbit) float64 {
	if !t.PN25 {
		return 0
	}
	rate, _ := t.decay(o, max(1-o.Latus/o.Axis, 0))
	return rate
}

// decay returns −d ln a/dt and −d ln p/dt.
func (t *Terms) decay(o Orbit, e2 float64) (axis, latus float64) {
	radius, j2 := t.Radius(o.GM)/o.Axis, o.Latus/o.Axis
	unit := 12.8 * o.Eta * radius * radius * radius * t.C / o.Axis / (j2 * j2 * math.Sqrt(j2))
	return unit * (1 + e2*(73.0/24+37.0/96*e2)) / j2, unit * (1 + 0.875*e2)
}

// Decayed returns the orbit and its eccentricity after a time that is short against 1/DecayRate,
// and the angle by which the pericentre has advanced. It is one Runge-Kutta step in the logarithms.
func (t *Terms) Decayed(o Orbit, e, dt float64) (_ Orbit, eccentricity, advance float64) {
	if !t.PN25 {
		return o, e, dt * t.Precession(o)
	}
	var stage, sum [3]float64 // of ln a, ln p and ln e
	after := func(change [3]float64) (Orbit, float64) {
		return Orbit{o.GM, o.Eta, o.Axis * math.Exp(change[0]), o.Latus * math.Exp(change[1])}, e * math.Exp(change[2])
	}
	for _, part := range [4][2]float64{{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1}, {1.0 / 6, 0}} {
		at, e := after(stage)
		axis, latus := t.decay(at, e*e)
		for k, rate := range [3]float64{axis, latus, latus * (19.0/12 + 121.0/192*e*e) / (1 + 0.875*e*e)} {
			sum[k], stage[k] = sum[k]-part[0]*dt*rate, -part[1]*dt*rate
		}
		advance += part[0] * dt * t.Precession(at)
	}
	o, e = after(sum)
	if e < 0.7 {
		o.Latus = o.Axis * (1 - e*e)
	} else {
		e = math.Sqrt(1 - o.Latus/o.Axis)
	}
	return o, e, advance
}

// EccentricityAt returns the eccentricity with which an orbit, on its way in, radiates most at
// some frequency (Wen 2003), or NaN if it has begun above that. It holds a little beyond e = 1.
func EccentricityAt(gm, latus, e, frequency float64) float64 {
	// Along Peters's solution p is proportional to this.
	track := func(e float64) float64 { return math.Pow(e, 12.0/19) * math.Pow(1+121.0/304*e*e, 870.0/2299) }
	peak := func(at float64) float64 {
		p := latus * track(at) / track(e)
		return math.Sqrt(gm/(p*p*p)) * math.Pow(1+at, 1.1954) / math.Pi
	}
	switch {
	case e == 0:
		return 0
	case !(peak(e) <= frequency):
		return math.NaN()
	}
	low, high := math.Log(1e-40*e), math.Log(e)
	for range 60 {
		if middle := (low + high) / 2; peak(math.Exp(middle)) > frequency {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(high)
}
