package picard

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/ode"
)

const (
	maxIterations = 40

	// rough is the change at which a path is near enough to judge its series, and
	// to be worth an evaluation of the full force.
	rough = 1e-6

	// wild is a change after which nothing about a path can be trusted, such as its size.
	wild = 10

	// smallTerms is how many terms at the end of a series must be negligible.
	smallTerms = 3
)

// iteration converges a path, raising its degree as needed.
type iteration struct {
	path
	grids     grids
	work      *work
	maxDegree int
	patience  int     // the most iterations towards one goal
	goal      float64 // the relative size of a negligible term or change

	full, cheap ode.SecondOrder // cheap is nil without the local force model
	responsive  Responsive      // nil without feedback

	length, speed   float64
	lengths, speeds []float64 // by vector: the sizes that errors are measured against
	first           []float64 // the full force at the first node
	offset          []float64 // the full force less the cheap one, at each node (equation 27)
	used            int       // iterations on this path
	needed          int       // the least degree that would have done
}

func newIteration(equation ode.SecondOrder, options Options, work *work) iteration {
	it := iteration{
		grids: grids{}, work: work, full: equation, maxDegree: options.MaxDegree, patience: maxIterations,
		goal: max(0.01*options.Tolerance, 0x1p-53), // Clenshaw and Curtis's margin, down to round-off
	}
	it.firstOrder = options.FirstOrder
	if costly, ok := equation.(Costly); ok && options.LocalForce {
		it.cheap = costly.Approximation()
	}
	if options.Feedback {
		it.responsive, _ = equation.(Responsive)
	}
	return it
}

// begin notes the state from which the next paths start.
func (it *iteration) begin(problem *solver.Problem, t float64, x, v []float64) {
	it.length, it.speed = problem.Length, problem.Length/problem.Time
	vectors := (len(x) + 2) / 3
	it.lengths, it.speeds, it.first = resized(it.lengths, vectors), resized(it.speeds, vectors), resized(it.first, len(x))
	it.full.Acceleration(t, x, v, it.first)
	it.work.Full++
}

// solve converges the path from its first guess. It fails if the iteration
// diverges or the highest degree is too low.
func (it *iteration) solve() bool {
	it.used, it.offset = 0, it.offset[:0]
	it.measure()
	if _, ok := it.converge(max(rough, it.goal)); !ok {
		return false
	}
	if it.cheap != nil {
		it.refresh(1)
	}
	for it.resolve() {
		if !it.polish() {
			return false
		}
		if it.judge() {
			return true
		}
	}
	return false
}

// polish converges the path fully. With the local force model it renews the
// offsets until the next renewal is expected to move nothing.
func (it *iteration) polish() bool {
	it.measure()
	previous := 0.01 // an offset changes by up to a hundred times its size across the orbit
	for range 8 {
		moved, ok := it.converge(it.goal)
		if !ok || it.cheap == nil || moved*min(1, moved/previous) <= it.goal || moved >= previous && moved < noisy {
			return ok
		}
		previous = moved
		it.refresh(1)
	}
	return false
}

// measure sets the sizes of each vector on the present path.
func (it *iteration) measure() {
	for i := range it.lengths {
		it.speeds[i] = max(it.speed, it.size(it.v, 3*i))
		it.lengths[i] = max(it.length, it.size(it.x, 3*i), it.speeds[i]*math.Abs(it.half))
	}
}

// converge iterates until the path is within goal of its limit, and returns how far it moved.
func (it *iteration) converge(goal float64) (total float64, ok bool) {
	previous, least := math.Inf(1), math.Inf(1)
	for pass := range it.patience {
		it.evaluate()
		it.update()
		if it.responsive != nil {
			it.feedBack(it.responsive)
		}
		it.used++
		it.work.Iterations++
		moved := it.moved(it.lengths, it.speeds)
		if total = max(total, moved); !(moved < wild) {
			break
		}
		if settled(moved, previous, goal) || moved >= least && moved < it.noise() {
			return total, true
		}
		if pass > 2 && moved > 10*least {
			break
		}
		if it.firstOrder && pass%2 == 0 {
			continue // x and v take turns to improve, so only every other ratio means anything
		}
		previous, least = moved, min(least, moved)
	}
	return total, false
}

// noisy is a change so small that one which has stopped shrinking is rounding noise.
const noisy = 2e-15

// settled judges an iteration by its last two changes.
func settled(moved, previous, goal float64) bool {
	if ratio := moved / previous; ratio > 0 && ratio < 0.25 && previous < 0.1 {
		moved *= 3 * max(ratio, 1e-5) // the next change, with room for a slower one
	}
	return moved <= goal || moved >= previous && moved < noisy
}

// noise returns the largest relative change that rounding alone can cause.
func (it *iteration) noise() float64 {
	worst := noisy
	for i := range it.speeds {
		worst = max(worst, 8*it.shake(i))
	}
	return worst
}

// shake estimates the relative error in a velocity that comes from rounding the
// position. It is large in a close encounter far from the origin.
func (it *iteration) shake(vector int) float64 {
	lo := 3 * vector
	swing := 0.0
	for node := 1; node < it.nodes(); node++ {
		for c := lo; c < min(lo+3, len(it.x0)); c++ {
			swing = max(swing, math.Abs(it.at(it.f, node)[c]-it.f[c]))
		}
	}
	return 0x1p-53 * it.size(it.x, lo) * swing / (it.speeds[vector] * it.speeds[vector])
}

// evaluate sets f along the path.
func (it *iteration) evaluate() {
	equation, count, from := it.full, &it.work.Full, 1
	if it.cheap != nil {
		equation, count, from = it.cheap, &it.work.Cheap, 0
	}
	copy(it.f, it.first)
	if it.end != nil { // the first velocity is not yet known
		from = 0
	}
	for node := from; node < it.nodes(); node++ {
		equation.Acceleration(it.time(node), it.at(it.x, node), it.at(it.v, node), it.at(it.f, node))
		*count++
	}
	for i, offset := range it.offset {
		it.f[i] += offset
	}
}

// refresh evaluates the full force at every node, or with a stride of 2 at the
// odd ones, and keeps its offsets from the cheap force.
func (it *iteration) refresh(stride int) {
	it.offset = resized(it.offset, len(it.f))
	for node := stride - 1; node < it.nodes(); node += stride {
		t, x, v, f, offset := it.time(node), it.at(it.x, node), it.at(it.v, node), it.at(it.f, node), it.at(it.offset, node)
		if node == 0 {
			copy(f, it.first)
		} else {
			it.full.Acceleration(t, x, v, f)
			it.work.Full++
		}
		it.cheap.Acceleration(t, x, v, offset)
		it.work.Cheap++
		for c := range offset {
			offset[c] = f[c] - offset[c]
		}
	}
}

// resolve raises the degree until the series of f ends in negligible terms.
func (it *iteration) resolve() bool {
	for !it.judge() {
		if it.degree >= it.maxDegree {
			return false
		}
		old, offsets := it.degree, slices.Clone(it.offset)
		it.regrid(it.grids.of(min(2*old, it.maxDegree)))
		it.offset = it.offset[:0]
		switch {
		case it.cheap == nil:
			if _, ok := it.converge(max(rough, it.goal)); !ok {
				return false
			}
		case it.degree == 2*old: // the old nodes are every other one of the new
			it.refresh(2)
			for node := range old + 1 {
				copy(it.at(it.offset, 2*node), it.at(offsets, node))
			}
			it.evaluate()
		default:
			it.refresh(1)
		}
	}
	return true
}

// judge finds the degree that f needs, and reports whether the path has it.
func (it *iteration) judge() bool {
	series := it.series(it.f)
	if !vec.Finite(series) {
		it.needed = math.MaxInt32
		return false
	}
	last := 0 // the last term that counts
	for i, speed := range it.speeds {
		floor := 0x1p-52 * it.size(it.f, 3*i) // the rounding of f itself
		limit := max(max(it.goal, it.shake(i))*speed/math.Abs(it.half), floor)
		for k := it.degree; k > last; k-- {
			if vec.MaxNorm(it.at(series, k)[3*i:min(3*i+3, len(it.x0))]) > limit {
				last = k
			}
		}
	}
	it.needed = last + smallTerms
	return it.needed <= it.degree
}
