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
	sending  []int32
	packed   []backend.Vec4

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
	s.gpu.settle()
	for d, r := range s.replicas {
		d.free(&r.series)
		d.free(&r.changes)
		d.free(&r.predicted)
	}
	s.gpu.resident = slices.DeleteFunc(s.gpu.resident, func(other *sources) bool { return other == s })
}

// Changed only takes note: many block steps may pass before the next launch.
func (s *sources) Changed(stars []int32) {
	s.gpu.settle()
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
	s.sending, s.packed = stars, view[backend.Vec4](memory[:seriesBytes])
	s.gpu.Each(len(stars), copyGrain/(4*terms), (*packing)(s))
	copy(view[int32](memory[seriesBytes:]), stars)
	for _, d := range s.gpu.devices {
		r := s.replicas[d]
		changes := d.upload(&r.changes, memory)
		launch(d, "update_tracks", len(s.packed), 1, updateArgs{
			series: d.reserve(&r.series, len(s.tracks.Series)*vec4Bytes), changed: changes, stars: changes + cuda.Address(seriesBytes),
			count: int32(len(stars)), terms: int32(terms),
		})
		r.prediction = prediction{}
	}
	return nil
}

// packing copies the tracks of the stars on their way to the devices.
type packing sources

func (task *packing) Run(_, lo, hi int) {
	for k := lo; k < hi; k++ {
		copy(task.packed[k*task.tracks.Terms:], task.tracks.Of(task.sending[k]))
	}
}

func (s *sources) small(stars []int32) bool {
	return int64(len(stars))*int64(s.tracks.Massive) < max(s.gpu.minPairs, 1)
}

func (s *sources) Forces(t float64, stars []int32, terms int, out []backend.Vec4) error {
	if s.small(stars) {
		return s.Sources.Forces(t, stars, terms, out)
	}
	if err := s.start([...]string{2: "jerk", 3: "snap", 4: "crackle"}[terms], t, stars, terms, nil, 0); err != nil {
		return err
	}
	return s.finish(out, nil)
}

// staysOnHost lets the rest of a block follow its first batch. The devices hold the
// prediction, and the bits then do not depend on how the block is cut.
func (s *sources) staysOnHost(t float64, stars []int32) bool {
	return len(stars) == 0 || s.small(stars) && t != s.regularAt
}

// ExpectRegular sets the devices to work, and returns at once.
func (s *sources) ExpectRegular(t float64, stars []int32, reach []backend.Reach, limit int) {
	// A fault lasts, and shows in the call to Regular.
	if !s.staysOnHost(t, stars) && s.startRegular(t, stars, reach, limit) == nil {
		s.gpu.expected = s
	}
}

func (s *sources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []backend.Vec4, lists [][]int32) error {
	if s.staysOnHost(t, stars) {
		return s.Sources.Regular(t, stars, reach, limit, out, lists)
	}
	j := &s.job
	if s.gpu.expected == s && j.prediction.time == t && j.capacity == s.capacity(limit) && slices.Equal(j.stars, stars) && slices.Equal(j.reach, reach[:len(stars)]) {
		s.gpu.expected = nil
	} else if err := s.startRegular(t, stars, reach, limit); err != nil {
		return err
	}
	s.regularAt = t
	return s.finish(out, lists)
}

// capacity returns the length of a list that has overflowed or holds all the sources.
func (s *sources) capacity(limit int) int { return min(limit, s.tracks.Massive-1) + 1 }

func (s *sources) startRegular(t float64, stars []int32, reach []backend.Reach, limit int) error {
	name := "regular"
	if s.mixed {
		name = "regular_mixed"
	}
	return s.start(name, t, stars, 2, reach[:len(stars)], s.capacity(limit))
}

func (s *sources) start(name string, t float64, stars []int32, terms int, reach []backend.Reach, capacity int) error {
	s.gpu.settle()
	if err := s.gpu.fault(); err != nil {
		return err
	}
	if err := s.flush(); err != nil {
		return err
	}
	j := &s.job
	*j = seriesJob{
		sweep:    sweep{kernel: kernelNamed(name), sources: s.tracks.Massive, targets: len(stars), softening2: s.softening2, outputs: 3 * terms},
		resident: s, prediction: prediction{kernel: "predict", time: t},
		stars: append(j.stars[:0], stars...), reach: append(j.reach[:0], reach...), capacity: capacity,
	}
	if j.kernel.single > 0 {
		j.prediction = prediction{"predict_mixed", t, centre(s.tracks, t)}
	}
	s.gpu.start(len(stars), j)
	return nil
}

func (s *sources) finish(out []backend.Vec4, lists [][]int32) error {
	s.job.out, s.job.lists = out, lists
	return s.gpu.finish(s.job.collect)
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
