package frost

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/nbody"
)

// system holds the bodies and applies the operators that all four methods share.
// The first error of the back end sticks in err, and later sums do nothing.
type system struct {
	bodies
	all    span
	ids    []int64
	backup bodies // the state before a step that may be undone

	backend backend.Backend
	params  backend.Params
	field   *fieldTask // nil without external fields
	a, b    backend.Set
	out     nbody.Vectors // scratch for sums
	move    move

	fieldTime       float64 // the run's time at the bodies in hand, set before each use
	countsFieldWork bool
	fieldWork       float64 // in the present top step

	pairs int64
	err   error
}

func newSystem(setup *method.Setup) system {
	n := setup.Particles.Len()
	return system{
		bodies:  newBodies(setup.Particles, setup.GM()),
		all:     span{0, setup.Massive(), n},
		ids:     setup.Particles.ID,
		backend: setup.Backend,
		params:  backend.Params{Softening: setup.Softening},
		field:   newFieldTask(setup),
	}
}

// Interactions implements method.Integrator.
func (y *system) Interactions() int64 { return y.pairs }

// view points set at the slots s, with results going to out and Gradient reading acc.
func (y *system) view(set *backend.Set, s span, acc, out *nbody.Vectors) {
	set.Massive, set.GM = s.tracers-s.lo, y.gm[s.lo:s.hi]
	for k := range 3 {
		set.Pos[k], set.Vel[k] = y.pos[k][s.lo:s.hi], y.vel[k][s.lo:s.hi]
		set.Acc[k], set.Out[k] = acc[k][s.lo:s.hi], out[k][s.lo:s.hi]
	}
}

func (y *system) sum(kernel backend.Kernel, a, b *backend.Set) {
	if y.err == nil {
		y.pairs += backend.Pairs(a, b)
		y.err = conservingSum(y.backend, kernel, a, b, y.params)
	}
}

// within sums over the pairs inside s.
func (y *system) within(kernel backend.Kernel, s span, out *nbody.Vectors) {
	if y.sumKept(kernel, s, span{}, &y.acc, out) {
		return
	}
	y.view(&y.a, s, &y.acc, out)
	y.sum(kernel, &y.a, nil)
}

// accelerate sets acc to the pull of s on itself and of the external field.
func (y *system) accelerate(s span) {
	y.within(backend.Acceleration, s, &y.acc)
	if y.field != nil {
		y.field.apply(y, fieldAcceleration, s, &y.acc)
	}
}

// leapfrog takes one kick-drift-kick step of s (equation 32). Like fsi, it finds
// acc up to date and leaves it so.
func (y *system) leapfrog(s span, t, h float64) {
	y.kickDrift(s, h/2, h)
	y.fieldTime = t + h
	y.accelerate(s)
	y.kick(s, &y.acc, h/2)
}

// fsi takes one forward symplectic step of s (equations 21 and 28).
func (y *system) fsi(s span, t, h float64) {
	y.fieldTime = t
	y.addFieldWork(s, h/6)
	y.kickDrift(s, h/6, h/2)
	y.fieldTime = t + h/2
	y.addFieldWork(s, 2*h/3)
	y.accelerate(s)
	y.within(backend.Gradient, s, &y.out)
	if y.field != nil {
		y.field.apply(y, fieldGradient, s, &y.out)
	}
	y.addScaled(s, &y.acc, &y.out, h*h/24)
	y.kickDrift(s, 2*h/3, h/2)
	y.fieldTime = t + h
	y.accelerate(s)
	y.addFieldWork(s, h/6)
	y.kick(s, &y.acc, h/6)
}

// maxNamed limits the IDs in a message.
const maxNamed = 8

// idsWhere lists the first few bodies of s that are at fault.
func (y *system) idsWhere(s span, atFault func(slot int) bool) []int64 {
	var ids []int64
	for i := s.lo; i < s.hi && len(ids) < maxNamed; i++ {
		if atFault(i) {
			ids = append(ids, y.ids[y.index[i]])
		}
	}
	return ids
}

// checkFinite turns a non-finite state of s at time t into an error.
func (y *system) checkFinite(s span, t float64, advice string) {
	if y.err != nil {
		return
	}
	y.residence.reveal()
	if ids := y.idsWhere(s, func(i int) bool { return !y.finite(i) }); ids != nil {
		y.err = &method.Failure{Time: t, IDs: ids, Problem: "the state became non-finite", Advice: advice}
	}
}
