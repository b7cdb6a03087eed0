package offload

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// sources implements backend.Sources with a copy of the tracks on every device.
type sources struct {
	backend.Sources // the host's, for neighbours and small batches

	gpu        *Backend
	tracks     *backend.Tracks
	softening2 float64
	mixed      bool

	changed  backend.ChangedStars // since the last upload
	replicas map[*device]*replica
	job      seriesJob

	regularAt float64 // the time of the devices' last regular force; NaN after a change
}

// replica is what one device holds between calls.
type replica struct {
	series, changes, predicted buffer
	prediction                 prediction // what predicted holds
}

// prediction identifies the output of a prediction kernel. The zero value is none.
type prediction struct {
	kernel string
	time   float64
	origin [2][3]float64
}

// Load implements backend.Backend. The tracks go to the devices when a sum first needs them.
func (b *Backend) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	host, err := b.Backend.Load(tracks, softening, precision)
	if err != nil {
		return nil, err
	}
	s := &sources{
		Sources: host, gpu: b, tracks: tracks, softening2: softening * softening, mixed: precision == backend.Mixed,
		changed: backend.AllChanged(tracks.Len()), replicas: map[*device]*replica{}, regularAt: math.NaN(),
	}
	for _, d := range b.devices {
		s.replicas[d] = &replica{}
	}
	b.resident = append(b.resident, s)
	return s, nil
}

func (s *sources) Close() error {
	s.release()
	return s.Sources.Close()
}

func (s *sources) release() {
	for d, r := range s.replicas {
		d.free(&r.series)
		d.free(&r.changes)
		d.free(&r.predicted)
	}
	s.gpu.resident = slices.DeleteFunc(s.gpu.resident, func(other *sources) bool { return other == s })
}

// Changed only takes note: many block steps may pass before the next launch.
func (s *sources) Changed(stars []int32) {
	s.Sources.Changed(stars)
	s.changed.Add(stars)
	s.regularAt = math.NaN()
}

// flush queues the edited tracks on every device.
func (s *sources) flush() error {
	for s.changed.Len() > 0 {
		if err := s.send(s.changed.Take(s.gpu.limits.updates)); err != nil {
			return err
		}
		if s.changed.Len() > 0 {
			if err := s.gpu.wait(); err != nil { // the staging memory is about to be reused
				return err
			}
		}
	}
	return nil
}

func (s *sources) send(stars []int32) error {
	terms := s.tracks.Terms
	seriesBytes := len(stars) * terms * vec4Bytes
	memory, err := s.gpu.stage(seriesBytes + 4*len(stars))
	if err != nil {
		return err
	}
	series := view[backend.Vec4](memory[:seriesBytes])
	for k, star := range stars {
		copy(series[k*terms:], s.tracks.Of(star))
	}
	copy(view[int32](memory[seriesBytes:]), stars)
	for _, d := range s.gpu.devices {
		r := s.replicas[d]
		changes := d.upload(&r.changes, memory)
		launch(d, "update_tracks", len(series), 1, updateArgs{
			series: d.reserve(&r.series, len(s.tracks.Series)*vec4Bytes), changed: changes, stars: changes + cuda.Address(seriesBytes),
			count: int32(len(stars)), terms: int32(terms),
		})
		r.prediction = prediction{}
	}
	return nil
}

func (s *sources) small(stars []int32) bool {
	return int64(len(stars))*int64(s.tracks.Massive) < max(s.gpu.minPairs, 1)
}

func (s *sources) Forces(t float64, stars []int32, terms int, out []backend.Vec4) error {
	if s.small(stars) {
		return s.Sources.Forces(t, stars, terms, out)
	}
	kernel := [...]string{2: "jerk", 3: "snap", 4: "crackle"}[terms]
	s.job = seriesJob{sources: s, kernel: kernel, prediction: prediction{kernel: "predict", time: t}, stars: stars, terms: terms, out: out}
	return s.run()
}

func (s *sources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []backend.Vec4, lists [][]int32) error {
	// The rest of a block follows its first batch. The devices hold the prediction, and
	// the bits then do not depend on how the block is cut.
	if len(stars) == 0 || s.small(stars) && t != s.regularAt {
		return s.Sources.Regular(t, stars, reach, limit, out, lists)
	}
	s.regularAt = t
	s.job = seriesJob{
		sources: s, kernel: "regular", prediction: prediction{kernel: "predict", time: t}, stars: stars, terms: 2, out: out,
		reach: reach, lists: lists, capacity: min(limit, s.tracks.Massive-1) + 1,
	}
	if s.mixed {
		s.job.kernel, s.job.prediction = "regular_mixed", prediction{"predict_mixed", t, centre(s.tracks, t)}
	}
	return s.run()
}

func (s *sources) run() error {
	if err := s.gpu.fault(); err != nil {
		return err
	}
	if err := s.flush(); err != nil {
		return err
	}
	j := &s.job
	return s.gpu.run(sweep{targets: len(j.stars), sources: s.tracks.Massive, outputs: 3 * j.terms, capacity: j.capacity}, j)
}

// centre returns a position and a velocity within the cluster. The medians of a
// sample cost nothing, and escapers cannot drag them away.
func centre(tracks *backend.Tracks, t float64) (origin [2][3]float64) {
	const samples = 31
	var values [2][3][samples]float64
	n := 0
	for star := 0; star < tracks.Massive; star += ceilDiv(tracks.Massive, samples) {
		series := tracks.Of(int32(star))
		if series[backend.GMTerm][3] == 0 {
			continue
		}
		for k := range 3 {
			values[0][k][n] = series[0][k] + (t-series[backend.TimeTerm][3])*series[1][k]
			values[1][k][n] = series[1][k]
		}
		n++
	}
	for d := range origin {
		for k := range 3 {
			slices.Sort(values[d][k][:n])
			origin[d][k] = values[d][k][n/2]
		}
	}
	return origin
}

// seriesJob is a call of Forces or Regular.
type seriesJob struct {
	sources    *sources
	kernel     string
	prediction prediction
	stars      []int32
	terms      int
	out        []backend.Vec4

	reach    []backend.Reach
	lists    [][]int32
	capacity int
}

func (j *seriesJob) launch(d *device, p pass) {
	const predictedTerms = 4
	s, n := j.sources, d.hi-d.lo
	r, massive := s.replicas[d], s.tracks.Massive
	tracks := tracksArgs{r.series.address, int32(s.tracks.Terms), int32(massive), j.prediction.time, j.prediction.origin}
	predicted := d.reserve(&r.predicted, massive*predictedTerms*vec4Bytes)
	if r.prediction != j.prediction {
		launch(d, j.prediction.kernel, massive, 1, predictionArgs{tracks, predicted})
		r.prediction = j.prediction
	}
	request := d.pin(&d.request, n*targetBytes)
	targets := view[target](request)
	for k := range targets {
		targets[k] = target{star: int64(j.stars[d.lo+k])}
		if j.reach != nil {
			targets[k].radius2, targets[k].lookahead = j.reach[d.lo+k].Radius2, j.reach[d.lo+k].Lookahead
		}
	}
	launch(d, j.kernel, n, p.segments, seriesArgs{
		sweep: sweepArgs{
			sources: predicted, partial: p.sums, stride: int32(massive), endSource: int32(massive),
			segmentLength: int32(p.segmentLength), targets: int32(n), softening2: s.softening2,
		},
		tracks: tracks, targets: d.upload(&d.input, request), lists: p.lists, capacity: int64(p.capacity),
	})
}

func (j *seriesJob) collect(lo, hi int, sums []float64, lists []int32) {
	n := hi - lo
	for k := range n {
		for d := range j.terms {
			j.out[(lo+k)*j.terms+d] = backend.Vec4{sums[3*d*n+k], sums[(3*d+1)*n+k], sums[(3*d+2)*n+k]}
		}
		if j.capacity > 0 {
			list := lists[k*(1+j.capacity):]
			// The clamp lets the self-check report a device that returns garbage.
			length := min(max(int(list[0]), 0), j.capacity)
			j.lists[lo+k] = append(j.lists[lo+k][:0], list[1:1+length]...)
		}
	}
}
