package offload

import "github.com/firn-nbody/firn/gpu/internal/cuda"

// The kernels' arguments, field for field as kernels/*.cuh declare them.

const (
	tile        = 128 // threads in a block
	warp        = 32
	vec4Bytes   = 32
	targetBytes = 24
)

type sweepArgs struct {
	sources, partial                      cuda.Address
	stride                                int32
	firstSource, endSource, segmentLength int32
	firstTarget, targets                  int32
	softening2                            float64
}

type sumArgs struct {
	sweep                 sweepArgs
	inverseEta, rateFloor float64
}

type reductionArgs struct {
	partial, out     cuda.Address
	values, segments int32
}

type tracksArgs struct {
	series         cuda.Address
	terms, massive int32
	time           float64
	origin         [2][3]float64
}

type predictionArgs struct {
	tracks tracksArgs
	out    cuda.Address
}

type updateArgs struct {
	series, changed, stars cuda.Address
	count, terms           int32
}

type target struct {
	radius2, lookahead float64
	star               int64
}

type seriesArgs struct {
	sweep          sweepArgs
	tracks         tracksArgs
	targets, lists cuda.Address
	capacity       int64
}

type mergeArgs struct {
	partial, out                                 cuda.Address
	targets, segments, partialCapacity, capacity int32
}
