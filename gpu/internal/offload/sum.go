package offload

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// pairsPerBody is the work below which sending a body costs more than summing it
// on the host, as when a few fast stars meet all the slow ones.
const pairsPerBody = 32

func kernelName(kernel backend.Kernel) string {
	return [...]string{
		backend.Acceleration: "acceleration", backend.Potential: "potential",
		backend.Gradient: "gradient", backend.StepRate: "step_rate",
	}[kernel]
}

// sumJob evaluates a kernel between two ranges of the uploaded bodies.
type sumJob struct {
	kernel      backend.Kernel
	params      backend.Params
	bodies      int
	firstSource int
	sources     int
	firstTarget int
	out         nbody.Vectors
}

// Sum implements backend.Backend.
func (b *Backend) Sum(kernel backend.Kernel, first, second *backend.Set, params backend.Params) error {
	bodies := first.Len()
	if second != nil {
		bodies += second.Len()
	}
	if pairs := backend.Pairs(first, second); pairs == 0 || b.minPairs > 0 && pairs < max(b.minPairs, pairsPerBody*int64(bodies)) {
		return b.Backend.Sum(kernel, first, second, params)
	}
	b.sum = sumJob{kernel: kernel, params: params, bodies: bodies}
	if err := b.sendBodies(first, second); err != nil {
		return err
	}
	var err error
	if second == nil {
		err = b.sumOn(first, 0, first, 0)
	} else if err = b.sumOn(first, 0, second, first.Len()); err == nil {
		err = b.sumOn(second, first.Len(), first, 0)
	}
	if err != nil {
		return err
	}
	return b.wait()
}

// sendBodies gives every device the positions and masses, followed by the
// velocities or accelerations if the kernel reads them.
func (b *Backend) sendBodies(first, second *backend.Set) error {
	terms, n := 1, b.sum.bodies
	if b.sum.kernel == backend.Gradient || b.sum.kernel == backend.StepRate {
		terms = 2
	}
	memory, err := b.stage(terms * n * vec4Bytes)
	if err != nil {
		return err
	}
	b.sum.pack(view[backend.Vec4](memory), first)
	if second != nil {
		b.sum.pack(view[backend.Vec4](memory)[first.Len():], second)
	}
	for _, d := range b.devices {
		d.upload(&d.bodies, memory)
	}
	return nil
}

func (j *sumJob) pack(to []backend.Vec4, set *backend.Set) {
	for i, gm := range set.GM {
		to[i] = backend.Vec4{set.Pos[0][i], set.Pos[1][i], set.Pos[2][i], gm}
	}
	if extra := j.kernel.Extra(set); extra != nil {
		for i := range set.GM {
			to[j.bodies+i] = backend.Vec4{extra[0][i], extra[1][i], extra[2][i]}
		}
	}
}

// sumOn fills targets.Out. Each set's offset is its place among the uploaded bodies.
func (b *Backend) sumOn(targets *backend.Set, targetOffset int, sources *backend.Set, sourceOffset int) error {
	done := 0
	if b.sum.kernel == backend.StepRate && sources.Massive < sources.Len() {
		// A tracer pulls on nothing, but it does shorten the step of a massive body.
		done = targets.Massive
		if err := b.sumRange(targets.Out.Slice(0, done), targetOffset, sourceOffset, sources.Len()); err != nil {
			return err
		}
	}
	return b.sumRange(targets.Out.Slice(done, targets.Len()), targetOffset+done, sourceOffset, sources.Massive)
}

func (b *Backend) sumRange(out nbody.Vectors, firstTarget, firstSource, sources int) error {
	j := &b.sum
	j.out, j.firstTarget, j.firstSource, j.sources = out, firstTarget, firstSource, sources
	s := sweep{targets: len(out[0]), sources: sources, outputs: j.kernel.Outputs(), maximum: j.kernel == backend.StepRate}
	if sources > 0 {
		return b.run(s, j)
	}
	for _, component := range out[:s.outputs] {
		clear(component)
	}
	if s.maximum {
		for i := range out[0] {
			out[0][i] = j.params.RateFloor
		}
	}
	return nil
}

func (j *sumJob) launch(d *device, p pass) {
	launch(d, kernelName(j.kernel), d.hi-d.lo, p.segments, sumArgs{
		sweep: sweepArgs{
			sources: d.bodies.address, partial: p.sums, stride: int32(j.bodies),
			firstSource: int32(j.firstSource), endSource: int32(j.firstSource + j.sources), segmentLength: int32(p.segmentLength),
			firstTarget: int32(j.firstTarget + d.lo), targets: int32(d.hi - d.lo),
			softening2: j.params.Softening * j.params.Softening,
		},
		inverseEta: 1 / j.params.Eta, rateFloor: j.params.RateFloor,
	})
}

func (j *sumJob) collect(lo, hi int, sums []float64, _ []int32) {
	for k := range j.kernel.Outputs() {
		copy(j.out[k][lo:hi], sums[k*(hi-lo):])
	}
}
