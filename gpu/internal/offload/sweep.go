package offload

import "github.com/firn-nbody/firn/gpu/internal/cuda"

const (
	maxSegments = 128
	minSegment  = 2 * tile // shorter ones would spend their time on partial sums
)

// limits bounds the work that a device takes between two waits.
type limits struct {
	scratch int   // bytes of partial results
	pairs   int64 // keeps a launch short of a display's watchdog
	updates int   // changed tracks in one copy
}

func defaultLimits() limits { return limits{scratch: 256 << 20, pairs: 1 << 32, updates: 1 << 16} }

// sweep is the shape of one sum over all pairs of some targets and sources.
type sweep struct {
	targets, sources int
	outputs          int  // per target
	maximum          bool // reduce by maximum, not by addition
	capacity         int  // of a neighbour list; 0 for no lists
}

// job is what differs between the kernels.
type job interface {
	// launch queues the kernel for targets d.lo to d.hi-1.
	launch(d *device, p pass)

	// collect stores their results: sums by output and then by target, and for
	// each target a list's length followed by room for its entries.
	collect(lo, hi int, sums []float64, lists []int32)
}

// pass tells a job how the sources are cut and where the partial results go.
type pass struct {
	segments, segmentLength, capacity int
	sums, lists                       cuda.Address
}

// cut looks at the sources alone, so that the order of a target's additions
// depends neither on the other targets nor on the number of devices.
func (s sweep) cut() pass {
	length := max(minSegment, ceilDiv(s.sources, maxSegments*tile)*tile)
	return pass{segments: ceilDiv(s.sources, length), segmentLength: length, capacity: min(s.capacity, length)}
}

// resultBytes is the size of one target's results over one segment, or over all.
func (s sweep) resultBytes(capacity int) int {
	if capacity == 0 {
		return 8 * s.outputs
	}
	return 8*s.outputs + 4*(1+capacity)
}

// run shares the targets among the devices. It queues work on all of them
// before it waits for any, so they run concurrently.
func (b *Backend) run(s sweep, j job) error {
	p := s.cut()
	fit := min(int64(b.limits.scratch/(p.segments*s.resultBytes(p.capacity))), b.limits.pairs/int64(s.sources))
	for next := 0; next < s.targets; {
		even := ceilDiv(s.targets-next, len(b.devices)*warp) * warp
		share := max(1, min(even, int(fit)))
		for _, d := range b.devices {
			d.lo, d.hi = next, min(next+share, s.targets)
			if next = d.hi; d.hi > d.lo {
				s.queue(d, p, j)
			}
		}
		if err := b.wait(); err != nil {
			return err
		}
		for _, d := range b.devices {
			if n := d.hi - d.lo; n > 0 {
				sums, end := 8*s.outputs*n, s.resultBytes(s.capacity)*n
				j.collect(d.lo, d.hi, view[float64](d.reply[:sums]), view[int32](d.reply[sums:end]))
			}
		}
	}
	return nil
}

func (s sweep) queue(d *device, p pass, j job) {
	n := d.hi - d.lo
	values, bytes := n*s.outputs, n*s.resultBytes(s.capacity)
	p.sums = d.reserve(&d.partial, n*p.segments*s.resultBytes(p.capacity))
	p.lists = p.sums + cuda.Address(8*values*p.segments)
	j.launch(d, p)
	if p.segments == 1 { // the partial results are already whole
		d.download(p.sums, bytes)
		return
	}
	results, reduce := d.reserve(&d.results, bytes), "reduce_sum"
	if s.maximum {
		reduce = "reduce_max"
	}
	launch(d, reduce, values, 1, reductionArgs{p.sums, results, int32(values), int32(p.segments)})
	if s.capacity > 0 {
		lists := results + cuda.Address(8*values)
		launch(d, "merge_lists", n, 1, mergeArgs{p.lists, lists, int32(n), int32(p.segments), int32(p.capacity), int32(s.capacity)})
	}
	d.download(results, bytes)
}
