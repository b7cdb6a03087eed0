package frost

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// mostForOwnSum is the number of bodies up to which a call to the back end would
// cost as much as the sum.
const mostForOwnSum = 8

// fewLeapfrog is the leapfrog of a few bodies as a fixedstep.Map, with its own loop.
// The closing kick of one step is left for the next, to be merged with its first.
type fewLeapfrog struct {
	saved      fewState
	massive    int
	softening2 float64
}

type fewState struct {
	Bodies []fewBody
	Owed   float64 // the time for which Acc has yet to act on Vel
	Sums   int64
}

type fewBody struct {
	GM                                float64
	Pos, Vel, Acc, PosCarry, VelCarry [3]float64
}

func newFewLeapfrog(setup *method.Setup) *fewLeapfrog {
	l := &fewLeapfrog{massive: setup.Massive(), softening2: setup.Softening * setup.Softening}
	for i, gm := range setup.GM() {
		l.saved.Bodies = append(l.saved.Bodies, fewBody{GM: gm, Pos: setup.Particles.Pos.At(i), Vel: setup.Particles.Vel.At(i)})
	}
	return l
}

// Step implements fixedstep.Map.
func (l *fewLeapfrog) Step(h float64) error {
	if l.saved.Sums == 0 {
		l.accelerate()
	}
	kick := l.saved.Owed + h/2
	for i := range l.saved.Bodies {
		b := &l.saved.Bodies[i]
		b.advance(0, kick, h)
		b.advance(1, kick, h)
		b.advance(2, kick, h)
	}
	l.saved.Owed = h / 2
	l.accelerate()
	return nil
}

func (b *fewBody) advance(k int, kick, drift float64) {
	dv := kick*b.Acc[k] + b.VelCarry[k]
	v := b.Vel[k] + dv
	dx := drift*v + b.PosCarry[k]
	x := b.Pos[k] + dx
	b.VelCarry[k], b.PosCarry[k] = dv-(v-b.Vel[k]), dx-(x-b.Pos[k])
	b.Vel[k], b.Pos[k] = v, x
}

func (l *fewLeapfrog) accelerate() {
	bodies := l.saved.Bodies
	for i := range bodies {
		a, others := &bodies[i], bodies[:min(i, l.massive)]
		var ax, ay, az float64
		for j := range others {
			b := &others[j]
			x, y, z := b.Pos[0]-a.Pos[0], b.Pos[1]-a.Pos[1], b.Pos[2]-a.Pos[2]
			r2 := x*x + y*y + (z*z + l.softening2)
			inverse3 := 1 / (r2 * math.Sqrt(r2))
			toB, toA := b.GM*inverse3, a.GM*inverse3
			ax, ay, az = ax+toB*x, ay+toB*y, az+toB*z
			b.Acc[0], b.Acc[1], b.Acc[2] = b.Acc[0]-toA*x, b.Acc[1]-toA*y, b.Acc[2]-toA*z
		}
		a.Acc[0], a.Acc[1], a.Acc[2] = ax, ay, az
	}
	l.saved.Sums++
}

// State implements fixedstep.Map.
func (l *fewLeapfrog) State(dst *nbody.Particles) {
	for i := range l.saved.Bodies {
		b := &l.saved.Bodies[i]
		for k := range 3 {
			dst.Pos[k][i], dst.Vel[k][i] = b.Pos[k], b.Vel[k]+(l.saved.Owed*b.Acc[k]+b.VelCarry[k])
		}
	}
}

// Interactions implements fixedstep.Map.
func (l *fewLeapfrog) Interactions() int64 {
	return l.saved.Sums * int64(l.massive*len(l.saved.Bodies))
}

// Sync implements fixedstep.Map.
func (l *fewLeapfrog) Sync(c *state.Codec) {
	n := len(l.saved.Bodies)
	if state.SyncAs[fewStateRecord](c, "leapfrog", &l.saved); len(l.saved.Bodies) != n {
		c.Fail(errOtherBodies)
	}
}
