package offload

import "github.com/firn-nbody/firn/gpu/internal/cuda"

const (
	maxSegments = 512
	minSegment  = 2 * tile // shorter ones would spend their time on partial sums

	// launchSeconds, at a kernel's bound, keeps a launch well short of the two
	// seconds after which a device that drives a display is reset.
	launchSeconds = 0.1
)

// limits bounds the work of one launch or copy.
type limits struct {
	scratch int // bytes of partial results
	updates int // changed tracks
	few     int // a device with fewer targets gives each of them many threads
}

func defaultLimits() limits { return limits{scratch: 256 << 20, updates: 1 << 16, few: 2 * warp} }

// sweep is one sum over all pairs of some targets and sources.
type sweep struct {
	kernel               kernel
	firstSource, sources int
	targets              int
	softening2           float64
	outputs              int  // per target
	maximum              bool // reduce by maximum, not by addition
}

// job puts all the work for a device's share, targets d.lo to d.hi-1, on its stream.
type job interface{ queue(d *device) }

// launcher queues a pair kernel. The first target counts from d.lo.
type launcher interface {
	launch(d *device, kernel string, threads, rows int, args sweepArgs)
}

// start shares the targets among the devices, and returns while they work.
func (b *Backend) start(targets int, j job) {
	share := ceilDiv(targets, len(b.devices)*warp) * warp
	for k, d := range b.devices {
		if d.lo, d.hi = min(k*share, targets), min((k+1)*share, targets); d.hi > d.lo {
			j.queue(d)
		}
	}
}

// finish waits for the job that was last started, and has each device's results stored.
func (b *Backend) finish(collect func(*device)) error {
	if err := b.wait(); err != nil {
		return err
	}
	for _, d := range b.devices {
		if d.hi > d.lo {
			collect(d)
		}
	}
	return nil
}

// queue sums for a device's share, in as many passes as the limits ask. Output k of
// the share's target i goes to element k*stride+i of out.
func (s *sweep) queue(d *device, l limits, j launcher, out cuda.Address, stride int) {
	// The cut looks at the sources alone, so that no batch or number of devices changes a bit.
	length := max(minSegment, ceilDiv(s.sources, maxSegments*tile)*tile)
	segments, tiles, share := ceilDiv(s.sources, length), ceilDiv(s.sources, tile), d.hi-d.lo
	few, rows, reduce := share < l.few, segments, "reduce_sum"
	if few {
		rows += tiles
	}
	if s.maximum {
		reduce = "reduce_max"
	}
	fit := min(l.scratch/(8*s.outputs*rows), int(launchSeconds*s.kernel.bound(d.info)/float64(s.sources)))
	if block := tile * s.kernel.width; fit > block {
		fit -= fit % block
	}
	fit = min(max(fit, 1), share)
	bySegment := d.reserve(&d.partial, 8*s.outputs*rows*fit)
	for lo := 0; lo < share; lo += fit {
		n := min(fit, share-lo)
		args := sweepArgs{
			partial: bySegment, firstSource: int32(s.firstSource), endSource: int32(s.firstSource + s.sources), segmentLength: int32(length),
			firstTarget: int32(lo), targets: int32(n), softening2: s.softening2,
		}
		values := n * s.outputs
		if few {
			args.partial += cuda.Address(8 * values * segments)
			j.launch(d, s.kernel.few, n*tiles, 1, args)
			launch(d, reduce, values, segments, reductionArgs{args.partial, bySegment, int32(n), int32(s.outputs), int32(tiles), int32(length / tile), int64(n)})
		} else {
			j.launch(d, s.kernel.name, ceilDiv(n, s.kernel.width), segments, args)
		}
		launch(d, reduce, values, 1, reductionArgs{bySegment, out + cuda.Address(8*lo), int32(n), int32(s.outputs), int32(segments), int32(segments), int64(stride)})
	}
}
