//go:build linux

package offload_test

import (
	"github.com/firn-nbody/firn/gpu/internal/offload"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// recordedKept does the devices' work on the CPU, and counts bytes as kept.go moves them.
// It leaves out the carries, which change no call.
type recordedKept struct {
	*recorder
	host     *backend.Columns
	gm       []float64
	pos, vel nbody.Vectors
	vectors  [3]nbody.Vectors
}

func (r *recorder) Keep(bodies *backend.Columns) backend.Kept {
	defer r.since(threadSeconds())
	vectors := func() nbody.Vectors { return nbody.NewVectors(len(bodies.GM)) }
	return &recordedKept{r, bodies, make([]float64, len(bodies.GM)), vectors(), vectors(), [3]nbody.Vectors{vectors(), vectors(), vectors()}}
}

func (k *recordedKept) Worth(s backend.Span) bool {
	return offload.WorthSending(int64(s.Tracers-s.Lo)*int64(s.Hi-s.Lo), s.Hi-s.Lo)
}

func columns(gm []float64, pos, vel, acc nbody.Vectors) [][]float64 {
	return [][]float64{pos[0], pos[1], pos[2], vel[0], vel[1], vel[2], acc[0], acc[1], acc[2], gm}
}

func (k *recordedKept) sides() (own, host [][]float64) {
	return columns(k.gm, k.pos, k.vel, k.vectors[backend.Acc]), columns(k.host.GM, k.host.Pos, k.host.Vel, k.host.Acc)
}

// transfer takes the host's time, as packing does.
func (k *recordedKept) transfer(to, from [][]float64, slots []int32, bytes int) {
	for c := range to {
		for _, slot := range slots {
			to[c][slot] = from[c][slot]
		}
	}
	if int(slots[len(slots)-1]-slots[0]) >= len(slots) {
		bytes += 4
	}
	k.Bytes += float64(bytes * len(slots))
}

func (k *recordedKept) Send(slots []int32) {
	own, host := k.sides()
	k.transfer(own, host, slots, 104)
}

func (k *recordedKept) Fetch(slots []int32, part backend.Part) error {
	if own, host := k.sides(); part == backend.Motion {
		k.transfer(host[:6], own, slots, 48)
	} else {
		k.transfer(host[6:9], own[6:], slots, 48)
	}
	return nil
}

func (k *recordedKept) Move(to, from []int32) {
	defer k.since(threadSeconds())
	own, _ := k.sides()
	moving := make([]float64, len(to))
	for _, column := range own {
		for i, slot := range from {
			moving[i] = column[slot]
		}
		for i, slot := range to {
			column[slot] = moving[i]
		}
	}
	k.Bytes += float64(8 * len(to))
}

func (k *recordedKept) sum(kernel backend.Kernel, a, b backend.Span, params backend.Params, acc, out nbody.Vectors) error {
	defer k.since(threadSeconds())
	view := func(s backend.Span) *backend.Set {
		all := backend.Set{Massive: s.Tracers, GM: k.gm, Pos: k.pos, Vel: k.vel, Acc: acc, Out: out}
		return new(all.Slice(s.Lo, s.Hi))
	}
	var second *backend.Set
	if b.Hi > b.Lo {
		second = view(b)
	}
	k.noteSum(kernel, params, backend.Pairs(view(a), second), a.Hi-a.Lo+b.Hi-b.Lo)
	return k.Backend.Sum(kernel, view(a), second, params)
}

func (k *recordedKept) Sum(kernel backend.Kernel, a, b backend.Span, params backend.Params, acc, out backend.Vector) {
	_ = k.sum(kernel, a, b, params, k.vectors[acc], k.vectors[out]) // the CPU has no faults
}

func (k *recordedKept) Rates(s backend.Span, params backend.Params, rates []float64) error {
	k.Bytes += float64(8 * (s.Hi - s.Lo))
	return k.sum(backend.StepRate, s, backend.Span{}, params, k.vel, nbody.Vectors{rates, rates, rates})
}

// Balance would only remove rounding errors.
func (*recordedKept) Balance(int, int, backend.Vector) {}

func (k *recordedKept) add(lo, hi int, to, from nbody.Vectors, factor float64) {
	start := threadSeconds()
	for axis := range 3 {
		for i := lo; i < hi; i++ {
			to[axis][i] += factor * from[axis][i]
		}
	}
	k.Kicks += k.since(start)
}

func (k *recordedKept) Advance(lo, hi int, by backend.Vector, kick, drift float64) {
	if k.add(lo, hi, k.vel, k.vectors[by], kick); drift != 0 {
		k.add(lo, hi, k.pos, k.vel, drift)
	}
}

func (k *recordedKept) Add(lo, hi int, to, from backend.Vector, factor float64) {
	k.add(lo, hi, k.vectors[to], k.vectors[from], factor)
}
