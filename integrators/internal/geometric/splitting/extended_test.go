package splitting

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/nbody"
)

// extended is the engine written again in 32 digits, with G = 1. Float64 cannot
// show the order of the higher schemes.
type extended struct {
	mass        []twofold.Number
	pos, vel    []point
	hessianFree bool
}

type point [3]twofold.Number

func (p point) plus(s twofold.Number, q point) point {
	return point{p[0].Add(s.Mul(q[0])), p[1].Add(s.Mul(q[1])), p[2].Add(s.Mul(q[2]))}
}

func (p point) minus(q point) point { return point{p[0].Sub(q[0]), p[1].Sub(q[1]), p[2].Sub(q[2])} }

func (p point) dot(q point) twofold.Number {
	return p[0].Mul(q[0]).Add(p[1].Mul(q[1])).Add(p[2].Mul(q[2]))
}

func newExtended(p *nbody.Particles, hessianFree bool) *extended {
	e := &extended{hessianFree: hessianFree}
	widen := func(v [3]float64) point { return point{twofold.Of(v[0]), twofold.Of(v[1]), twofold.Of(v[2])} }
	for i, mass := range p.Mass {
		e.mass, e.pos, e.vel = append(e.mass, twofold.Of(mass)), append(e.pos, widen(p.Pos.At(i))), append(e.vel, widen(p.Vel.At(i)))
	}
	return e
}

// sum returns the accelerations at pos or, given them, their derivative along themselves.
func (e *extended) sum(pos, acc []point) []point {
	out := make([]point, len(pos))
	for i := range pos {
		for j := range i {
			term := pos[j].minus(pos[i])
			r2 := term.dot(term)
			if acc != nil {
				a := acc[j].minus(acc[i])
				term = a.plus(twofold.Of(-3).Mul(term.dot(a)).Div(r2), term)
			}
			cube := twofold.Of(1).Div(r2.Mul(r2.Sqrt()))
			out[i] = out[i].plus(e.mass[j].Mul(cube), term)
			out[j] = out[j].plus(twofold.Of(0).Sub(e.mass[i]).Mul(cube), term)
		}
	}
	return out
}

func addScaled(to []point, s twofold.Number, from []point) []point {
	for i := range to {
		to[i] = to[i].plus(s, from[i])
	}
	return to
}

func (e *extended) step(stages []stage, step float64) {
	h := twofold.Of(step)
	for _, s := range stages {
		if s.drift {
			addScaled(e.pos, s.weight.Mul(h), e.vel)
			continue
		}
		acc, twice := e.sum(e.pos, nil), s.gradient.Add(s.gradient).Mul(h).Mul(h)
		if s.gradient.Hi != 0 && e.hessianFree {
			acc = e.sum(addScaled(append([]point(nil), e.pos...), twice.Div(s.weight), acc), nil)
		} else if s.gradient.Hi != 0 {
			addScaled(e.vel, twice.Mul(h), e.sum(e.pos, acc))
		}
		addScaled(e.vel, s.weight.Mul(h), acc)
	}
}

func (e *extended) distance(other *extended) float64 {
	sum := 0.0
	for i := range e.pos {
		x, v := e.pos[i].minus(other.pos[i]), e.vel[i].minus(other.vel[i])
		sum += x.dot(x).Hi + v.dot(v).Hi
	}
	return math.Sqrt(sum)
}

// keplerEnergy is that of body 1 about a unit mass at the origin.
func (e *extended) keplerEnergy() twofold.Number {
	return e.vel[1].dot(e.vel[1]).Mul(twofold.Of(0.5)).Sub(twofold.Of(1).Div(e.pos[1].dot(e.pos[1]).Sqrt()))
}
