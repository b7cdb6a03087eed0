package offload

import (
	"math"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// The columns of kept bodies, of 8 bytes a slot. The parts that travel together are adjacent.
const (
	posColumn     = 0
	velColumn     = 3
	accColumn     = 6
	carryColumn   = 9 // two floats
	gmColumn      = 12
	stateColumns  = 13
	keptColumns   = stateColumns + 6
	columnsInPart = 6
)

// kept implements backend.Kept. Every device holds all the bodies and repeats every kick,
// so only the shares of a sum have to pass between them.
type kept struct {
	gpu  *Backend
	host *backend.Columns
	out  int // the column that the sum under way writes
}

// Keep implements backend.Keeper.
func (b *Backend) Keep(bodies *backend.Columns) backend.Kept {
	b.settle()
	b.kept = kept{gpu: b, host: bodies}
	for _, d := range b.devices {
		d.reserve(&d.kept, 8*keptColumns*len(bodies.GM))
	}
	return &b.kept
}

func (k *kept) stride() int64 { return int64(len(k.host.GM)) }

func (k *kept) at(d *device, column, slot int) cuda.Address {
	return d.kept.address + cuda.Address(8*(column*len(k.host.GM)+slot))
}

func columnOf(v backend.Vector) int {
	return [...]int{backend.Acc: accColumn, backend.Out: stateColumns, backend.Spare: stateColumns + 3}[v]
}

func (k *kept) Worth(s backend.Span) bool {
	return k.gpu.worthSending(int64(s.Tracers-s.Lo)*int64(s.Hi-s.Lo), s.Hi-s.Lo)
}

// listed describes some slots from a column on. Their list is sent unless they are a run.
func (k *kept) listed(d *device, column int, slots []int32, pinned []byte) slotsArgs {
	if int(slots[len(slots)-1]-slots[0]) == len(slots)-1 {
		return slotsArgs{k.at(d, column, int(slots[0])), 0, k.stride()}
	}
	copy(view[int32](pinned), slots)
	return slotsArgs{k.at(d, column, 0), d.upload(&d.input, pinned), k.stride()}
}

func (k *kept) Send(slots []int32) {
	n := len(slots)
	memory, err := k.gpu.stage(8*stateColumns*n + 4*n)
	if err != nil {
		return
	}
	values, list := memory[:8*stateColumns*n], memory[8*stateColumns*n:]
	columns, carries := view[float64](values), view[[2]float32](values)[carryColumn*n:]
	for axis := range 3 {
		gather(columns[(posColumn+axis)*n:], k.host.Pos[axis], slots)
		gather(columns[(velColumn+axis)*n:], k.host.Vel[axis], slots)
		gather(columns[(accColumn+axis)*n:], k.host.Acc[axis], slots)
		for i, slot := range slots {
			carries[axis*n+i] = [2]float32{k.host.PosCarry[axis][slot], k.host.VelCarry[axis][slot]}
		}
	}
	gather(columns[gmColumn*n:], k.host.GM, slots)
	for _, d := range k.gpu.devices {
		launch(d, "copy_slots", n, stateColumns, copyArgs{k.listed(d, 0, slots, list), slotsArgs{d.upload(&d.bodies, values), 0, int64(n)}, int64(n)})
	}
}

func gather(to, column []float64, slots []int32) {
	for i, slot := range slots {
		to[i] = column[slot]
	}
}

func scatter(column, from []float64, slots []int32) {
	for i, slot := range slots {
		column[slot] = from[i]
	}
}

func (k *kept) Fetch(slots []int32, part backend.Part) error {
	n := len(slots)
	list, err := k.gpu.stage(4 * n)
	if err != nil {
		return err
	}
	d, bytes := k.gpu.devices[0], 8*columnsInPart*n
	packed := d.reserve(&d.results, bytes)
	launch(d, "copy_slots", n, columnsInPart, copyArgs{slotsArgs{packed, 0, int64(n)}, k.listed(d, columnsInPart*int(part), slots, list), int64(n)})
	d.download(packed, bytes)
	if err := k.gpu.wait(); err != nil {
		return err
	}
	columns, carries := view[float64](d.reply), view[[2]float32](d.reply)[3*n:]
	for axis := range 3 {
		if part == backend.Motion {
			scatter(k.host.Pos[axis], columns[axis*n:], slots)
			scatter(k.host.Vel[axis], columns[(3+axis)*n:], slots)
			continue
		}
		scatter(k.host.Acc[axis], columns[axis*n:], slots)
		for i, slot := range slots {
			k.host.PosCarry[axis][slot], k.host.VelCarry[axis][slot] = carries[axis*n+i][0], carries[axis*n+i][1]
		}
	}
	return nil
}

func (k *kept) Move(to, from []int32) {
	n := len(to)
	memory, err := k.gpu.stage(8 * n)
	if err != nil {
		return
	}
	copy(view[int32](memory), to)
	copy(view[int32](memory)[n:], from)
	for _, d := range k.gpu.devices {
		lists, moving := d.upload(&d.input, memory), slotsArgs{d.reserve(&d.bodies, 8*stateColumns*n), 0, int64(n)}
		launch(d, "copy_slots", n, stateColumns, copyArgs{moving, slotsArgs{d.kept.address, lists + cuda.Address(4*n), k.stride()}, int64(n)})
		launch(d, "copy_slots", n, stateColumns, copyArgs{slotsArgs{d.kept.address, lists, k.stride()}, moving, int64(n)})
	}
}

func (k *kept) Sum(kernel backend.Kernel, a, b backend.Span, params backend.Params, acc, out backend.Vector) {
	within := b.Lo == b.Hi
	if k.out = columnOf(out); within {
		b = a
	}
	k.begin(kernel, a, b, params, columnOf(acc))
	if k.sumOn(a, b); !within {
		k.sumOn(b, a)
	}
}

func (k *kept) begin(kernel backend.Kernel, a, b backend.Span, params backend.Params, extra int) {
	k.gpu.sum.begin(k.gpu, kernel, params)
	for _, d := range k.gpu.devices {
		d.columns = columnsArgs{k.at(d, gmColumn, 0), k.at(d, posColumn, 0), k.at(d, extra, 0), k.stride()}
	}
	k.gpu.sum.narrow(a, b)
}

func (k *kept) sumOn(targets, sources backend.Span) {
	j := &k.gpu.sum
	j.firstTarget, j.targets, j.firstSource, j.sources = targets.Lo, targets.Hi-targets.Lo, sources.Lo, sources.Tracers-sources.Lo
	if j.sources == 0 {
		for _, d := range k.gpu.devices { // a sum of no rows is zero
			launch(d, "reduce_sum", j.outputs*j.targets, 1, reductionArgs{out: k.at(d, k.out, targets.Lo), targets: int32(j.targets), outputs: int32(j.outputs), stride: k.stride()})
		}
		return
	}
	k.gpu.start(j.targets, k)
	if len(k.gpu.devices) > 1 {
		k.exchange()
	}
}

func (k *kept) queue(d *device) {
	j := &k.gpu.sum
	j.sweep.queue(d, k.gpu.limits, j, k.at(d, k.out, j.firstTarget+d.lo), len(k.host.GM))
}

// exchange gives every device the others' shares of a sum.
func (k *kept) exchange() {
	j := &k.gpu.sum
	memory, err := k.gpu.stage(8 * j.outputs * j.targets)
	if err != nil {
		return
	}
	piece := func(axis, lo, hi int) []byte { return memory[8*(axis*j.targets+lo) : 8*(axis*j.targets+hi)] }
	for _, d := range k.gpu.devices {
		for axis := range j.outputs {
			d.copyOut(piece(axis, d.lo, d.hi), k.at(d, k.out+axis, j.firstTarget+d.lo))
		}
	}
	if k.gpu.wait() != nil {
		return
	}
	for _, d := range k.gpu.devices {
		for axis := range j.outputs {
			d.copyIn(k.at(d, k.out+axis, j.firstTarget), piece(axis, 0, d.lo))
			d.copyIn(k.at(d, k.out+axis, j.firstTarget+d.hi), piece(axis, d.hi, j.targets))
		}
	}
}

func (k *kept) Rates(s backend.Span, params backend.Params, rates []float64) error {
	k.begin(backend.StepRate, s, s, params, velColumn)
	var out nbody.Vectors
	out[0] = rates[s.Lo:s.Hi]
	return k.gpu.sum.sumOn(out, s, s)
}

func (k *kept) Balance(lo, hi int, v backend.Vector) {
	const totals = 4
	rows := int(math.Sqrt(float64(hi-lo))) + 1
	for _, d := range k.gpu.devices {
		whole := d.reserve(&d.partial, 8*totals*(1+rows))
		args := balanceArgs{k.at(d, columnOf(v), lo), k.at(d, gmColumn, lo), whole + 8*totals, k.stride(), int32(hi - lo), int32(rows)}
		launch(d, "weigh_vectors", rows, totals, args)
		launch(d, "reduce_sum", totals, 1, reductionArgs{args.totals, whole, 1, totals, int32(rows), int32(rows), 1})
		args.totals = whole
		launch(d, "balance_vectors", hi-lo, 3, args)
	}
}

func (k *kept) Advance(lo, hi int, by backend.Vector, kick, drift float64) {
	for _, d := range k.gpu.devices {
		launch(d, "advance_bodies", hi-lo, 3, advanceArgs{
			k.at(d, posColumn, lo), k.at(d, velColumn, lo), k.at(d, carryColumn, lo), k.at(d, columnOf(by), lo), k.stride(), int64(hi - lo), kick, drift,
		})
	}
}

func (k *kept) Add(lo, hi int, to, from backend.Vector, factor float64) {
	for _, d := range k.gpu.devices {
		launch(d, "add_vectors", hi-lo, 3, additionArgs{k.at(d, columnOf(to), lo), k.at(d, columnOf(from), lo), k.stride(), int64(hi - lo), factor})
	}
}
