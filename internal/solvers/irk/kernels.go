package irk

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/twofold"
)

// kernels are the loops of a step, in plain Go or in vector assembly. The assembly
// works on whole triples and vectors, so every slice has the room of variables.
type kernels interface {
	// stages sets each stage of each variable to y + lost + h·(m·increments + m₈·rate),
	// and notes the largest change among a variable's stages.
	stages(m *matrix, h float64, increments []lanes, out *variables, rate []float64)

	// gravity adds weights times the accelerations at the stage positions to increments.
	gravity(stages, increments []lanes, weights *lanes, gm []float64, massive int, softening2 float64)

	// finish adds the increments to v, and then h·(v − Σ c·increments) to x (equation 21).
	finish(c *lanes, h float64, increments []lanes, x, v *variables)
}

// variables are positions, or velocities, or the state of a first-order equation.
type variables struct {
	y, lost []float64
	stages  []lanes
	changes []float64
}

// room is the spare capacity that the vector kernels may read and write.
const room = 8

func padded[T any](n int) []T { return make([]T, n, n+room) }

func newVariables(n int) variables {
	return variables{y: padded[float64](n), lost: padded[float64](n), stages: padded[lanes](n), changes: padded[float64](n)}
}

// scalar is the plain Go twin of the vector kernels.
type scalar struct{}

func (scalar) stages(m *matrix, h float64, increments []lanes, out *variables, rate []float64) {
	for c := range increments {
		in, stages := &increments[c], &out.stages[c]
		y, lost, common := out.y[c], out.lost[c], rate[c]
		var largest uint64
		for i := range stages {
			sum := (m[0][i]*in[0] + m[1][i]*in[1]) + (m[2][i]*in[2] + m[3][i]*in[3]) +
				((m[4][i]*in[4] + m[5][i]*in[5]) + (m[6][i]*in[6] + m[7][i]*in[7]))
			value := y + (lost + h*(sum+m[8][i]*common))
			largest = max(largest, math.Float64bits(value-stages[i])&math.MaxInt64)
			stages[i] = value
		}
		out.changes[c] = math.Float64frombits(largest)
	}
}

func (scalar) gravity(stages, increments []lanes, weights *lanes, gm []float64, massive int, softening2 float64) {
	for i, own := range gm[:massive] {
		xi, ai := (*[3]lanes)(stages[3*i:]), (*[3]lanes)(increments[3*i:])
		for j := i + 1; j < len(gm); j++ {
			xj, aj, other := (*[3]lanes)(stages[3*j:]), (*[3]lanes)(increments[3*j:]), gm[j]
			for k := range weights {
				dx, dy, dz := xj[0][k]-xi[0][k], xj[1][k]-xi[1][k], xj[2][k]-xi[2][k]
				r2 := softening2 + dx*dx + dy*dy + dz*dz
				scale := weights[k] / (r2 * math.Sqrt(r2))
				action, reaction := scale*other, scale*own
				ai[0][k] += action * dx
				ai[1][k] += action * dy
				ai[2][k] += action * dz
				aj[0][k] -= reaction * dx
				aj[1][k] -= reaction * dy
				aj[2][k] -= reaction * dz
			}
		}
	}
}

func (scalar) finish(c *lanes, h float64, increments []lanes, x, v *variables) {
	for k := range increments {
		speed, lost, moment := v.y[k], v.lost[k], 0.0
		for i, increment := range &increments[k] {
			var rounding float64
			speed, rounding = twofold.TwoSum(speed, increment)
			lost += rounding
			moment += c[i] * increment
		}
		v.y[k], v.lost[k] = twofold.TwoSum(speed, lost)

		drift := float64(h * v.y[k])
		place, rounding := twofold.TwoSum(x.y[k], drift)
		lost = x.lost[k] + math.FMA(h, v.y[k], -drift) + rounding
		x.y[k], x.lost[k] = twofold.TwoSum(place, lost+h*(v.lost[k]-moment))
	}
}
