package field

import (
	"math"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Probe is a test particle in the field without the cluster's gas.
type Probe struct {
	Time     float64
	Pos, Vel [3]float64
}

// arc is one step of a probe, as its Taylor series.
type arc struct {
	from, to float64
	axes     [3]polynomial
}

func (a *arc) place(t float64) vector {
	return vector{a.axes[0].about(t - a.from), a.axes[1].about(t - a.from), a.axes[2].about(t - a.from)}
}

func (a *arc) probe(t float64) Probe {
	at := a.place(t)
	return Probe{t, at.value(), [3]float64{at.x.c1, at.y.c1, at.z.c1}}
}

// step returns a probe's next arc towards a time. It ends by that time and by the next break.
func (m *Model) step(p Probe, towards float64) arc {
	const stepsPerRadian = 128
	direction := math.Copysign(1, towards-p.Time)
	path := [6][3]float64{p.Pos, p.Vel}
	if host := external.Of(m.host(era(p.Time, direction))); host != nil {
		var acc [terms][3]float64
		for _, n := range []int{2, terms} {
			host.Along(p.Time, path[:n], acc[:n])
			for k := range n {
				path[k+2] = vec.Scale(1/float64((k+1)*(k+2)), acc[k])
			}
		}
	}
	// Aarseth's time scale, and the orbit's own for a probe that starts from rest or in no field.
	acc, jerk, snap, crackle := 2*vec.Norm(path[2]), 6*vec.Norm(path[3]), 24*vec.Norm(path[4]), 120*vec.Norm(path[5])
	scale := math.Sqrt((acc*snap + jerk*jerk) / (jerk*crackle + snap*snap))
	if !(scale > 0) || math.IsInf(scale, 0) {
		scale = 1
	}
	least := 0x1p-30 * (math.Abs(p.Time) + math.Abs(p.Time-m.start)) // so that a probe passes a cusp
	length := min(max(min(scale/stepsPerRadian, m.Spacing(p.Time)), least), math.Abs(towards-p.Time))
	a := arc{from: p.Time, to: p.Time + direction*length}
	for _, limit := range []float64{towards, m.breakAfter(p.Time, direction)} {
		if direction*(a.to-limit) >= 0 || length == math.Abs(limit-p.Time) {
			a.to = limit
		}
	}
	for k, term := range path {
		a.axes[0][k], a.axes[1][k], a.axes[2][k] = term[0], term[1], term[2]
	}
	return a
}

// course is the orbit of a probe. It is extended as far as it is asked for, by steps
// that do not depend on the asking.
type course struct {
	model *Model
	arcs  atomic.Pointer[[]arc]
	mutex sync.Mutex
}

func newCourse(m *Model, start Probe) *course {
	c := &course{model: m}
	c.arcs.Store(&[]arc{m.step(start, m.direction*math.Inf(1))})
	return c
}

func (c *course) place(t float64) vector {
	arcs, direction := *c.arcs.Load(), c.model.direction
	if direction*t > direction*arcs[len(arcs)-1].to {
		arcs = c.extend(t)
	}
	i := sort.Search(len(arcs)-1, func(i int) bool { return direction*arcs[i].to >= direction*t })
	return arcs[i].place(t)
}

func (c *course) extend(t float64) []arc {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	arcs, direction := *c.arcs.Load(), c.model.direction
	for last := &arcs[len(arcs)-1]; direction*t > direction*last.to; last = &arcs[len(arcs)-1] {
		arcs = append(arcs, c.model.step(last.probe(last.to), direction*math.Inf(1)))
	}
	c.arcs.Store(&arcs)
	return arcs
}

// Follow returns where a probe is at t, without friction. It reports false if that is too far.
func (m *Model) Follow(p Probe, t float64) (end Probe, arrived bool) {
	return m.follow(p, t, Satellite{})
}
