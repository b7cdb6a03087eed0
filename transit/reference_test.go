package transit_test

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/transit"
)

// The reference is the paper's algorithm 1 with its kicks, as printed and in 32
// digits: whole drifts and Kepler orbits, none of them fused, and no derivatives.
type (
	number = twofold.Number
	vector [3]number
)

func of(x float64) number { return twofold.Of(x) }

func (a vector) plus(s number, b vector) vector {
	return vector{a[0].Add(s.Mul(b[0])), a[1].Add(s.Mul(b[1])), a[2].Add(s.Mul(b[2]))}
}

func (a vector) times(s number) vector { return vector{}.plus(s, a) }
func (a vector) minus(b vector) vector { return a.plus(of(-1), b) }
func (a vector) dot(b vector) number   { return a[0].Mul(b[0]).Add(a[1].Mul(b[1])).Add(a[2].Mul(b[2])) }

// stumpff sums the series of cₖ(z).
func stumpff(k int, z number) number {
	term, sum := of(1).Div(of(math.Gamma(float64(k+1)))), of(0)
	for n := float64(k); math.Abs(term.Hi) > 1e-36; n += 2 {
		sum, term = sum.Add(term), term.Mul(z).Div(of(-(n+1)*(n+2)))
	}
	return sum
}

func exactKepler(mu number, x, v vector, dt number) (vector, vector) {
	r0, eta := x.dot(x).Sqrt(), x.dot(v)
	beta := mu.Add(mu).Div(r0).Sub(v.dot(v))
	guess, _ := universal.Orbit{Mu: max(mu.Hi, 0), R: r0.Hi, Eta: eta.Hi, Beta: beta.Hi}.Anomaly(dt.Hi)
	s := of(guess)
	var g1, g2, g3, r number
	for range 3 {
		z := beta.Mul(s).Mul(s)
		g2, g3 = stumpff(2, z).Mul(s).Mul(s), stumpff(3, z).Mul(s).Mul(s).Mul(s)
		g1 = s.Sub(beta.Mul(g3))
		r = r0.Mul(of(1).Sub(beta.Mul(g2))).Add(eta.Mul(g1)).Add(mu.Mul(g2))
		s = s.Sub(r0.Mul(g1).Add(eta.Mul(g2)).Add(mu.Mul(g3)).Sub(dt).Div(r))
	}
	return x.times(of(1).Sub(mu.Mul(g2).Div(r0))).plus(dt.Sub(mu.Mul(g3)), v),
		v.times(of(1).Sub(mu.Mul(g2).Div(r))).minus(x.times(mu.Mul(g1).Div(r.Mul(r0))))
}

type exactBody struct {
	x, v vector
	gm   number
}

type exactSystem struct {
	bodies         []exactBody
	solved, kicked [][2]int
}

// newExact returns the system at its epoch with one parameter shifted.
func newExact(s transit.System, parameter int, shift float64) exactSystem {
	var rows [][7]number
	for _, e := range s.Elements {
		rows = append(rows, [7]number{of(e[0]), of(e[1]), of(e[2]), of(e[3]), of(e[4]), of(e[5]), of(e[6])})
	}
	for i := 0; s.Particles != nil && i < s.Particles.Len(); i++ {
		x, v := s.Particles.Pos.At(i), s.Particles.Vel.At(i)
		rows = append(rows, [7]number{of(x[0]), of(x[1]), of(x[2]), of(v[0]), of(v[1]), of(v[2]), of(s.Particles.Mass[i])})
	}
	rows[parameter/7][parameter%7] = rows[parameter/7][parameter%7].Add(of(shift))
	var exact exactSystem
	for i, q := range rows {
		exact.bodies = append(exact.bodies, exactBody{vector(q[:3]), vector(q[3:6]), q[6].Mul(of(s.G))})
		for j := i + 1; j < len(rows); j++ {
			if s.Kicked != nil && s.Kicked(i, j) {
				exact.kicked = append(exact.kicked, [2]int{i, j})
			} else {
				exact.solved = append(exact.solved, [2]int{i, j})
			}
		}
	}
	if s.Elements != nil {
		exact.place(rows, of(s.G), of(s.Epoch))
	}
	return exact
}

// place puts each planet at its transit, and moves it along its orbit to the epoch.
func (s exactSystem) place(elements [][7]number, g, epoch number) {
	sincos := func(a number) (number, number) { return a.Mul(stumpff(1, a.Mul(a))), stumpff(0, a.Mul(a)) }
	centre := exactBody{gm: g.Mul(elements[0][transit.Mass])}
	s.bodies[0] = centre
	for i, e := range elements[1:] {
		gm, period, k, h := g.Mul(e[transit.Mass]), e[transit.Period], e[transit.ECosW], e[transit.ESinW]
		mu, motion := centre.gm.Add(gm), number{Hi: 2 * math.Pi, Lo: 2.4492935982947064e-16}.Div(period)
		cube := mu.Div(motion.Mul(motion))
		a := of(math.Cbrt(cube.Hi))
		a = a.Add(a).Add(cube.Div(a.Mul(a))).Div(of(3))
		p := a.Mul(of(1).Sub(k.Mul(k)).Sub(h.Mul(h)))
		sinI, cosI := sincos(e[transit.Inclination])
		sinN, cosN := sincos(e[transit.Node])
		node, ahead := vector{cosN, sinN}, vector{of(0).Sub(sinN.Mul(cosI)), cosN.Mul(cosI), sinI}
		dt := epoch.Sub(e[transit.Time])
		x, v := exactKepler(mu, ahead.times(p.Div(h.Sub(of(1)))), node.times(of(1).Sub(h)).plus(k, ahead).times(mu.Div(p).Sqrt()),
			dt.Sub(period.Mul(of(math.Round(dt.Hi/period.Hi)))))
		s.bodies[i+1] = exactBody{centre.x.plus(of(1), x), centre.v.plus(of(1), v), gm}
		centre = exactBody{centre.x.plus(gm.Div(mu), x), centre.v.plus(gm.Div(mu), v), mu}
	}
	for i, b := range s.bodies {
		s.bodies[i] = exactBody{b.x.minus(centre.x), b.v.minus(centre.v), b.gm}
	}
}

// stepped returns the system a step h later.
func (s exactSystem) stepped(h number) exactSystem {
	s.bodies = slices.Clone(s.bodies)
	half, cube := h.Div(of(2)), h.Mul(h).Mul(h)
	drift := func(dt number, bodies ...int) {
		for i := range s.bodies {
			if b := &s.bodies[i]; bodies == nil || slices.Contains(bodies, i) {
				b.x = b.x.plus(dt, b.v)
			}
		}
	}
	kick := func(dt number) {
		for i, a := range s.accelerations(s.kicked) {
			s.bodies[i].v = s.bodies[i].v.plus(dt, a)
		}
	}
	kick(h.Div(of(6)))
	drift(half)
	for _, p := range s.solved {
		drift(of(0).Sub(half), p[0], p[1])
		s.orbit(p, half)
	}
	kick(h.Div(of(1.5)))
	s.correct(s.kicked, cube.Div(of(36)), 0)
	s.correct(s.solved, cube.Div(of(24)), 2)
	for _, p := range slices.Backward(s.solved) {
		s.orbit(p, half)
		drift(of(0).Sub(half), p[0], p[1])
	}
	drift(half)
	kick(h.Div(of(6)))
	return s
}

func (s exactSystem) orbit(p [2]int, dt number) {
	a, b := &s.bodies[p[0]], &s.bodies[p[1]]
	mu, share := a.gm.Add(b.gm), of(0)
	if mu.Hi != 0 {
		share = b.gm.Div(mu)
	}
	x, v := b.x.minus(a.x), b.v.minus(a.v)
	centreV := a.v.plus(share, v)
	centreX := a.x.plus(share, x).plus(dt, centreV)
	x, v = exactKepler(mu, x, v, dt)
	a.x, a.v = centreX.minus(x.times(share)), centreV.minus(v.times(share))
	b.x, b.v = a.x.plus(of(1), x), a.v.plus(of(1), v)
}

func (s exactSystem) accelerations(pairs [][2]int) []vector {
	acc := make([]vector, len(s.bodies))
	for _, p := range pairs {
		for _, o := range [][2]int{p, {p[1], p[0]}} {
			x := s.bodies[o[1]].x.minus(s.bodies[o[0]].x)
			acc[o[0]] = acc[o[0]].plus(s.bodies[o[1]].gm.Div(x.dot(x).Mul(x.dot(x).Sqrt())), x)
		}
	}
	return acc
}

// correct is equations 36 and 37 with own = 2, and 42 with own = 0.
func (s exactSystem) correct(pairs [][2]int, weight number, own float64) {
	acc := s.accelerations(pairs)
	for _, p := range pairs {
		for _, o := range [][2]int{p, {p[1], p[0]}} {
			i, j := &s.bodies[o[0]], &s.bodies[o[1]]
			x, a := i.x.minus(j.x), acc[o[0]].minus(acc[o[1]])
			r2, r := x.dot(x), x.dot(x).Sqrt()
			t := x.times(of(own).Mul(i.gm.Add(j.gm)).Div(r).Add(of(3).Mul(a.dot(x)))).minus(a.times(r2))
			i.v = i.v.plus(weight.Mul(j.gm).Div(r2.Mul(r2).Mul(r)), t)
		}
	}
}

// stateAfter returns seven numbers for each body after some steps.
func (s exactSystem) stateAfter(steps int, h, g float64) (state []number) {
	for range steps {
		s = s.stepped(of(h))
	}
	for _, b := range s.bodies {
		state = slices.Concat(state, b.x[:], b.v[:], []number{b.gm.Div(of(g))})
	}
	return state
}

// observe returns the time, speed and squared impact parameter of each transit,
// by the secant method from its known time. The transits are in the order met.
func (s exactSystem) observe(transits []transit.Transit, epoch, h float64) (values []number) {
	steps := 0.0
	for _, t := range transits {
		for ; (t.Time-epoch)/h >= steps+1; steps++ {
			s = s.stepped(of(h))
		}
		var x, v vector
		approach := func(dt number) number {
			b := s.stepped(dt).bodies
			x, v = b[t.Body].x.minus(b[0].x), b[t.Body].v.minus(b[0].v)
			x[2], v[2] = of(0), of(0)
			return x.dot(v)
		}
		dt := of(t.Time - epoch - steps*h)
		const nudge = 1e-10
		slope := approach(dt.Add(of(nudge))).Sub(approach(dt)).Div(of(nudge))
		for range 4 {
			dt = dt.Sub(approach(dt).Div(slope))
		}
		values = append(values, of(epoch).Add(of(steps).Mul(of(h))).Add(dt), v.dot(v).Sqrt(), x.dot(x))
	}
	return values
}
