package ahl21

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// Step implements fixedstep.Map, and never fails. It is algorithm 2, and each of
// its parts carries the derivatives along (section 4.12).
func (s *System) Step(h float64) error {
	s.step(h)
	return nil
}

func (s *System) step(h float64) {
	s.kick(h, 1.0/6)
	s.drift(h)
	for _, p := range s.solved {
		s.kepler(p, h, true)
	}
	s.kick(h, 2.0/3)
	s.correct(s.kicked, h, 1.0/36, 0)
	if len(s.solved) > 1 { // a lone pair has none, and h³ would magnify its derivatives' rounding
		s.correct(s.solved, h, 1.0/24, 1)
	}
	for _, p := range slices.Backward(s.solved) {
		s.kepler(p, h, false)
	}
	s.drift(h)
	s.kick(h, 1.0/6)
	s.pairs += int64(8*len(s.solved) + 10*len(s.kicked))
}

// drift moves every body for half of the step h.
func (s *System) drift(h float64) {
	for i := range s.bodies {
		b := &s.bodies[i]
		for k := range 3 {
			b.Q[k], b.Lost[k] = twofold.FastTwoSum(b.Q[k], h/2*b.Q[k+3]+b.Lost[k])
			if s.timed {
				cell, lane := s.tangents.cell(i, s.tangents.columns-1)
				cell.Change[k][lane] += b.Q[k+3] / 2
			}
		}
	}
	if s.differentiates() {
		s.kernels.drift(s.tangents.blocks, h/2)
	}
}

// share applies s.exchange to a pair, from the row first on. Its matrix acts on
// the columns of from.
func (s *System) share(p pair, first int, from *tangents) {
	e, i, j := &s.exchange, int(p.i), int(p.j)
	gmI, gmJ := s.gm[i], s.gm[j]
	if gmI != 0 {
		s.bodies[j].add(first, gmI, &e.value)
	}
	if gmJ != 0 {
		s.bodies[i].add(first, -gmJ, &e.value)
	}
	if !s.differentiates() {
		return
	}
	e.gmI, e.gmJ = gmI, gmJ
	s.kernels.pair(e, first, from.of(i), from.of(j), s.tangents.of(i), s.tangents.of(j))
	if s.timed { // equation 46
		cellI, lane := s.tangents.cell(i, s.tangents.columns-1)
		cellJ, _ := s.tangents.cell(j, s.tangents.columns-1)
		for k := first; k < 6; k++ {
			cellJ.Change[k][lane] += gmI * e.rate[k]
			cellI.Change[k][lane] -= gmJ * e.rate[k]
		}
	}
}

func (b *body) add(first int, weight float64, change *[6]float64) {
	for k := first; k < 6; k++ {
		b.Q[k], b.Lost[k] = twofold.FastTwoSum(b.Q[k], weight*change[k]+b.Lost[k])
	}
}

// separation is the position of one body from another, with 1/r² and 1/r³.
type separation struct {
	x            [3]float64
	square, cube float64
}

func (s *System) separate(p pair, d *separation) {
	i, j := int(p.i), int(p.j)
	x, y, z := s.relative(i, j, 0), s.relative(i, j, 1), s.relative(i, j, 2)
	d.x[0], d.x[1], d.x[2] = x, y, z
	d.square = 1 / (x*x + y*y + z*z)
	d.cube = d.square * math.Sqrt(d.square)
}

// attract makes e the pair's attraction −x/r³, acting for a time dt.
func (e *exchange) attract(d *separation, dt float64, differentiate bool) {
	for a := range 3 {
		e.value[3+a] = -dt * d.cube * d.x[a]
		if differentiate {
			row, radial := &e.matrix[3+a], 3*dt*d.cube*d.square*d.x[a]
			*row = [7]float64{radial * d.x[0], radial * d.x[1], radial * d.x[2]}
			row[a] -= dt * d.cube
		}
	}
}

// kick applies the kicked pairs' attraction for a part of the step h (equation 32).
func (s *System) kick(h, part float64) {
	var d separation
	for _, p := range s.kicked {
		s.separate(p, &d)
		s.exchange.attract(&d, part*h, s.differentiates())
		for a := range 3 {
			s.exchange.rate[3+a] = -part * d.cube * d.x[a]
		}
		s.share(p, velocities, &s.tangents)
	}
}

// accelerate sums the accelerations due to some pairs (equations 38 and 39).
func (s *System) accelerate(pairs []pair) {
	clear(s.acc)
	t, e := &s.accTangents, &s.exchange
	t.loadPositions(&s.tangents)
	var d separation
	for _, p := range pairs {
		i, j := int(p.i), int(p.j)
		s.separate(p, &d)
		e.attract(&d, 1, s.differentiates())
		e.gmI, e.gmJ = s.gm[i], s.gm[j]
		for a := range 3 {
			s.acc[j][a] += float64(e.gmI * e.value[3+a])
			s.acc[i][a] -= float64(e.gmJ * e.value[3+a])
		}
		if s.differentiates() {
			s.kernels.pair(e, velocities, t.of(i), t.of(j), t.of(i), t.of(j))
		}
	}
}

// correct applies weight·h³ times the change of each pair's attraction along its
// relative acceleration: equation 42 with own = 0, and 36 with own = 1, which
// first takes the pair's own attraction out.
func (s *System) correct(pairs []pair, h, weight, own float64) {
	if len(pairs) == 0 {
		return
	}
	s.accelerate(pairs)
	e := &s.exchange
	var d separation
	var acc [3]float64
	for _, p := range pairs {
		s.separate(p, &d)
		for a := range 3 {
			pull := own * d.cube * d.x[a]
			acc[a] = (s.acc[p.j][a] + float64(s.gm[p.i]*pull)) - (s.acc[p.i][a] - float64(s.gm[p.j]*pull))
		}
		radial := 3 * (acc[0]*d.x[0] + acc[1]*d.x[1] + acc[2]*d.x[2]) * d.square
		for a := range 3 {
			perStep := weight * h * h * d.cube * (radial*d.x[a] - acc[a])
			e.value[3+a], e.rate[3+a] = h*perStep, 3*perStep
		}
		if s.differentiates() {
			e.differentiateCorrection(&d, &acc, radial, weight*h*h*h*d.cube, own, s.gm[p.i]+s.gm[p.j])
		}
		s.share(p, velocities, &s.accTangents)
	}
}

// differentiateCorrection is equations 40 and 41: the derivatives of
// scale·(radial·x − acc) by the separation, the acceleration and the total GM.
func (e *exchange) differentiateCorrection(d *separation, acc *[3]float64, radial, scale, own, gm float64) {
	x, tide := &d.x, own*gm*d.cube
	for a := range 3 {
		row := &e.matrix[3+a]
		for b := range 3 {
			outer := x[a] * x[b] * d.square
			row[b] = scale * (3*(x[a]*acc[b]+acc[a]*x[b])*d.square - (5*radial+3*tide)*outer)
			row[3+b] = 3 * scale * outer
		}
		row[a] += scale * (radial - tide)
		row[3+a] -= scale
		row[6] = 2 * own * scale * d.cube * x[a]
	}
}
