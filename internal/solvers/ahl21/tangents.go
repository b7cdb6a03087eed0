package ahl21

import "github.com/firn-nbody/firn/internal/maths/twofold"

const lanes = 8

// block holds eight columns of the Jacobian for one body. Each derivative of
// x, y, z, vx, vy or vz is Value + Change. The pairs add to Change, and a drift
// moves into Value as much of it as fits, which is a compensated sum.
type block struct {
	Value, Change [6][lanes]float64
	GM            [lanes]float64
}

// exchange is what a pair does to its relative state, per unit of its total GM.
// Body j gains gmI times value, and body i loses gmJ times value. In this form
// no mass is divided by, so the derivatives by a tracer's mass are finite.
type exchange struct {
	matrix   [6][7]float64 // of value, by the relative state and by the total GM
	value    [6]float64
	gmI, gmJ float64
	rate     [6]float64 // of value, by the step's length
}

// The first row that an exchange changes.
const (
	wholeState = 0
	velocities = 3
)

// tangents are columns of the Jacobian. There may be none.
type tangents struct {
	columns, perBody int
	blocks           []block
}

func newTangents(bodies, columns int) tangents {
	perBody := (columns + lanes - 1) / lanes
	return tangents{columns, perBody, make([]block, bodies*perBody)}
}

func (t *tangents) of(body int) []block { return t.blocks[body*t.perBody : (body+1)*t.perBody] }

func (t *tangents) cell(body, column int) (*block, int) {
	return &t.blocks[body*t.perBody+column/lanes], column % lanes
}

func (t *tangents) at(body, coordinate, column int) float64 {
	b, lane := t.cell(body, column)
	return b.Value[coordinate][lane] + b.Change[coordinate][lane]
}

// load copies the columns of from, and clears any further ones.
func (t *tangents) load(from *tangents, bodies int) {
	for i := range bodies {
		clear(t.of(i)[copy(t.of(i), from.of(i)):])
	}
}

// loadPositions copies positions and masses, and clears the velocities.
func (t *tangents) loadPositions(from *tangents) {
	copy(t.blocks, from.blocks)
	for n := range t.blocks {
		clear(t.blocks[n].Value[velocities:])
		clear(t.blocks[n].Change[velocities:])
	}
}

// kernels update the blocks of a pair of bodies, or of all.
type kernels struct {
	pair  func(e *exchange, first int, fromI, fromJ, toI, toJ []block)
	drift func(blocks []block, h float64)
}

func plainKernels() kernels { return kernels{plainPair, plainDrift} }

// plainPair applies the derivative of an exchange, from the row first on.
func plainPair(e *exchange, first int, fromI, fromJ, toI, toJ []block) {
	gmI, gmJ := e.gmI, e.gmJ
	for n := range fromI {
		i, j := &fromI[n], &fromJ[n]
		var in [6][lanes]float64
		for k := range in {
			to, vi, vj, ci, cj := &in[k], &i.Value[k], &j.Value[k], &i.Change[k], &j.Change[k]
			for l := range to {
				to[l] = (vj[l] - vi[l]) + (cj[l] - ci[l])
			}
		}
		for k := first; k < 6; k++ {
			m, own, ci, cj := &e.matrix[k], e.value[k], &toI[n].Change[k], &toJ[n].Change[k]
			m0, m1, m2, m3, m4, m5, m6 := m[0], m[1], m[2], m[3], m[4], m[5], m[6]
			for l := range lanes {
				massI, massJ := i.GM[l], j.GM[l]
				out := m6*(massI+massJ) + m0*in[0][l] + m1*in[1][l] + m2*in[2][l] + m3*in[3][l] + m4*in[4][l] + m5*in[5][l]
				cj[l] += gmI*out + own*massI
				ci[l] -= gmJ*out + own*massJ
			}
		}
	}
}

func plainDrift(blocks []block, h float64) {
	for n := range blocks {
		b := &blocks[n]
		for k := range 3 {
			x, dx, v, dv := &b.Value[k], &b.Change[k], &b.Value[k+3], &b.Change[k+3]
			for l := range lanes {
				v[l], dv[l] = twofold.FastTwoSum(v[l], dv[l])
				x[l], dx[l] = twofold.FastTwoSum(x[l], dx[l]+h*v[l])
			}
		}
	}
}

// Identity returns the seed of the full Jacobian of n bodies.
func Identity(n int) [][]float64 {
	seed := make([][]float64, PerBody*n)
	for row := range seed {
		seed[row] = make([]float64, len(seed))
		seed[row][row] = 1
	}
	return seed
}
