package frost

import (
	"bytes"
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// residence keeps the bodies of the large levels on the devices during a top step. The host
// still orders the slots and knows the masses, but its other columns may then be stale.
// A nil residence keeps nothing.
type residence struct {
	kept    backend.Kept // nil between top steps
	columns backend.Columns

	active   bool // the level in hand is on the devices
	hostFrom int  // otherwise, the slots from here on are the host's

	newest           []byte  // by slot: where the body is up to date
	rows             []int32 // by slot: where the devices have its body
	movedLo, movedHi int     // the slots that may differ from their rows

	hidden    atomic.Bool // some body's motion may be on the devices alone
	revealing sync.Mutex

	slots, from []int32
}

// The values of residence.newest.
const (
	onDevices    byte = iota
	motionOnBoth      // and the rest on the devices
	onBoth
	onHost
)

// newResidence returns nil unless there are devices. An external field is evaluated by the
// host at every kick, so then the bodies stay there.
func newResidence(y *system) *residence {
	if _, keeps := y.backend.(backend.Keeper); !keeps || y.field != nil {
		return nil
	}
	return &residence{}
}

// moveIn begins a top step. Bodies are sent only when a level needs them.
func (y *system) moveIn() {
	r, n := y.residence, len(y.gm)
	if r == nil {
		return
	}
	r.columns = backend.Columns{GM: y.gm, Pos: y.pos, Vel: y.vel, Acc: y.acc, PosCarry: y.posCarry, VelCarry: y.velCarry}
	r.kept = y.backend.(backend.Keeper).Keep(&r.columns)
	r.newest, r.rows = resized(r.newest, 0, n), resized(r.rows, 0, n)
	for slot := range n {
		r.newest[slot], r.rows[slot] = onHost, int32(slot)
	}
	r.active, r.hostFrom, r.movedLo, r.movedHi = false, 0, n, 0
}

// moveOut ends a top step with every body on the host.
func (y *system) moveOut() {
	if r := y.residence; r != nil {
		y.err = cmp.Or(r.claim(0, len(y.gm)), y.err)
		r.kept, r.active = nil, false
		r.hidden.Store(false)
	}
}

// place decides where the level that holds s works.
func (y *system) place(s span) {
	r := y.residence
	switch {
	case r == nil || r.kept == nil:
	case r.kept.Worth(s.shared()):
		r.active = true
	case r.active || s.lo < r.hostFrom:
		r.active, r.hostFrom = false, s.lo
		y.claim(s.lo, s.hi)
	}
}

func (s span) shared() backend.Span { return backend.Span{Lo: s.lo, Tracers: s.tracers, Hi: s.hi} }

// claim lets the host change the bodies in some slots.
func (y *system) claim(lo, hi int) {
	if r := y.residence; r != nil && r.kept != nil {
		y.err = cmp.Or(y.err, r.claim(lo, hi))
	}
}

// claimWaiting is claim for one slot. Many more of its level may follow, so their
// carries are fetched with its own.
func (y *hierarchy) claimWaiting(slot int) {
	r := y.residence
	if r == nil || r.kept == nil || r.newest[slot] == onHost {
		return
	}
	level := y.current
	for _, slow := range y.waiting {
		if slow.lo <= slot && slot < slow.hi {
			level = slow.span
		}
	}
	if r.newest[slot] != onBoth {
		y.err = cmp.Or(y.err, r.fetchWhole(level.lo, level.hi))
	}
	y.claim(slot, slot+1)
}

func (r *residence) claim(lo, hi int) error {
	if err := r.fetchWhole(lo, hi); err != nil {
		return err
	}
	for slot := lo; slot < hi; slot++ {
		r.newest[slot] = onHost
	}
	return nil
}

func (r *residence) fetchWhole(lo, hi int) error {
	if err := r.fetch(lo, hi, onDevices, backend.Motion); err != nil {
		return err
	}
	return r.fetch(lo, hi, motionOnBoth, backend.Rest)
}

// fetch brings a part of the bodies in one state to the host, which is the next state.
func (r *residence) fetch(lo, hi int, state byte, part backend.Part) error {
	slots := r.find(lo, hi, state)
	if len(slots) == 0 {
		return nil
	}
	if err := r.kept.Fetch(slots, part); err != nil {
		return err
	}
	for _, slot := range slots {
		r.newest[slot] = state + 1
	}
	return nil
}

// reveal lets the host read every position and velocity. Workers may call it.
func (r *residence) reveal() {
	if r == nil || !r.hidden.Load() {
		return
	}
	r.revealing.Lock()
	defer r.revealing.Unlock()
	if r.hidden.Load() {
		_ = r.fetch(0, len(r.newest), onDevices, backend.Motion) // a fault lasts, and moveOut reports it
		r.hidden.Store(false)
	}
}

// find lists the slots in a state. If there are any, the devices are first put in order.
func (r *residence) find(lo, hi int, state byte) []int32 {
	first := bytes.IndexByte(r.newest[lo:hi], state)
	if first < 0 {
		return nil
	}
	r.reorder()
	r.slots = r.slots[:0]
	for slot := lo + first; slot < hi; slot++ {
		if r.newest[slot] == state {
			r.slots = append(r.slots, int32(slot))
		}
	}
	return r.slots
}

// swap follows an exchange of two slots.
func (r *residence) swap(i, j int) {
	if r != nil && r.kept != nil {
		exchange(r.newest, i, j)
		exchange(r.rows, i, j)
		r.movedLo, r.movedHi = min(r.movedLo, i, j), max(r.movedHi, i+1, j+1)
	}
}

// reorder repeats the host's exchanges for the bodies that the devices hold.
func (r *residence) reorder() {
	r.slots, r.from = r.slots[:0], r.from[:0]
	for slot := int32(r.movedLo); slot < int32(r.movedHi); slot++ {
		if r.rows[slot] != slot && r.newest[slot] != onHost {
			r.slots, r.from = append(r.slots, slot), append(r.from, r.rows[slot])
		}
		r.rows[slot] = slot
	}
	if r.movedLo, r.movedHi = len(r.rows), 0; len(r.slots) > 0 {
		r.kept.Move(r.slots, r.from)
	}
}

// holds reports whether the level in hand is on the devices, and then brings them the
// bodies in some slots.
func (r *residence) holds(lo, hi int) bool {
	if r == nil || !r.active {
		return false
	}
	r.reorder()
	if slots := r.find(lo, hi, onHost); len(slots) > 0 {
		r.kept.Send(slots)
		for _, slot := range slots {
			r.newest[slot] = onBoth
		}
	}
	return true
}

// changes is holds for an operation that writes to the bodies.
func (r *residence) changes(lo, hi int) bool {
	if !r.holds(lo, hi) {
		return false
	}
	clear(r.newest[lo:hi]) // to onDevices
	r.hidden.Store(true)
	return true
}
