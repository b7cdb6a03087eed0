package groups

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// columns is the most leapfrog runs that one step extrapolates from.
const columns = 8

// substeps gives Bulirsch's sequence, which magnifies rounding less than tenfold.
func substeps(column int) int { return [columns]int{1, 2, 3, 4, 5, 6, 8, 10}[column] }

// extrapolator takes the leapfrog to zero step length (Bulirsch & Stoer 1966).
type extrapolator struct {
	// With runs 0 to k, value[k] weights them into the result, and doubt[k] into
	// its difference from the result without run 0.
	value, doubt [columns][columns]float64

	runs      [columns]phase
	integrals [columns][]Motion
}

func (x *extrapolator) init() {
	weight := func(j, first, last int) float64 {
		product, own := 1.0, float64(substeps(j)*substeps(j))
		for i := first; i <= last; i++ {
			if i != j {
				product *= own / (own - float64(substeps(i)*substeps(i)))
			}
		}
		return product
	}
	for k := range columns {
		for j := range k + 1 {
			x.value[k][j] = weight(j, 0, k)
			if x.doubt[k][j] = x.value[k][j]; j > 0 {
				x.doubt[k][j] -= weight(j, 1, k)
			}
		}
	}
}

// step tries one step from y. On success it updates y and adds to integrals. It
// also returns the factor by which the step should change.
func (x *extrapolator) step(q *equations, y *phase, step, omega, tolerance float64, integrals []Motion) (ok bool, factor float64) {
	var end phase
	excess := math.Inf(1)
	for k := range columns {
		x.runs[k] = *y
		x.integrals[k] = slices.Grow(x.integrals[k][:0], len(integrals))[:len(integrals)]
		q.leapfrog(&x.runs[k], step, substeps(k), omega, x.integrals[k])
		if k == 0 {
			continue
		}
		if excess = x.relativeError(q, y, k) / tolerance; !(excess <= 1) {
			continue
		}
		x.combine(&end, &x.runs[k], &x.value[k], k, q.tree.Count-1)
		for n := 0; q.acting != nil && n < q.tree.Count-1; n++ {
			end.gained[n] = x.runs[k].gained[n]
			for j := range k {
				end.gained[n] += x.value[k][j] * (x.runs[j].gained[n] - x.runs[k].gained[n])
			}
		}
		*y = end
		for j := range k + 1 {
			for p, weight := 0, x.value[k][j]; p < len(integrals); p++ {
				sum, part := &integrals[p], &x.integrals[j][p]
				sum.Pos, sum.Vel = sum.Pos.Plus(weight, part.Pos), sum.Vel.Plus(weight, part.Vel)
			}
		}
		if k < columns-1 {
			return true, 1 + 0.2*float64(columns-1-k)
		}
		return true, stepFactor(excess)
	}
	return false, min(stepFactor(excess), 0.7)
}

// stepFactor aims well inside the tolerance, since a failed step is wasted.
func stepFactor(excess float64) float64 {
	if factor := math.Pow(30*excess, -1.0/(2*columns-1)); factor > 0.2 {
		return min(factor, 1.2)
	}
	return 0.2
}

// combine sets sum to base plus the weighted differences of the runs from run k.
func (x *extrapolator) combine(sum, base *phase, weights *[columns]float64, k, nodes int) {
	last, time, work := &x.runs[k], 0.0, 0.0
	for j := range k {
		time += weights[j] * (x.runs[j].time - last.time)
		work += weights[j] * (x.runs[j].work - last.work)
	}
	sum.time, sum.work = base.time+time, base.work+work
	for n := range nodes {
		var pos, vel xyz.Vec
		for j := range k {
			run := &x.runs[j].nodes[n]
			pos = pos.Plus(weights[j], run.Pos.Sub(last.nodes[n].Pos))
			vel = vel.Plus(weights[j], run.Vel.Sub(last.nodes[n].Vel))
		}
		sum.nodes[n].Pos, sum.nodes[n].Vel = base.nodes[n].Pos.Add(pos), base.nodes[n].Vel.Add(vel)
	}
}

// relativeError estimates the error after run k. A step that ends deep in a
// pericentre cannot be judged by that end alone, where rounding would fail it.
func (x *extrapolator) relativeError(q *equations, start *phase, k int) float64 {
	var doubt, zero phase
	end := &x.runs[k]
	x.combine(&doubt, &zero, &x.doubt[k], k, q.tree.Count-1)
	worst := doubt.time * doubt.time / (end.time * end.time)
	if q.energy > 0 {
		worst = max(worst, doubt.work*doubt.work/(q.energy*q.energy))
	}
	for n := range q.tree.Count - 1 {
		from, to, off := &start.nodes[n], &end.nodes[n], &doubt.nodes[n]
		size2 := max(to.Pos.Dot(to.Pos), from.Pos.Dot(from.Pos)/64)
		speed2 := max(to.Vel.Dot(to.Vel), from.Vel.Dot(from.Vel)/64, q.tree.Nodes[n].gm()/math.Sqrt(size2))
		worst = max(worst, off.Pos.Dot(off.Pos)/size2, off.Vel.Dot(off.Vel)/speed2)
	}
	return math.Sqrt(worst)
}
