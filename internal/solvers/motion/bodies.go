// Package motion holds what the geometric maps share: positions and velocities
// under compensated summation, and the forces on them.
package motion

import (
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/nbody"
)

// Bodies are positions and velocities that carry their rounding errors into the
// next update (Kahan 1965).
type Bodies struct {
	GM       []float64
	Massive  int // the rest are tracers
	Pos, Vel nbody.Vectors

	posLost, velLost nbody.Vectors
}

// NewBodies returns a copy of the initial conditions.
func NewBodies(setup *method.Setup) Bodies {
	p := setup.Particles
	return Bodies{
		GM: setup.GM(), Massive: setup.Massive(), Pos: p.Pos.Clone(), Vel: p.Vel.Clone(),
		posLost: nbody.NewVectors(p.Len()), velLost: nbody.NewVectors(p.Len()),
	}
}

// Len returns the number of bodies.
func (b *Bodies) Len() int { return len(b.GM) }

// Drift adds h times the velocities to the positions.
func (b *Bodies) Drift(h float64) { accumulate(&b.Pos, &b.posLost, h, &b.Vel) }

// Kick adds h·acc to the velocities.
func (b *Bodies) Kick(h float64, acc *nbody.Vectors) { accumulate(&b.Vel, &b.velLost, h, acc) }

// Move adds share times the increments to the position and velocity of body i.
func (b *Bodies) Move(i int, share float64, dPos, dVel *[3]float64) {
	for k := range 3 {
		b.Pos[k][i], b.posLost[k][i] = twofold.FastTwoSum(b.Pos[k][i], share*dPos[k]+b.posLost[k][i])
		b.Vel[k][i], b.velLost[k][i] = twofold.FastTwoSum(b.Vel[k][i], share*dVel[k]+b.velLost[k][i])
	}
}

// Separation returns body j's position minus body i's, with the carried digits.
// Separate components stay in registers, which an array does not.
func (b *Bodies) Separation(i, j int) (x, y, z float64) { return difference(&b.Pos, &b.posLost, i, j) }

// RelativeVelocity is Separation for the velocities.
func (b *Bodies) RelativeVelocity(i, j int) (x, y, z float64) {
	return difference(&b.Vel, &b.velLost, i, j)
}

// State writes the positions and velocities into dst.
func (b *Bodies) State(dst *nbody.Particles) {
	for k := range 3 {
		copy(dst.Pos[k], b.Pos[k])
		copy(dst.Vel[k], b.Vel[k])
	}
}

// Sync saves or loads the bodies.
func (b *Bodies) Sync(c *state.Codec) {
	c.Sync("pos", &b.Pos)
	c.Sync("vel", &b.Vel)
	c.Sync("pos_lost", &b.posLost)
	c.Sync("vel_lost", &b.velLost)
}

func accumulate(sums, losses *nbody.Vectors, h float64, rates *nbody.Vectors) {
	for k, sum := range sums {
		lost, rate := losses[k][:len(sum)], rates[k][:len(sum)]
		for i := range sum {
			sum[i], lost[i] = twofold.FastTwoSum(sum[i], h*rate[i]+lost[i])
		}
	}
}

func difference(v, lost *nbody.Vectors, i, j int) (x, y, z float64) {
	return (v[0][j] - v[0][i]) + (lost[0][j] - lost[0][i]),
		(v[1][j] - v[1][i]) + (lost[1][j] - lost[1][i]),
		(v[2][j] - v[2][i]) + (lost[2][j] - lost[2][i])
}

// AddMutual adds a pair's term to the sums of both bodies, weighted by the other's
// mass, and with the opposite sign for j.
func (b *Bodies) AddMutual(sums *nbody.Vectors, i, j int, x, y, z float64) {
	gmI, gmJ := b.GM[i], b.GM[j]
	sums[0][i], sums[1][i], sums[2][i] = sums[0][i]+gmJ*x, sums[1][i]+gmJ*y, sums[2][i]+gmJ*z
	sums[0][j], sums[1][j], sums[2][j] = sums[0][j]-gmI*x, sums[1][j]-gmI*y, sums[2][j]-gmI*z
}

// Offset sets dst to from + h·rate.
func Offset(dst, from *nbody.Vectors, h float64, rate *nbody.Vectors) {
	for k, out := range dst {
		base, slope := from[k][:len(out)], rate[k][:len(out)]
		for i := range out {
			out[i] = base[i] + h*slope[i]
		}
	}
}

// Clear sets every vector to zero.
func Clear(v *nbody.Vectors) {
	for _, component := range v {
		clear(component)
	}
}
