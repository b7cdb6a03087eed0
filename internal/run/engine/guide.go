package engine

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// guide is a test particle in the field alone, which moves with a cluster. With its
// position Y, velocity W and acceleration A, the cluster's orbital energy is, to first order,
//
//	C = Σ m [W·(v − W) − A·(x − Y)].
//
// The stars' forces on each other cancel in it, so on exact orbits
//
//	dC/dt = Σ m [W·(a − A) − Ȧ·(x − Y)],
//
// with a the acceleration from outside. That is of the tides' size, and smooth.
type guide struct {
	Pos, Vel [3]float64
	Members  []int // nil for all the bodies
}

// orbital holds C and its first two derivatives in time.
type orbital struct{ Energy, Rate, Change float64 }

func (a orbital) plus(factor float64, b orbital) orbital {
	return orbital{a.Energy + factor*b.Energy, a.Rate + factor*b.Rate, a.Change + factor*b.Change}
}

// freeFall returns the Taylor series of an orbit in the field alone.
func freeFall(field *external.Field, t float64, pos, vel [3]float64) (path [6][3]float64) {
	path[0], path[1] = pos, vel
	if field == nil {
		return path
	}
	var acc [4][3]float64
	for _, terms := range []int{2, 4} {
		field.Along(t, path[:terms], acc[:terms])
		for k := range terms {
			path[k+2] = vec.Scale(1/float64((k+1)*(k+2)), acc[k])
		}
	}
	return path
}

// fallTime is Aarseth's time scale of such an orbit, 1/Ω on a circle, or +Inf.
func fallTime(path [6][3]float64) float64 {
	a, jerk, snap, crackle := 2*vec.Norm(path[2]), 6*vec.Norm(path[3]), 24*vec.Norm(path[4]), 120*vec.Norm(path[5])
	if time := math.Sqrt((a*snap + jerk*jerk) / (jerk*crackle + snap*snap)); time > 0 {
		return time
	}
	return math.Inf(1)
}

// moved returns the guide after a step that is short against fallTime. Its error counts as
// the cluster's, at the energy of the orbit, so it takes Hermite steps of the eighth order.
func (g guide) moved(field *external.Field, from, step float64) guide {
	const substeps = 4
	h := step / substeps
	for n := range substeps {
		start := freeFall(field, from+float64(n)*h, g.Pos, g.Vel)
		x, v := start[5], [3]float64{}
		for k := 5; k >= 1; k-- {
			x, v = vec.Combine(h, x, 1, start[k-1]), vec.Combine(h, v, float64(k), start[k])
		}
		end := freeFall(field, from+float64(n+1)*h, x, v)
		var dx, dv [3]float64
		power, sign := h, 1.0
		for k, weight := range []float64{1.0 / 2, 3.0 / 28, 1.0 / 42, 1.0 / 280} {
			dx = vec.Combine(1, dx, power*weight*float64(k+1), vec.Combine(1, start[k+1], sign, end[k+1]))
			dv = vec.Combine(1, dv, power*weight*float64((k+1)*(k+2)), vec.Combine(1, start[k+2], sign, end[k+2]))
			power, sign = power*h, -sign
		}
		g.Pos, g.Vel = vec.Add(g.Pos, dx), vec.Add(g.Vel, dv)
	}
	return g
}

// orbitalOf sums over some bodies, with the field as the only force from outside.
func (g guide) orbitalOf(field *external.Field, t float64, p *nbody.Particles, bodies []int) orbital {
	own := freeFall(field, t, g.Pos, g.Vel)
	a, jerk, snap := vec.Scale(2, own[2]), vec.Scale(6, own[3]), vec.Scale(24, own[4])
	var energy, rate twofold.Total
	var change float64
	path, acc := make([][3]float64, 2), make([][3]float64, 2)
	for _, i := range bodies {
		m, x, v := p.Mass[i], vec.Sub(p.Pos.At(i), g.Pos), vec.Sub(p.Vel.At(i), g.Vel)
		energy.Add(m * (vec.Dot(g.Vel, v) - vec.Dot(a, x)))
		if field == nil || m == 0 {
			continue
		}
		path[0], path[1] = p.Pos.At(i), p.Vel.At(i)
		field.Along(t, path, acc)
		tide := vec.Sub(acc[0], a)
		rate.Add(m * (vec.Dot(g.Vel, tide) - vec.Dot(jerk, x)))
		change += m * (vec.Dot(a, tide) + vec.Dot(g.Vel, vec.Sub(acc[1], jerk)) - vec.Dot(snap, x) - vec.Dot(jerk, v))
	}
	return orbital{energy.Value(), rate.Value(), change}
}

// Samples of the rate in one fallTime: of a guide, and of a single star.
const samplesPerRadian, samplesPerStarRadian = 32, 12

// longestStep returns the interval that resolves the rate. Stars that have left cross a
// disc, or pass pericentre, at other times than their cluster.
func (g guide) longestStep(field *external.Field, t float64, p *nbody.Particles, span float64) float64 {
	radian := min(fallTime(freeFall(field, t, g.Pos, g.Vel)), span)
	step, speed := radian/samplesPerRadian, vec.Norm(g.Vel)
	members := g.Members
	if len(members) == 0 {
		members = particles.WithMass(p)
	}
	for _, i := range members {
		x, v := p.Pos.At(i), vec.Sub(p.Vel.At(i), g.Vel)
		if vec.Norm(vec.Sub(x, g.Pos))/radian+vec.Norm(v)/4 < speed/16 {
			continue
		}
		if vec.Norm(v) > 4*speed { // more likely in a tight binary than on its way
			v = vec.Scale(4*speed/vec.Norm(v), v)
		}
		step = min(step, fallTime(freeFall(field, t, x, vec.Add(g.Vel, v)))/samplesPerStarRadian)
	}
	return max(step, radian/samplesPerRadian/256)
}

// spreadOf is the energy with which some bodies move away from the guide, given its fallTime.
func (g guide) spreadOf(p *nbody.Particles, bodies []int, radian float64) (energy float64) {
	for _, i := range bodies {
		x, v := vec.Sub(p.Pos.At(i), g.Pos), vec.Sub(p.Vel.At(i), g.Vel)
		energy += p.Mass[i] * (vec.Dot(v, v) + vec.Dot(x, x)/(radian*radian)) / 2
	}
	return energy
}

// sample is a rate and its derivative at one time.
type sample struct{ Time, Rate, Change float64 }

// lastIntegral integrates the Hermite polynomial of up to three samples between the last two.
func lastIntegral(samples []sample) float64 {
	last := len(samples) - 1
	h := samples[last].Time - samples[last-1].Time
	if h == 0 {
		return 0
	}
	// Newton's form, with each time twice, from the last one back and in units of h.
	var nodes, terms [6]float64
	n := 2 * len(samples)
	for k := range n {
		nodes[k], terms[k] = (samples[last-k/2].Time-samples[last].Time)/h, samples[last-k/2].Rate
	}
	for order := 1; order < n; order++ {
		for k := n - 1; k >= order; k-- {
			if order == 1 && k%2 == 1 {
				terms[k] = h * samples[last-k/2].Change
			} else {
				terms[k] = (terms[k] - terms[k-1]) / (nodes[k] - nodes[k-order])
			}
		}
	}
	at := func(x float64) (value float64) {
		for k := n - 1; k >= 0; k-- {
			value = value*(x-nodes[k]) + terms[k]
		}
		return value
	}
	offset := math.Sqrt(0.15) // Gauss's three points are exact for it
	return h * (5*at(-0.5-offset) + 8*at(-0.5) + 5*at(-0.5+offset)) / 18
}
