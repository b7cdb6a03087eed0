package variational

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// gathered is a range of bodies laid out for the back end, tracers last.
type gathered struct {
	all, set backend.Set
	slots    []int // the place in set of each body of the range
}

func newGathered(n int) gathered {
	return gathered{
		all:   backend.Set{GM: make([]float64, n), Pos: nbody.NewVectors(n), Out: nbody.NewVectors(n)},
		slots: make([]int, n),
	}
}

// gather places the bodies where their paths have them at a time.
func (g *gathered) gather(bodies []body, paths []path, time float64) {
	massive, tracers := 0, len(bodies)
	for i := range bodies {
		b, p, slot := &bodies[i], &paths[i], massive
		if b.GM == 0 {
			tracers--
			slot = tracers
		} else {
			massive++
		}
		u := (time - p.begins) / p.length
		g.slots[i], g.all.GM[slot] = slot, b.GM
		for k := range 3 {
			g.all.Pos[k][slot] = b.Pos[k] + (b.PosLost[k] + u*(p.linear[k]+u*p.bend[k]))
		}
	}
	g.all.Massive = massive
	g.set = g.all.Slice(0, len(bodies))
}

// result returns the sum for the i-th body of the range.
func (g *gathered) result(i int) [3]float64 { return g.set.Out.At(g.slots[i]) }

// weight returns the Gauss-Lobatto weight of a node.
func weight(node int) float64 {
	if node == middle {
		return 2.0 / 3
	}
	return 1.0 / 6
}

// receive adds an acceleration at one of the body's own nodes.
func (p *path) receive(node int, h float64, acc [3]float64) {
	for k, a := range acc {
		p.impulse[node][k] += weight(node) * h * a
		p.acc[node][k] += a
	}
}

// receiveFromFaster adds an acceleration at a node of a faster body's step h,
// shared among this body's nodes by their basis functions (the chain rule of section 5).
func (p *path) receiveFromFaster(node int, time, h float64, acc [3]float64) {
	u, w := (time-p.begins)/p.length, weight(node)*h
	early, central, late := w*(1-u)*(1-2*u), w*4*u*(1-u), w*u*(2*u-1)
	for k, a := range acc {
		p.impulse[first][k] += early * a
		p.impulse[middle][k] += central * a
		p.impulse[last][k] += late * a
	}
	// Each faster body has one step that begins at u = 0, one at ½, and one that ends at 1.
	if (node == first && (u == 0 || u == 0.5)) || u == 1 {
		p.acc[int(2*u)] = vec.Add(p.acc[int(2*u)], acc)
	}
}

// evaluate sums, at one node of bodies lo to hi-1, their pairs with each other and
// with all later bodies, and the field.
func (s *system) evaluate(lo, hi, node int) error {
	h, time := s.paths[lo].length*s.longest, s.paths[lo].begins+s.paths[lo].length*float64(node)/2
	s.FieldTime = s.began + time*s.longest
	s.group.gather(s.bodies[lo:hi], s.paths[lo:hi], time)
	if err := s.Total(backend.Acceleration, &s.group.set); err != nil {
		return err
	}
	for i := lo; i < hi; i++ {
		s.paths[i].receive(node, h, s.group.result(i-lo))
	}
	if hi == len(s.bodies) {
		return nil
	}
	s.outer.gather(s.bodies[hi:], s.paths[hi:], time)
	if err := s.Mutual(backend.Acceleration, &s.group.set, &s.outer.set); err != nil {
		return err
	}
	for i := lo; i < hi; i++ {
		s.paths[i].receive(node, h, s.group.result(i-lo))
	}
	for i := hi; i < len(s.bodies); i++ {
		s.paths[i].receiveFromFaster(node, time, h, s.outer.result(i-hi))
	}
	return nil
}

// convergeMidpoint iterates equation 16a for a shared step, until the midpoint
// stops moving by more than its own round-off.
func (s *system) convergeMidpoint() error {
	const maxIterations, roundOff = 100, 0x1p-52
	h, before := s.longest, math.Inf(1)
	for range maxIterations {
		if err := s.evaluate(0, len(s.bodies), middle); err != nil {
			return err
		}
		change := 0.0
		for i := range s.bodies {
			b, p := &s.bodies[i], &s.paths[i]
			old := vec.Combine(0.5, p.linear, 0.25, p.bend)
			b.fit(p, h, vec.Combine(h*h/12, p.acc[first], h*h/24, p.acc[middle]))
			if moved := vec.Norm(vec.Sub(vec.Combine(0.5, p.linear, 0.25, p.bend), old)); moved != 0 {
				change = max(change, moved/(vec.Norm(b.Pos)+vec.Norm(old)+h*h*s.noise/roundOff))
			}
		}
		if change <= roundOff/4 || (change >= before && change < 1e3*roundOff) {
			return nil
		}
		before = change
		for i := range s.paths {
			s.paths[i].impulse[middle], s.paths[i].acc[middle] = [3]float64{}, [3]float64{}
		}
	}
	return &method.Failure{Problem: "the implicit midpoint did not converge", Advice: "lower integrator.step"}
}
