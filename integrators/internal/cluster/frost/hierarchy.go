package frost

import (
	"context"
	"errors"

	"github.com/firn-nbody/firn/integrators/internal/cluster/groups"
	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/nbody"
)

const (
	hierarchyAdvice = "set gravity.softening above 0, or lower integrator.eta"

	// shortestStep, as a part of the top step, is where a step has collapsed.
	shortestStep = 0x1p-48

	// lookEvery is the effort between two looks at the context.
	lookEvery = 1 << 16
)

// hierarchy splits the bodies into slow and fast ones, level by level (section 3).
type hierarchy struct {
	system
	progress
	fourthOrder bool

	// gradient is scratch for the slow-fast gradient. Between those sums its
	// first component holds the step rates.
	gradient nbody.Vectors

	groups      *groups.Set // nil without groups or collisions
	massive     int32       // the number of bodies with mass
	regularised bool        // whether groups may form
	scales      *scales.Scales
	setup       *method.Setup // as of the last edit
	next        trial
	eta         float64 // as configured; halved top steps take less
	verified    verification
	tally       tally
	saved       struct {
		all   span
		pairs int64
		tally tally
	}

	// Of the top step in progress, at whose start the clock reads 0.
	ctx      context.Context
	nextLook int64   // the effort at which ctx is next looked at
	shortest float64 // the step that counts as collapsed
	watching bool    // for contacts
	current  span    // the innermost set
	waiting  []waiting
	points   []int32
	ahead    []float64
}

type tally struct{ Levels, BodySteps int64 }

// trial is what is known of the next top step, from taking and undoing it.
type trial struct {
	Tried, Touches bool
	Contact        method.Contact
}

// waiting is a slow set, which stays at a time while the fast one moves.
type waiting struct {
	span
	time float64
}

// effort measures the work done, in pairs.
func (y *hierarchy) effort() int64 {
	return y.pairs + 512*y.tally.Levels + 32*y.tally.BodySteps + y.groups.Effort()
}

// evolve advances s, as if nothing else existed, from t by h. For frost, acc
// holds the pull of s on itself before and after, so no level repeats a sum at
// unchanged positions. rated says that the level above has just rated these bodies.
// It returns s, which shrinks or grows at its end as groups form or part.
func (y *hierarchy) evolve(s span, t, h float64, rated bool) span {
	if s.len() == 0 || y.stopped(s, t, h) {
		return s
	}
	y.fieldTime = y.Time() + t
	y.place(s)
	if !rated && y.groups != nil {
		s = y.regroupAndRate(s, t, h)
	} else if !rated {
		y.rate(s, h)
	}
	slow, fast := y.partition(s, 1/h)
	if y.watching {
		y.watch(slow, fast, t, h)
	}
	y.tally.BodySteps += 2 * int64(slow.len())
	if y.fourthOrder {
		fast = y.frostStep(slow, fast, t, h)
	} else {
		fast = y.holdStep(slow, fast, t, h)
	}
	s = span{slow.lo, slow.tracers + fast.tracers - fast.lo, fast.hi}
	y.exchangeMiddle(s, slow)
	return s
}

// descend evolves the fast set, while the slow one before it waits at t.
func (y *hierarchy) descend(slow, fast span, t, h float64, rated bool) span {
	y.waiting = append(y.waiting, waiting{slow, t})
	fast = y.evolve(fast, t, h, rated)
	y.waiting = y.waiting[:len(y.waiting)-1]
	y.place(span{slow.lo, slow.tracers + fast.tracers - fast.lo, fast.hi})
	return fast
}

var errTouched = errors.New("two bodies have touched")

func (y *hierarchy) stopped(s span, t, h float64) bool {
	y.tally.Levels++
	if y.err == nil && y.effort() >= y.nextLook {
		y.err, y.nextLook = y.ctx.Err(), y.effort()+lookEvery
	}
	if y.watching && y.err == nil {
		if when, _, touches := y.groups.NextContact(); touches && when <= t {
			y.err = errTouched
		}
	}
	if h < y.shortest {
		y.checkFinite(s, y.Time()+t, hierarchyAdvice)
		if y.err == nil {
			ids := y.idsWhere(s, func(int) bool { return true })
			y.err = &method.Failure{Time: y.Time() + t, IDs: ids, Problem: "the time step collapsed", Advice: "set gravity.softening above 0"}
		}
	}
	return y.err != nil
}

// rate finds the inverse step of each body that cannot take the step h. Both
// bodies of a pair get its rate, so the fast set's rates hold for that set alone.
func (y *hierarchy) rate(s span, h float64) {
	y.params.RateFloor = 1 / h
	y.within(backend.StepRate, s, &y.gradient)
	if y.field != nil {
		y.field.apply(&y.system, fieldRate, s, &y.gradient)
	}
}

// frostStep applies equation 41.
func (y *hierarchy) frostStep(slow, fast span, t, h float64) span {
	coupled := slow.len() > 0 && fast.len() > 0
	if coupled {
		y.outerKick(slow, fast, h/6, -1)
	}
	fast = y.descend(slow, fast, t, h/2, true)
	if slow.len() > 0 {
		y.fsi(slow, y.Time()+t, h/2)
	}
	if coupled {
		y.between(backend.Acceleration, slow, fast, &y.out)
		y.between(backend.Gradient, slow, fast, &y.gradient)
		both := span{lo: slow.lo, hi: fast.hi}
		y.addScaled(both, &y.out, &y.gradient, h*h/24) // equations 43 and 44
		y.kick(both, &y.out, 2*h/3)
	}
	fast = y.descend(slow, fast, t+h/2, h/2, false)
	if slow.len() > 0 {
		y.fsi(slow, y.Time()+t+h/2, h/2)
	}
	if coupled {
		y.outerKick(slow, fast, h/6, +1)
	}
	return fast
}

// outerKick applies the slow-fast pull, and takes it out of acc or puts it back.
func (y *hierarchy) outerKick(slow, fast span, h, sign float64) {
	both := span{lo: slow.lo, hi: fast.hi}
	y.between(backend.Acceleration, slow, fast, &y.out)
	y.kick(both, &y.out, h)
	y.addScaled(both, &y.acc, &y.out, sign)
	if sign < 0 {
		y.rebalance(slow)
		y.rebalance(fast)
	}
}

// holdStep applies equation 31.
func (y *hierarchy) holdStep(slow, fast span, t, h float64) span {
	fast = y.descend(slow, fast, t, h/2, true)
	if slow.len() > 0 {
		y.fieldTime = y.Time() + t
		y.accelerate(slow)
		y.leapfrog(slow, y.fieldTime, h/2)
		if fast.len() > 0 {
			y.between(backend.Acceleration, slow, fast, &y.out)
			y.kick(span{lo: slow.lo, hi: fast.hi}, &y.out, h)
		}
	}
	fast = y.descend(slow, fast, t+h/2, h/2, false)
	if slow.len() > 0 {
		y.leapfrog(slow, y.Time()+t+h/2, h/2)
	}
	return fast
}

// between sums over the slow-fast pairs. Gradient reads its accelerations from y.out.
func (y *hierarchy) between(kernel backend.Kernel, slow, fast span, out *nbody.Vectors) {
	if y.sumKept(kernel, slow, fast, &y.out, out) {
		return
	}
	y.view(&y.a, slow, &y.out, out)
	y.view(&y.b, fast, &y.out, out)
	y.sum(kernel, &y.a, &y.b)
}

// partition reorders s into the bodies whose rate is at most limit and the rest.
func (y *hierarchy) partition(s span, limit float64) (slow, fast span) {
	massive := y.slowFirst(s.lo, s.tracers, limit)
	tracers := y.slowFirst(s.tracers, s.hi, limit) - s.tracers
	slow = span{s.lo, massive, massive + tracers}
	y.exchangeMiddle(s, slow)
	return slow, span{slow.hi, s.tracers + tracers, s.hi}
}

// slowFirst returns where the fast bodies begin. A rate that is NaN counts as fast.
func (y *hierarchy) slowFirst(lo, hi int, limit float64) int {
	rate := y.gradient[0]
	for lo < hi {
		switch {
		case rate[lo] <= limit:
			lo++
		case rate[hi-1] <= limit:
			y.swapRated(lo, hi-1)
		default:
			hi--
		}
	}
	return lo
}

// exchangeMiddle trades the fast bodies with mass for the slow tracers, or back.
func (y *hierarchy) exchangeMiddle(s, slow span) {
	tracers := slow.hi - slow.tracers
	end := s.tracers + tracers
	for i := range min(tracers, s.tracers-slow.tracers) {
		y.swapRated(slow.tracers+i, end-1-i)
	}
}

func (y *hierarchy) swapRated(i, j int) {
	y.swap(i, j)
	exchange(y.gradient[0], i, j)
}
