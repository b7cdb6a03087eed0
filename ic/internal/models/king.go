package models

import (
	"math"
	"math/rand/v2"
	"sort"
)

// king tabulates a King (1966) model, or a relative of it, from its centre to its edge.
type king []shell

// shell holds the radius in King radii, the potential W in units of σ², and
// the enclosed mass, which is -r² dW/dr.
type shell struct{ radius, w, mass float64 }

// kingDensity is proportional to exp(W) erf(√W) − √(4W/π)(1 + 2W/3). Its series
// has no cancellation near the tidal radius.
func kingDensity(w float64) float64 {
	if w <= 0 {
		return 0
	}
	total := 0.0
	for n, term := 3.0, w*w*math.Sqrt(w); term > 1e-17*total; n++ {
		total += term
		term *= 2 * w / (2*n + 1)
	}
	return total
}

func solveKing(w0 float64) king {
	return solvePoisson(w0, func(w, _ float64) float64 { return kingDensity(w) })
}

// solvePoisson integrates Poisson's equation by Runge-Kutta steps in ln r. It
// returns nil for a model without an edge.
func solvePoisson(w0 float64, density func(w, radius float64) float64) king {
	const start, h, endless = 1e-4, 1.0 / 256, 1e7
	central := density(w0, 0)
	slope := func(s shell) shell {
		return shell{s.radius, -s.mass / s.radius, 9 * s.radius * s.radius * s.radius * density(s.w, s.radius) / central}
	}
	move := func(s, by shell, h float64) shell {
		return shell{s.radius + h*by.radius, s.w + h*by.w, s.mass + h*by.mass}
	}
	s := shell{start, w0 - 1.5*start*start, 3 * start * start * start}
	table := king{{0, w0, 0}}
	for s.w > 0 {
		if s.radius > endless {
			return nil
		}
		table = append(table, s)
		k1 := slope(s)
		k2 := slope(move(s, k1, h/2))
		k3 := slope(move(s, k2, h/2))
		k4 := slope(move(s, k3, h))
		s = move(move(move(move(s, k1, h/6), k2, h/3), k3, h/3), k4, h/6)
	}
	last := table[len(table)-1]
	return append(table, last.towards(s, last.w/(last.w-s.w)))
}

func (s shell) towards(next shell, f float64) shell {
	return shell{s.radius + f*(next.radius-s.radius), s.w + f*(next.w-s.w), s.mass + f*(next.mass-s.mass)}
}

// enclosing returns the shell that holds a fraction of the mass, above 0 and up to 1.
func (k king) enclosing(fraction float64) shell {
	mass := fraction * k[len(k)-1].mass
	i := sort.Search(len(k)-1, func(i int) bool { return k[i].mass >= mass })
	return k[i-1].towards(k[i], (mass-k[i-1].mass)/(k[i].mass-k[i-1].mass))
}

// depth returns W at a radius. It is negative beyond the edge.
func (k king) depth(radius float64) float64 {
	if edge := k[len(k)-1]; radius >= edge.radius {
		return edge.w + edge.mass*(1/radius-1/edge.radius)
	}
	i := max(1, sort.Search(len(k)-1, func(i int) bool { return k[i].radius >= radius }))
	return k[i-1].towards(k[i], (radius-k[i-1].radius)/(k[i].radius-k[i-1].radius)).w
}

// sphere returns the table's model, given how to draw from it and its density.
func (k king) sphere(draw profile, density func(w, radius float64) float64) sphere {
	return sphere{
		draw: draw, depth: k.depth, density: func(radius float64) float64 { return density(k.depth(radius), radius) },
		inner: k.enclosing(innerMass).radius, halfMass: k.enclosing(0.5).radius, edge: k[len(k)-1].radius,
	}
}

func (k king) draw(rng *rand.Rand) (radius, speed float64) {
	at := k.enclosing(1 - rng.Float64())
	w := max(at.w, 0)

	// Two bounds on the density of speeds, v²(exp(W − v²/2) − 1).
	peak := min(2*math.Exp(w-1), 2*w*math.Expm1(w))
	for {
		if v := math.Sqrt(2*w) * rng.Float64(); peak*rng.Float64() <= v*v*math.Expm1(w-v*v/2) {
			return at.radius, v
		}
	}
}
