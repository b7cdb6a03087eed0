package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Orbit-averaged equations for the eccentricity vector e and the angular momentum j,
// with e² + j² = 1, of each orbit of a hierarchy (Hamers & Portegies Zwart 2016). Each
// orbit is coupled to every one around it at quadrupole and octupole order, and by
// Brown's term for the wobble within one outer period (Luo, Katz & Dong 2016).

// meanOrbit is an orbit without its wobbles.
type meanOrbit struct {
	Axis    float64
	Anomaly float64 // the mean anomaly, counted from apocentre
	orientation
}

type orientation struct{ E, J xyz.Vec }

type orientations [maxMembers - 1]orientation

func meanOrbitOf(n *node) meanOrbit {
	gm, r, radial, speed2 := n.gm(), n.Pos.Norm(), n.Pos.Dot(n.Vel), n.Vel.Dot(n.Vel)
	axis := gm / (2*gm/r - speed2)
	circular := math.Sqrt(gm * axis)
	m := meanOrbit{Axis: axis, orientation: orientation{n.Pos.Scale(speed2/gm-1/r).Plus(-radial/gm, n.Vel), n.Pos.Cross(n.Vel).Scale(1 / circular)}}
	const leastEccentricity = 1e-7 // below it, rounding decides where the pericentre is
	if m.E.Norm() < leastEccentricity {
		m.E, m.Anomaly = n.Pos.Scale(-leastEccentricity/r), 0
		return m
	}
	eSin := radial / circular
	m.Anomaly = math.Atan2(eSin, 1-r/axis) - eSin - math.Pi
	return m
}

// motion returns the Kepler orbit's position and velocity.
func (m *meanOrbit) motion(gm float64) Motion {
	e, frequency := m.E.Norm(), m.frequency(gm)
	outward := m.E.Scale(-1 / e)
	apocentre := Motion{outward.Scale(m.Axis * (1 + e)), m.J.Cross(outward).Scale(frequency * m.Axis / (1 + e))}
	return apocentre.Plus(1, keplerChange(gm, apocentre, m.Anomaly/frequency))
}

func (m *meanOrbit) frequency(gm float64) float64 { return math.Sqrt(gm / cube(m.Axis)) }

// normalised undoes the drift from e·j = 0 and e² + j² = 1. It trusts the smaller vector.
func (o orientation) normalised() orientation {
	small, large := &o.E, &o.J
	if o.E.Dot(o.E) > o.J.Dot(o.J) {
		small, large = large, small
	}
	*small = small.Plus(-small.Dot(*large)/large.Dot(*large), *large)
	*large = large.Scale(math.Sqrt((1 - small.Dot(*small)) / large.Dot(*large)))
	return o
}

// coupling holds the constants of one orbit inside another.
type coupling struct {
	inner, outer int
	octupole     float64 // the ratio of the axes, times the asymmetry of the inner masses
	wobble       float64 // the outer period over the time of a Kozai-Lidov cycle, roughly

	// The unit of the potential over each orbit's circular angular momentum.
	innerRate, outerRate float64
}

// averaged are the equations of one hierarchy.
type averaged struct {
	count     int
	couplings []coupling
	tide      *symmetric
	tideRates [maxMembers - 1]float64 // 1/n for each orbit
}

func (a *averaged) prepare(t *Tree, mean []meanOrbit, tide *symmetric) {
	a.count, a.couplings, a.tide = len(mean), a.couplings[:0], tide
	for k := range mean {
		in := &t.Nodes[k]
		a.tideRates[k] = 1 / mean[k].frequency(in.gm())
		for above := k + 1; above < len(mean); above++ {
			out := &t.Nodes[above]
			if !out.holds(in.members()) {
				continue
			}
			own, sibling, sign := out.GM[0], out.GM[1], 1.0
			if out.Sides[1]&in.members() != 0 {
				own, sibling, sign = sibling, own, -1
			}
			ratio := mean[k].Axis / mean[above].Axis
			unit := ratio * ratio / mean[above].Axis
			a.couplings = append(a.couplings, coupling{
				inner: k, outer: above, octupole: sign * ratio * (in.GM[0] - in.GM[1]) / in.gm(),
				wobble:    ratio * math.Sqrt(ratio) * sibling / math.Sqrt(in.gm()*out.gm()),
				innerRate: unit * sibling / math.Sqrt(in.gm()*mean[k].Axis),
				outerRate: unit * in.reduced() * out.gm() / own / math.Sqrt(out.gm()*mean[above].Axis),
			})
		}
	}
}

// gradients returns those of the potential, in units of μ·GM₃·a²/a₃³, by each orbit's e and j.
func (c *coupling) gradients(in, out *orientation) (byInner, byOuter orientation) {
	inverse := 1 / out.J.Norm()
	normal := out.J.Scale(inverse)
	e2, p, q, u, w := in.E.Dot(in.E), in.E.Dot(normal), in.J.Dot(normal), in.E.Dot(out.E), in.J.Dot(out.E)
	quadrupole := cube(inverse) / 8
	octupole := 15.0 / 8 * c.octupole * quadrupole * inverse * inverse
	circular := -27.0 / 8 * c.wobble * quadrupole * cube(inverse)
	brown := circular * (1 + 2.0/3*out.E.Dot(out.E))

	byU, brownShape := 8*e2-1-35*p*p+5*q*q, (1-q*q)/3+8*e2-5*p*p
	byE2 := -6*quadrupole + 8*octupole*u + 8*brown*q
	byP := 30*quadrupole*p + octupole*(10*w*q-70*u*p) - 10*brown*p*q
	byQ := -6*quadrupole*q + 10*octupole*(u*q+p*w) + brown*(brownShape-2.0/3*q*q)
	byW := 10 * octupole * p * q
	byLength := -inverse * (3*quadrupole*(1-6*e2-3*q*q+15*p*p) + 5*(octupole*u*byU+w*byW) + 6*brown*q*brownShape)

	byInner.E = in.E.Scale(2*byE2).Plus(byP, normal).Plus(octupole*byU, out.E)
	byInner.J = normal.Scale(byQ).Plus(byW, out.E)
	byOuter.E = in.E.Scale(octupole*byU).Plus(byW, in.J).Plus(4.0/3*circular*q*brownShape, out.E)
	byOuter.J = normal.Scale(byLength-inverse*(byP*p+byQ*q)).Plus(inverse*byP, in.E).Plus(inverse*byQ, in.J)
	return byInner, byOuter
}

func (o *orientation) add(f float64, other *orientation) {
	o.E, o.J = o.E.Plus(f, other.E), o.J.Plus(f, other.J)
}

// rates applies Milankovitch's equations.
func (a *averaged) rates(y, rates *orientations) {
	var by orientations
	for k := range a.count {
		// The tide's potential is −a²/4·((1 − e²)·tr T − j·T·j + 5 e·T·e).
		by[k].E = y[k].E.Scale(a.tide.trace()).Plus(-5, a.tide.times(y[k].E)).Scale(a.tideRates[k] / 2)
		by[k].J = a.tide.times(y[k].J).Scale(a.tideRates[k] / 2)
	}
	for i := range a.couplings {
		c := &a.couplings[i]
		inner, outer := c.gradients(&y[c.inner], &y[c.outer])
		by[c.inner].add(c.innerRate, &inner)
		by[c.outer].add(c.outerRate, &outer)
	}
	for k := range a.count {
		rates[k].E = by[k].E.Cross(y[k].J).Add(by[k].J.Cross(y[k].E))
		rates[k].J = by[k].J.Cross(y[k].J).Add(by[k].E.Cross(y[k].E))
	}
}

// turnRate returns about the fastest rate at which an orbit turns.
func (a *averaged) turnRate(mean []meanOrbit) float64 {
	rate := a.tide.size() * a.tideRates[a.count-1]
	for i := range a.couplings {
		c := &a.couplings[i]
		j := mean[c.outer].J.Norm()
		rate = max(rate, max(c.innerRate, c.outerRate/j)/cube(j))
	}
	return rate
}

// step takes one classical Runge-Kutta step.
func (a *averaged) step(mean []meanOrbit, h float64) {
	var stage, rates, end orientations
	for k := range mean {
		stage[k], end[k] = mean[k].orientation, mean[k].orientation
	}
	for _, part := range [4][2]float64{{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1}, {1.0 / 6, 0}} {
		a.rates(&stage, &rates)
		for k := range mean {
			end[k].add(part[0]*h, &rates[k])
			stage[k] = mean[k].orientation
			stage[k].add(part[1]*h, &rates[k])
		}
	}
	for k := range mean {
		mean[k].orientation = end[k].normalised()
	}
}
