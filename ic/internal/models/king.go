package models

import (
	"math"
	"math/rand/v2"
	"sort"
)

// king tabulates a King (1966) model from its centre to its tidal radius.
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

// solveKing integrates Poisson's equation by Runge-Kutta steps in ln r.
func solveKing(w0 float64) king {
	const start, h = 1e-4, 1.0 / 256
	central := kingDensity(w0)
	slope := func(s shell) shell {
		return shell{s.radius, -s.mass / s.radius, 9 * s.radius * s.radius * s.radius * kingDensity(s.w) / central}
	}
	move := func(s, by shell, h float64) shell {
		return shell{s.radius + h*by.radius, s.w + h*by.w, s.mass + h*by.mass}
	}
	s := shell{start, w0 - 1.5*start*start, 3 * start * start * start}
	table := king{{0, w0, 0}}
	for s.w > 0 {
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

func (k king) draw(rng *rand.Rand) (radius, speed float64) {
	mass := (1 - rng.Float64()) * k[len(k)-1].mass
	i := sort.Search(len(k)-1, func(i int) bool { return k[i].mass >= mass })
	at := k[i-1].towards(k[i], (mass-k[i-1].mass)/(k[i].mass-k[i-1].mass))
	w := max(at.w, 0)

	// Two bounds on the density of speeds, v²(exp(W − v²/2) − 1).
	peak := min(2*math.Exp(w-1), 2*w*math.Expm1(w))
	for {
		if v := math.Sqrt(2*w) * rng.Float64(); peak*rng.Float64() <= v*v*math.Expm1(w-v*v/2) {
			return at.radius, v
		}
	}
}
