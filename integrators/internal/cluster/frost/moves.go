package frost

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// Kicks, drifts and sums run where the level in hand is: on the devices, or on all the host's cores.

// moveGrain is the number of bodies worth kicking on a core of their own.
const moveGrain = 2048

// move is the loop in progress on the host: a kick with from, or an addition of it.
type move struct {
	bodies      *bodies
	first       int
	to, from    *nbody.Vectors // to is nil for a kick
	kick, drift float64
}

func (m *move) Run(_, lo, hi int) {
	switch s := (span{lo: m.first + lo, hi: m.first + hi}); {
	case m.to != nil:
		addScaled(s, m.to, m.from, m.kick)
	case m.drift != 0:
		m.bodies.kickDrift(s, m.kick, m.drift)
	default:
		m.bodies.kick(s, m.from, m.kick)
	}
}

func (y *system) kick(s span, acc *nbody.Vectors, h float64) { y.apply(s, nil, acc, h, 0) }

func (y *system) kickDrift(s span, kick, drift float64) { y.apply(s, nil, &y.acc, kick, drift) }

func (y *system) addScaled(s span, to, from *nbody.Vectors, factor float64) {
	y.apply(s, to, from, factor, 0)
}

func (y *system) apply(s span, to, from *nbody.Vectors, kick, drift float64) {
	y.move = move{&y.bodies, s.lo, to, from, kick, drift}
	switch r := y.residence; {
	case !r.changes(s.lo, s.hi):
		if s.len() <= moveGrain {
			y.move.Run(0, 0, s.len())
		} else {
			y.backend.Each(s.len(), moveGrain, &y.move)
		}
	case to != nil:
		r.kept.Add(s.lo, s.hi, y.vectorOf(to), y.vectorOf(from), kick)
	default:
		r.kept.Advance(s.lo, s.hi, y.vectorOf(from), kick, drift)
	}
}

func (y *system) vectorOf(v *nbody.Vectors) backend.Vector {
	switch v {
	case &y.acc:
		return backend.Acc
	case &y.out:
		return backend.Out
	default:
		return backend.Spare
	}
}

// sumKept sums within a, if b is empty, or between the two, and reports whether the
// devices hold them. Only rates come back to the host.
func (y *system) sumKept(kernel backend.Kernel, a, b span, acc, out *nbody.Vectors) bool {
	r, hi := y.residence, max(a.hi, b.hi)
	if out == &y.acc && !r.changes(a.lo, hi) || !r.holds(a.lo, hi) {
		return false
	}
	if y.err != nil {
		return true
	}
	pairs := int64(a.tracers-a.lo) * int64(a.len())
	if b.len() > 0 {
		pairs = int64(a.tracers-a.lo)*int64(b.len()) + int64(b.tracers-b.lo)*int64(a.len())
	}
	y.pairs += pairs
	if kernel == backend.StepRate {
		y.err = r.kept.Rates(a.shared(), y.params, out[0])
		return true
	}
	r.kept.Sum(kernel, a.shared(), b.shared(), y.params, y.vectorOf(acc), y.vectorOf(out))
	if y.params.Precision == backend.Mixed {
		r.kept.Balance(a.lo, hi, y.vectorOf(out))
	}
	return true
}
