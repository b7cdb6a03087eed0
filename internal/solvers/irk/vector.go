//go:build amd64 || arm64

package irk

// vector passes slices to the assembly of one instruction set.
type vector struct {
	width      int
	runStages  func(m *matrix, h float64, triples int, increments, stages *lanes, y, lost, rate, changes *float64)
	runGravity func(stages, increments, weights *lanes, gm *float64, bodies, rows int, softening2 float64)
	runFinish  func(c *lanes, h float64, blocks int, increments *lanes, x, xLost, v, vLost *float64)
}

func (k *vector) stages(m *matrix, h float64, increments []lanes, out *variables, rate []float64) {
	k.runStages(m, h, (len(increments)+2)/3, &increments[0], &out.stages[0], &out.y[0], &out.lost[0], &rate[0], &out.changes[0])
}

func (k *vector) gravity(stages, increments []lanes, weights *lanes, gm []float64, massive int, softening2 float64) {
	if rows := min(massive, len(gm)-1); rows > 0 {
		k.runGravity(&stages[0], &increments[0], weights, &gm[0], len(gm), rows, softening2)
	}
}

func (k *vector) finish(c *lanes, h float64, increments []lanes, x, v *variables) {
	k.runFinish(c, h, (len(increments)+k.width-1)/k.width, &increments[0], &x.y[0], &x.lost[0], &v.y[0], &v.lost[0])
}
