package offload

import "github.com/firn-nbody/firn/gpu/internal/cuda"

// The kernels' arguments, field for field as kernels/*.cuh declare them.

const (
	tile        = 128 // threads in a block
	warp        = 32
	vec4Bytes   = 32
	targetBytes = 24
	entryBytes  = 8
	frameBytes  = 80
	narrowBytes = 64 // of a body in single precision
)

type sweepArgs struct {
	partial                               cuda.Address
	firstSource, endSource, segmentLength int32
	firstTarget, targets, _               int32
	softening2                            float64
}

type columnsArgs struct {
	gm, pos, extra cuda.Address
	stride         int64
}

type sumArgs struct {
	sweep                 sweepArgs
	bodies                columnsArgs
	frame, narrow         cuda.Address
	inverseEta, rateFloor float64
}

type narrowingArgs struct {
	bodies                         columnsArgs
	frame, narrow                  cuda.Address
	first, count, massive, vectors int32
}

type reductionArgs struct {
	partial, out                cuda.Address
	targets, outputs, rows, run int32
	stride                      int64
}

type tracksArgs struct {
	series         cuda.Address
	terms, massive int32
	time           float64
	origin         [2][3]float64
}

type predictionArgs struct {
	tracks                   tracksArgs
	targets, own, sources    cuda.Address
	targetCount, sourceCount int32
}

type updateArgs struct {
	series, changed, stars cuda.Address
	count, terms           int32
}

type target struct {
	radius2, lookahead float64
	star, _            int32
}

type seriesArgs struct {
	sweep                          sweepArgs
	own, sources, targets, entries cuda.Address
	targetCount, capacity          int32
}

type listingArgs struct {
	targets, entries, out cuda.Address
	capacity              int64
}

type slotsArgs struct {
	columns, list cuda.Address
	stride        int64
}

type copyArgs struct {
	to, from slotsArgs
	count    int64
}

type advanceArgs struct {
	pos, vel, carries, acc cuda.Address
	stride, count          int64
	kick, drift            float64
}

type additionArgs struct {
	to, from      cuda.Address
	stride, count int64
	factor        float64
}

type balanceArgs struct {
	vector, gm, totals cuda.Address
	stride             int64
	count, rows        int32
}
