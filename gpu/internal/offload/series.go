package offload

import (
	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// seriesJob is a call of Forces or Regular. Its results are the sums, by output and then
// by target, and for each target a list's length followed by room for its entries.
type seriesJob struct {
	sweep
	resident   *sources
	prediction prediction
	stars      []int32 // these two are copies, since the job may outlast its call
	reach      []backend.Reach
	capacity   int // of a list; 0 for no lists

	out   []backend.Vec4
	lists [][]int32
	from  *device // whose results are being collected
}

func (j *seriesJob) queue(d *device) {
	n := d.hi - d.lo
	j.predict(d)
	sumBytes, listBytes := 8*j.outputs*n, 0
	if j.capacity > 0 {
		listBytes = 4 * (1 + j.capacity) * n
		d.reserve(&d.entries, entryBytes*j.capacity*n)
	}
	results := d.reserve(&d.results, sumBytes+listBytes)
	j.sweep.queue(d, j.resident.gpu.limits, j, results, n)
	if j.capacity > 0 {
		launch(d, "list_neighbours", n*tile, 1, listingArgs{d.input.address, d.entries.address, results + cuda.Address(sumBytes), int64(j.capacity)})
	}
	d.download(results, sumBytes+listBytes)
}

// predict sends a device its targets and predicts them, with the sources unless it has those.
func (j *seriesJob) predict(d *device) {
	const starBytes = 4 * vec4Bytes
	r, n := j.resident.replicas[d], d.hi-d.lo
	request := d.pin(&d.request, n*targetBytes)
	targets := view[target](request)
	for k := range targets {
		targets[k] = target{star: j.stars[d.lo+k]}
		if j.capacity > 0 {
			targets[k].radius2, targets[k].lookahead = j.reach[d.lo+k].Radius2, j.reach[d.lo+k].Lookahead
		}
	}
	stale := 0
	if r.prediction != j.prediction {
		stale, r.prediction = j.sources, j.prediction
	}
	launch(d, j.prediction.kernel, n+stale, 1, predictionArgs{
		tracks:  tracksArgs{r.series.address, int32(j.resident.tracks.Terms), int32(j.sources), j.prediction.time, j.prediction.origin},
		targets: d.upload(&d.input, request), own: d.reserve(&d.own, n*starBytes), sources: d.reserve(&r.predicted, j.sources*starBytes),
		targetCount: int32(n), sourceCount: int32(stale),
	})
}

func (j *seriesJob) launch(d *device, kernel string, threads, rows int, args sweepArgs) {
	launch(d, kernel, threads, rows, seriesArgs{
		sweep: args, own: d.own.address, sources: j.resident.replicas[d].predicted.address, targets: d.input.address, entries: d.entries.address,
		targetCount: int32(d.hi - d.lo), capacity: int32(j.capacity),
	})
}

func (j *seriesJob) collect(d *device) {
	j.from = d
	j.resident.gpu.Each(d.hi-d.lo, ceilDiv(copyGrain, j.outputs+j.capacity/4), j)
}

// Run stores the results of some of a device's targets.
func (j *seriesJob) Run(_, lo, hi int) {
	d, terms := j.from, j.outputs/3
	n := d.hi - d.lo
	sums := view[float64](d.reply)
	for k := lo; k < hi; k++ {
		for term := range terms {
			j.out[(d.lo+k)*terms+term] = backend.Vec4{sums[3*term*n+k], sums[(3*term+1)*n+k], sums[(3*term+2)*n+k]}
		}
		if j.capacity > 0 {
			list := view[int32](d.reply[8*j.outputs*n:])[k*(1+j.capacity):]
			// The clamp lets the self-check report a device that returns garbage.
			length := min(max(int(list[0]), 0), j.capacity)
			j.lists[d.lo+k] = append(j.lists[d.lo+k][:0], list[1:1+length]...)
		}
	}
}
