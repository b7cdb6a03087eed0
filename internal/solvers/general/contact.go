package general

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// contacts finds the first moment in a step at which two bodies touch, by bisection
// of the dense output. It holds nothing that a checkpoint needs.
type contacts struct {
	gm, radii  []float64
	holes      []bool
	massive    int
	size       int // of the state
	softening2 float64

	step   solver.Dense
	states [][]float64 // one for each depth of the bisection
}

// A moment is the state at one time, x followed by v.
type moment struct {
	t float64
	y []float64
}

func (m moment) between(i, j int) (x, v [3]float64) {
	velocities := m.y[len(m.y)/2:]
	return vec.Sub([3]float64(m.y[3*j:]), [3]float64(m.y[3*i:])), vec.Sub([3]float64(velocities[3*j:]), [3]float64(velocities[3*i:]))
}

func (c *contacts) at(t float64, depth int) (moment, error) {
	for len(c.states) <= depth {
		c.states = append(c.states, make([]float64, c.size))
	}
	return moment{t, c.states[depth]}, c.step.At(t, c.states[depth])
}

// first returns the earliest contact in the last step, or nil.
func (c *contacts) first() (*method.Contact, error) {
	from, to := c.step.Interval()
	start, err := c.at(from, 0)
	if err != nil {
		return nil, err
	}
	if from == to {
		return c.touching(start), nil
	}
	end, err := c.at(to, 1)
	if err != nil {
		return nil, err
	}
	return c.within(start, end, 2)
}

func (c *contacts) within(a, b moment, depth int) (*method.Contact, error) {
	const maxDepth = 64
	if c.stayApart(a, b) {
		return nil, nil
	}
	t := a.t + (b.t-a.t)/2
	if t == a.t || t == b.t || depth == maxDepth {
		return c.touching(b), nil
	}
	middle, err := c.at(t, depth)
	if err != nil {
		return nil, err
	}
	if contact, err := c.within(a, middle, depth+1); contact != nil || err != nil {
		return contact, err
	}
	return c.within(middle, b, depth+1)
}

func (c *contacts) touching(m moment) *method.Contact {
	for i := range c.massive {
		for j := i + 1; j < len(c.gm); j++ {
			if x, _ := m.between(i, j); math.Sqrt(vec.Dot(x, x)) < method.ContactDistance(c.radii, c.gm, c.holes, i, j) {
				return &method.Contact{Time: m.t, Bodies: [2]int{i, j}}
			}
		}
	}
	return nil
}

// stayApart reports whether no pair can touch between two moments. While no orbit turns by
// much, a pair strays from the chord between its ends by about a quarter of the time times
// the difference between its velocity and the chord's. Twice that is allowed for.
func (c *contacts) stayApart(a, b moment) bool {
	h := b.t - a.t
	for i := range c.massive {
		for j := i + 1; j < len(c.gm); j++ {
			xa, va := a.between(i, j)
			xb, vb := b.between(i, j)
			r2 := min(vec.Dot(xa, xa), vec.Dot(xb, xb)) + c.softening2
			if h*h*(c.gm[i]+c.gm[j]) > r2*math.Sqrt(r2)/4 {
				return false
			}
			reach := method.ContactDistance(c.radii, c.gm, c.holes, i, j)
			if reach == 0 {
				continue
			}
			chord := vec.Sub(xb, xa)
			offA, offB := vec.Combine(h, va, -1, chord), vec.Combine(h, vb, -1, chord)
			if nearest(xa, chord)-math.Sqrt(max(vec.Dot(offA, offA), vec.Dot(offB, offB)))/2 < reach {
				return false
			}
		}
	}
	return true
}

// nearest returns the least distance from the origin of the line from x to x + chord.
func nearest(x, chord [3]float64) float64 {
	if length2 := vec.Dot(chord, chord); length2 > 0 {
		x = vec.Combine(1, x, min(max(-vec.Dot(x, chord)/length2, 0), 1), chord)
	}
	return math.Sqrt(vec.Dot(x, x))
}
