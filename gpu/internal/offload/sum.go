package offload

import (
	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

const (
	// pairsPerBody is the work below which sending a body costs more than summing it
	// on the host, as when a few fast stars meet all the slow ones.
	pairsPerBody = 32

	copyGrain = 1 << 13 // numbers worth copying on a core of their own
)

func kernelName(kernel backend.Kernel, precision backend.Precision) string {
	switch mixed := precision == backend.Mixed; {
	case mixed && kernel == backend.Acceleration:
		return "acceleration_mixed"
	case mixed && kernel == backend.Gradient:
		return "gradient_mixed"
	}
	return [...]string{
		backend.Acceleration: "acceleration", backend.Potential: "potential",
		backend.Gradient: "gradient", backend.StepRate: "step_rate",
	}[kernel]
}

// sumJob evaluates a kernel between ranges of bodies that the devices hold.
type sumJob struct {
	sweep
	gpu         *Backend
	kind        backend.Kernel
	params      backend.Params
	firstTarget int
	out         nbody.Vectors
	copies      copies
}

// worthSending reports whether a sum goes to the devices.
func (b *Backend) worthSending(pairs int64, bodies int) bool {
	return pairs > 0 && (b.minPairs == 0 || pairs >= max(b.minPairs, pairsPerBody*int64(bodies)))
}

// Sum implements backend.Backend.
func (b *Backend) Sum(kernel backend.Kernel, first, second *backend.Set, params backend.Params) error {
	n := first.Len()
	one, other := backend.Span{Tracers: first.Massive, Hi: n}, backend.Span{Hi: n}
	if second != nil {
		other = backend.Span{Lo: n, Tracers: n + second.Massive, Hi: n + second.Len()}
	}
	if !b.worthSending(backend.Pairs(first, second), other.Hi) {
		return b.Backend.Sum(kernel, first, second, params)
	}
	j := &b.sum
	j.begin(b, kernel, params)
	if err := j.send(first, second, other.Hi); err != nil {
		return err
	}
	j.narrow(one, other)
	if second == nil {
		return j.sumOn(first.Out, one, one)
	}
	if err := j.sumOn(first.Out, one, other); err != nil {
		return err
	}
	return j.sumOn(second.Out, other, one)
}

func (j *sumJob) begin(b *Backend, kind backend.Kernel, params backend.Params) {
	b.settle()
	j.gpu, j.kind, j.params = b, kind, params
	j.sweep = sweep{
		kernel: kernelNamed(kernelName(kind, params.Precision)), softening2: params.Softening * params.Softening,
		outputs: kind.Outputs(), maximum: kind == backend.StepRate,
	}
}

// vectors returns the number of 3-vectors that the kernel reads of a body.
func (j *sumJob) vectors() int {
	if j.kind == backend.Gradient || j.kind == backend.StepRate {
		return 2
	}
	return 1
}

// send gives every device the columns that the kernel reads, with n bodies in each.
func (j *sumJob) send(first, second *backend.Set, n int) error {
	memory, err := j.gpu.stage(8 * n * (1 + 3*j.vectors()))
	if err != nil {
		return err
	}
	columns := view[float64](memory)
	for _, set := range [...]*backend.Set{first, second} {
		if set == nil {
			break
		}
		j.copies.add(columns, set.GM)
		for k := range 3 {
			j.copies.add(columns[(1+k)*n:], set.Pos[k])
			if extra := j.kind.Extra(set); extra != nil {
				j.copies.add(columns[(4+k)*n:], extra[k])
			}
		}
		columns = columns[set.Len():]
	}
	j.copies.run(j.gpu)
	for _, d := range j.gpu.devices {
		gm := d.upload(&d.bodies, memory)
		d.columns = columnsArgs{gm, gm + cuda.Address(8*n), gm + cuda.Address(32*n), int64(n)}
	}
	return nil
}

// narrow prepares two adjacent ranges for a kernel in single precision.
func (j *sumJob) narrow(one, other backend.Span) {
	if j.kernel.single == 0 {
		return
	}
	massive := one.Lo
	if one.Tracers == one.Lo {
		massive = other.Lo
	}
	for _, d := range j.gpu.devices {
		frame := d.reserve(&d.narrowed, frameBytes+narrowBytes*int(d.columns.stride))
		args := narrowingArgs{d.columns, frame, frame + frameBytes, int32(one.Lo), int32(other.Hi - one.Lo), int32(massive), int32(j.vectors())}
		launch(d, "find_frame", 1, 1, args)
		launch(d, "narrow_bodies", other.Hi-one.Lo, 1, args)
	}
}

// ranges cuts the targets in two, and gives the number of sources for each piece.
// A tracer pulls on nothing, but it does shorten the step of a massive body.
func (j *sumJob) ranges(targets, sources backend.Span) [2]struct{ lo, hi, sources int } {
	edge := targets.Lo
	if j.kind == backend.StepRate && sources.Tracers < sources.Hi {
		edge = targets.Tracers
	}
	return [2]struct{ lo, hi, sources int }{{targets.Lo, edge, sources.Hi - sources.Lo}, {edge, targets.Hi, sources.Tracers - sources.Lo}}
}

// sumOn brings the sums for some targets to the host.
func (j *sumJob) sumOn(out nbody.Vectors, targets, sources backend.Span) error {
	for _, r := range j.ranges(targets, sources) {
		j.firstTarget, j.targets, j.firstSource, j.sources = r.lo, r.hi-r.lo, sources.Lo, r.sources
		for k := range j.outputs {
			j.out[k] = out[k][r.lo-targets.Lo : r.hi-targets.Lo]
		}
		if j.sources == 0 || j.targets == 0 {
			j.fillEmpty()
			continue
		}
		j.gpu.start(j.targets, j)
		if err := j.gpu.finish(j.collect); err != nil {
			return err
		}
	}
	return nil
}

// fillEmpty writes the results of a sum without sources.
func (j *sumJob) fillEmpty() {
	for _, component := range j.out[:j.outputs] {
		clear(component)
	}
	if j.maximum {
		for i := range j.out[0] {
			j.out[0][i] = j.params.RateFloor
		}
	}
}

func (j *sumJob) queue(d *device) {
	n := d.hi - d.lo
	results := d.reserve(&d.results, 8*j.outputs*n)
	j.sweep.queue(d, j.gpu.limits, j, results, n)
	d.download(results, 8*j.outputs*n)
}

func (j *sumJob) launch(d *device, kernel string, threads, rows int, args sweepArgs) {
	args.firstTarget += int32(j.firstTarget + d.lo)
	launch(d, kernel, threads, rows, sumArgs{args, d.columns, d.narrowed.address, d.narrowed.address + frameBytes, 1 / j.params.Eta, j.params.RateFloor})
}

func (j *sumJob) collect(d *device) {
	n, sums := d.hi-d.lo, view[float64](d.reply)
	for k := range j.outputs {
		j.copies.add(j.out[k][d.lo:], sums[k*n:][:n])
	}
	j.copies.run(j.gpu)
}

// copies gathers copies of numbers, to share them among the host's cores.
type copies struct {
	pieces []struct{ to, from []float64 }
	total  int
}

func (c *copies) add(to, from []float64) {
	c.total += len(from)
	for lo := 0; lo < len(from); lo += copyGrain {
		c.pieces = append(c.pieces, struct{ to, from []float64 }{to[lo:], from[lo:min(lo+copyGrain, len(from))]})
	}
}

func (c *copies) run(pool backend.Pool) {
	pool.Each(len(c.pieces), ceilDiv(copyGrain*len(c.pieces), c.total+1), c)
	clear(c.pieces)
	c.pieces, c.total = c.pieces[:0], 0
}

func (c *copies) Run(_, lo, hi int) {
	for _, piece := range c.pieces[lo:hi] {
		copy(piece.to, piece.from)
	}
}
