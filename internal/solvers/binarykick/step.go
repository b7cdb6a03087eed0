package binarykick

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/solvers/motion"
	"github.com/firn-nbody/firn/nbody"
)

// weights describe a kick: h times the kicked pairs' acceleration, h³ times their
// gradient, and h³ times the gradient of the solved pairs' three-body terms.
type weights struct{ kick, kickGradient, correction float64 }

// pairMap is the fixedstep.Map of both methods.
type pairMap struct {
	motion.Bodies
	motion.Forces
	solved, kicked pairSet
	middle, ends   weights
	hasKicks       bool

	force, gradient backend.Set

	// The rates of the kick that ended the last step, which also begins the next.
	acc, correction nbody.Vectors
	known           bool
}

func newMap(setup *method.Setup, solved, kicked pairSet, middle, ends weights) *pairMap {
	n := setup.Particles.Len()
	m := &pairMap{
		Bodies: motion.NewBodies(setup), Forces: motion.NewForces(setup),
		solved: solved, kicked: kicked, middle: middle, ends: ends, hasKicks: len(kicked) > 0 || setup.Field != nil,
		acc: nbody.NewVectors(n), correction: nbody.NewVectors(n),
	}
	m.force = backend.Set{GM: m.GM, Pos: m.Pos, Out: m.acc}
	m.gradient = backend.Set{GM: m.GM, Pos: m.Pos, Acc: m.acc, Out: nbody.NewVectors(n)}
	return m
}

// Step implements fixedstep.Map.
func (m *pairMap) Step(h float64) error {
	if !m.known {
		m.evaluate(m.ends)
	}
	m.kick(m.ends, h)
	m.Drift(h / 2)
	m.FieldTime += h / 2
	for _, r := range m.solved {
		for j := r.lo; j < r.hi; j++ {
			m.backThenKepler(r.i, j, h/2)
		}
	}
	m.evaluate(m.middle)
	m.kick(m.middle, h)
	for _, r := range slices.Backward(m.solved) {
		for j := r.hi - 1; j >= r.lo; j-- {
			m.keplerThenBack(r.i, j, h/2)
		}
	}
	m.Drift(h / 2)
	m.FieldTime += h / 2
	m.evaluate(m.ends)
	m.kick(m.ends, h)
	m.known = true
	m.Pairs += 2 * m.solved.count()
	return nil
}

// backThenKepler is the binary kick of equation 21: a drift back by h, then the
// Kepler orbit for h. The uniform motions cancel and are never formed.
func (m *pairMap) backThenKepler(i, j int, h float64) {
	dPos, dVel := m.deflection(i, j, -h, h)
	m.share(i, j, &dPos, &dVel)
}

// keplerThenBack is its adjoint.
func (m *pairMap) keplerThenBack(i, j int, h float64) {
	dPos, dVel := m.deflection(i, j, 0, h)
	for k := range dPos {
		dPos[k] -= h * dVel[k]
	}
	m.share(i, j, &dPos, &dVel)
}

// deflection is how a pair departs from uniform motion in time h, after a drift.
func (m *pairMap) deflection(i, j int, drift, h float64) (dPos, dVel [3]float64) {
	x, y, z := m.Separation(i, j)
	u, v, w := m.RelativeVelocity(i, j)
	return universal.Deflection(m.GM[i]+m.GM[j], [3]float64{x + drift*u, y + drift*v, z + drift*w}, [3]float64{u, v, w}, h)
}

// share changes a pair's relative state and keeps its centre of mass.
func (m *pairMap) share(i, j int, dPos, dVel *[3]float64) {
	total := m.GM[i] + m.GM[j]
	m.Move(j, m.GM[i]/total, dPos, dVel)
	if j < m.Massive {
		m.Move(i, -m.GM[j]/total, dPos, dVel)
	}
}

func (m *pairMap) kick(w weights, h float64) {
	if m.hasKicks && w.kick != 0 {
		m.Kick(w.kick*h, &m.acc)
	}
	if m.hasKicks && w.kickGradient != 0 {
		m.Kick(2*w.kickGradient*h*h*h, &m.gradient.Out)
	}
	if w.correction != 0 {
		m.Kick(2*w.correction*h*h*h, &m.correction)
	}
}

// evaluate makes the sums that a kick with these weights needs.
func (m *pairMap) evaluate(w weights) {
	if w.correction != 0 {
		m.accelerate(m.solved)
		m.differentiate(m.solved, true, &m.correction)
	}
	if m.hasKicks && w.kick != 0 {
		m.accelerate(m.kicked)
		m.AddField(backend.Acceleration, &m.force)
	}
	if m.hasKicks && w.kickGradient != 0 {
		m.differentiate(m.kicked, false, &m.gradient.Out)
		m.AddField(backend.Gradient, &m.gradient)
	}
}

// inverseCube returns 1/r³ and r² for a separation.
func inverseCube(x, y, z float64) (cube, r2 float64) {
	r2 = x*x + y*y + z*z
	return 1 / (r2 * math.Sqrt(r2)), r2
}

// accelerate fills acc with the accelerations due to some pairs.
func (m *pairMap) accelerate(pairs pairSet) {
	motion.Clear(&m.acc)
	for _, r := range pairs {
		for j := r.lo; j < r.hi; j++ {
			x, y, z := m.Separation(r.i, j)
			cube, _ := inverseCube(x, y, z)
			m.AddMutual(&m.acc, r.i, j, cube*x, cube*y, cube*z)
		}
	}
	m.Pairs += pairs.count()
}

// differentiate fills out with the derivative of those accelerations along acc
// (equation C3). For solved pairs each pair's own attraction is taken out of acc
// first (C5), in a way that leaves exactly zero for a lone binary.
func (m *pairMap) differentiate(pairs pairSet, solved bool, out *nbody.Vectors) {
	motion.Clear(out)
	for _, r := range pairs {
		for j := r.lo; j < r.hi; j++ {
			x, y, z := m.Separation(r.i, j)
			cube, r2 := inverseCube(x, y, z)
			own := 0.0
			if solved {
				own = cube
			}
			relative := func(acc []float64, pull float64) float64 {
				return (acc[j] + float64(m.GM[r.i]*pull)) - (acc[r.i] - float64(m.GM[j]*pull))
			}
			ax, ay, az := relative(m.acc[0], own*x), relative(m.acc[1], own*y), relative(m.acc[2], own*z)
			radial := 3 * (x*ax + y*ay + z*az) / r2
			m.AddMutual(out, r.i, j, cube*(ax-radial*x), cube*(ay-radial*y), cube*(az-radial*z))
		}
	}
	m.Pairs += pairs.count()
}

// Sync implements fixedstep.Map.
func (m *pairMap) Sync(c *state.Codec) {
	m.Bodies.Sync(c)
	c.Sync("pairs", &m.Pairs)
	c.Sync("known", &m.known)
	c.Sync("acc", &m.acc)
	c.Sync("correction", &m.correction)
}
