package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

// orbit is the osculating two-body orbit of a relative motion.
type orbit struct {
	gm, r, radial float64 // radial is r·v
	speed2        float64
	beta          float64 // GM/a: positive when bound
	e, pericentre float64
}

func orbitOf(gm float64, m Motion) orbit {
	o := orbit{gm: gm, r: m.Pos.Norm(), radial: m.Pos.Dot(m.Vel), speed2: m.Vel.Dot(m.Vel)}
	o.beta = 2*gm/o.r - o.speed2
	spin := m.Pos.Cross(m.Vel)
	o.e = m.Pos.Scale(o.speed2/gm-1/o.r).Plus(-o.radial/gm, m.Vel).Norm()
	o.pericentre = spin.Dot(spin) / (gm * (1 + o.e))
	return o
}

func (o *orbit) bound() bool   { return o.beta > 0 }
func (o *orbit) axis() float64 { return o.gm / o.beta }

func (o *orbit) apocentre() float64 {
	if !o.bound() {
		return math.Inf(1)
	}
	return o.axis() * (1 + o.e)
}

func (o *orbit) period() float64 { return 2 * math.Pi * o.gm / (o.beta * math.Sqrt(o.beta)) }

// passage returns the time in which the separation changes by about itself.
func (o *orbit) passage() float64 { return o.r / math.Sqrt(max(o.speed2, o.gm/o.r)) }

// timeToReach returns when the separation first falls to radius: +Inf if never.
func (o *orbit) timeToReach(radius float64) float64 {
	switch {
	case o.r <= radius:
		return 0
	case o.pericentre >= radius || o.radial > 0 && !o.bound():
		return math.Inf(1)
	case o.radial > 0:
		return o.period() - o.sincePericentre(o.r) - o.sincePericentre(radius)
	}
	return o.sincePericentre(o.r) - o.sincePericentre(radius)
}

// sincePericentre returns the time from pericentre to a separation, by the
// universal anomaly s, for which r = q + GM·e·G₂(s) and t = q·G₁(s) + GM·G₃(s).
func (o *orbit) sincePericentre(r float64) float64 {
	g2 := max(r-o.pericentre, 0) / (o.gm * o.e)
	s := math.Sqrt(2 * g2)
	switch x := math.Sqrt(math.Abs(o.beta) * g2 / 2); {
	case x > 0 && o.bound():
		s *= math.Asin(min(x, 1)) / x
	case x > 0:
		s *= math.Asinh(x) / x
	}
	g := universal.Functions(o.beta, s)
	return o.pericentre*g.G1 + o.gm*g.G3
}

// keplerChange returns what a time dt of two-body motion adds to m.
func keplerChange(gm float64, m Motion, dt float64) Motion {
	pos, vel := kepler.Increment(gm, m.Pos.Array(), m.Vel.Array(), dt)
	return Motion{xyz.Of(pos), xyz.Of(vel)}
}

// shields reports whether an outer orbit leaves an inner one stable, by the
// criterion of Mardling & Aarseth (2001). cosine is that of their mutual inclination.
func (o *orbit) shields(inner *orbit, cosine float64) bool {
	ratio := o.pericentre / inner.axis()
	if !o.bound() || !(ratio > 1) {
		return false
	}
	limit := 2.8 * math.Pow(o.gm/inner.gm*(1+o.e)/math.Sqrt(1-o.e), 0.4)
	return ratio > limit || ratio > limit*(1-0.3*math.Acos(min(max(cosine, -1), 1))/math.Pi)
}
