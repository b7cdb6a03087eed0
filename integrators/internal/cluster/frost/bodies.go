package frost

import (
	"errors"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/nbody"
)

// span is a run of slots: bodies with mass in [lo, tracers), tracers in [tracers, hi).
type span struct{ lo, tracers, hi int }

func (s span) len() int { return s.hi - s.lo }

// carries hold what rounding dropped from a sum (Kahan 1965). Single precision
// keeps 24 more bits, at half the memory.
type carries [3][]float32

// bodies is the evolving state, in slots that the hierarchy keeps reordering.
type bodies struct {
	index              []int32 // into Setup.Particles
	gm                 []float64
	pos, vel, acc      nbody.Vectors
	posCarry, velCarry carries

	slots []int32 // the inverse of index; nil where nothing looks bodies up

	residence *residence // nil without devices
}

func newBodies(p *nbody.Particles, gm []float64) bodies {
	b := bodies{index: make([]int32, len(gm)), gm: gm, pos: p.Pos.Clone(), vel: p.Vel.Clone(), acc: nbody.NewVectors(len(gm))}
	for i := range b.index {
		b.index[i] = int32(i)
	}
	for k := range 3 {
		b.posCarry[k], b.velCarry[k] = make([]float32, len(gm)), make([]float32, len(gm))
	}
	return b
}

// copyFrom makes b a copy of other, reusing b's memory.
func (b *bodies) copyFrom(other *bodies) {
	b.index = append(b.index[:0], other.index...)
	b.gm = append(b.gm[:0], other.gm...)
	for k := range 3 {
		b.pos[k] = append(b.pos[k][:0], other.pos[k]...)
		b.vel[k] = append(b.vel[k][:0], other.vel[k]...)
		b.acc[k] = append(b.acc[k][:0], other.acc[k]...)
		b.posCarry[k] = append(b.posCarry[k][:0], other.posCarry[k]...)
		b.velCarry[k] = append(b.velCarry[k][:0], other.velCarry[k]...)
	}
}

// resize keeps the values in the first slots, and has empty ones follow up to n.
func (b *bodies) resize(kept, n int) {
	b.gm = resized(b.gm, kept, n)
	for k := range 3 {
		b.pos[k], b.vel[k], b.acc[k] = resized(b.pos[k], kept, n), resized(b.vel[k], kept, n), resized(b.acc[k], kept, n)
		b.posCarry[k], b.velCarry[k] = resized(b.posCarry[k], kept, n), resized(b.velCarry[k], kept, n)
	}
}

func resized[T any](values []T, kept, n int) []T { return append(values[:kept], make([]T, n-kept)...) }

func (b *bodies) findSlots() {
	for slot, body := range b.index[:len(b.slots)] {
		b.slots[body] = int32(slot)
	}
}

func exchange[T any](s []T, i, j int) { s[i], s[j] = s[j], s[i] }

func (b *bodies) swap(i, j int) {
	b.residence.swap(i, j)
	exchange(b.index, i, j)
	if b.slots != nil {
		exchange(b.slots, int(b.index[i]), int(b.index[j]))
	}
	exchange(b.gm, i, j)
	for k := range 3 {
		exchange(b.pos[k], i, j)
		exchange(b.vel[k], i, j)
		exchange(b.acc[k], i, j)
		exchange(b.posCarry[k], i, j)
		exchange(b.velCarry[k], i, j)
	}
}

func (b *bodies) kick(s span, acc *nbody.Vectors, h float64) {
	for k := range 3 {
		accumulate(b.vel[k][s.lo:s.hi], b.velCarry[k][s.lo:s.hi], acc[k][s.lo:s.hi], h)
	}
}

// kickDrift kicks with acc for a time kick, then drifts for a time drift.
func (b *bodies) kickDrift(s span, kick, drift float64) {
	for k := range 3 {
		acc := b.acc[k][s.lo:s.hi]
		pos, posCarry := b.pos[k][s.lo:][:len(acc)], b.posCarry[k][s.lo:][:len(acc)]
		vel, velCarry := b.vel[k][s.lo:][:len(acc)], b.velCarry[k][s.lo:][:len(acc)]
		for i, a := range acc {
			vel[i], velCarry[i] = add(vel[i], velCarry[i], kick*a)
			pos[i], posCarry[i] = add(pos[i], posCarry[i], drift*vel[i])
		}
	}
}

func accumulate(sum []float64, carry []float32, rate []float64, h float64) {
	sum, carry = sum[:len(rate)], carry[:len(rate)]
	for i, r := range rate {
		sum[i], carry[i] = add(sum[i], carry[i], h*r)
	}
}

func add(sum float64, carry float32, term float64) (float64, float32) {
	term += float64(carry)
	next := sum + term
	return next, float32(term - (next - sum))
}

// addScaled adds factor times src to dst.
func addScaled(s span, dst, src *nbody.Vectors, factor float64) {
	for k := range 3 {
		to := dst[k][s.lo:s.hi]
		for i, value := range src[k][s.lo:s.hi] {
			to[i] += factor * value
		}
	}
}

func (b *bodies) finite(i int) bool {
	sum := 0.0
	for k := range 3 {
		sum += 0*b.pos[k][i] + 0*b.vel[k][i]
	}
	return !math.IsNaN(sum)
}

func (b *bodies) write(s span, dst *nbody.Particles) {
	for i := s.lo; i < s.hi; i++ {
		dst.Pos.Set(int(b.index[i]), b.pos.At(i))
		dst.Vel.Set(int(b.index[i]), b.vel.At(i))
	}
}

var errOtherBodies = errors.New("saved state holds other bodies than this run")

func (b *bodies) sync(c *state.Codec) {
	n := len(b.gm)
	c.Sync("index", &b.index)
	c.Sync("gm", &b.gm)
	c.Sync("pos", &b.pos)
	c.Sync("vel", &b.vel)
	c.Sync("acc", &b.acc)
	c.Sync("pos_carry", &b.posCarry)
	c.Sync("vel_carry", &b.velCarry)
	lengths := []int{len(b.index), len(b.gm)}
	for k := range 3 {
		lengths = append(lengths, len(b.pos[k]), len(b.vel[k]), len(b.acc[k]), len(b.posCarry[k]), len(b.velCarry[k]))
	}
	if slices.Min(lengths) != n || slices.Max(lengths) != n || slices.Min(b.index) < 0 || int(slices.Max(b.index)) >= n {
		c.Fail(errOtherBodies)
	}
}
