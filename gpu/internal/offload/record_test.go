//go:build linux

package offload_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/bits"
	"os"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/firn-nbody/firn/gpu/internal/offload"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// recorder is the CPU in the place of one GPU. It notes the calls, and the processor time
// of all the work that the host would keep.
type recorder struct {
	backend.Backend
	recording
	accounted float64 // seconds in the devices' work and in loops
	expected  bool
	changed   backend.ChangedStars
	lastTime  float64
}

func threadSeconds() float64 {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // this clock always exists
	return float64(now.Nano()) * 1e-9
}

// since accounts for the time from a reading of threadSeconds, and returns it.
func (r *recorder) since(start float64) float64 {
	seconds := threadSeconds() - start
	r.accounted += seconds
	return seconds
}

func (r *recorder) loop(start float64, chunks int) {
	loops := &r.Loops
	if r.expected {
		loops = &r.Overlapped
	}
	loops[min(bits.Len(uint(max(chunks, 1)))-1, len(loops)-1)] += r.since(start)
}

func (r *recorder) Describe() backend.Description {
	description := r.Backend.Describe()
	description.LeastPairs = offload.DefaultMinPairs
	return description
}

func (r *recorder) Each(n, grain int, task backend.Task) {
	defer r.loop(threadSeconds(), (n+grain-1)/grain)
	r.Backend.Each(n, grain, task)
}

func (r *recorder) Sum(kernel backend.Kernel, a, b *backend.Set, params backend.Params) error {
	start, bodies := threadSeconds(), a.Len()
	if b != nil {
		bodies += b.Len()
	}
	err, pairs := r.Backend.Sum(kernel, a, b, params), backend.Pairs(a, b)
	if offload.WorthSending(pairs, bodies) {
		r.Bytes += r.noteSum(kernel, params, pairs, bodies)
		r.since(start)
	} else {
		r.loop(start, int(pairs>>15))
	}
	return err
}

// noteSum returns the bytes that a sum moves if it sends its bodies.
func (r *recorder) noteSum(kernel backend.Kernel, params backend.Params, pairs int64, bodies int) float64 {
	name := offload.KernelName(kernel, params.Precision)
	bytes := float64(bodies * (32 + 8*kernel.Outputs()))
	if kernel.Extra(&backend.Set{}) != nil {
		bytes += float64(24 * bodies)
	}
	s := r.Sums[name]
	r.Sums[name] = sums{s.Calls + 1, s.Pairs + float64(pairs), s.Bodies + float64(bodies)}
	if offload.WorthSending(pairs, bodies) {
		r.BytesIfSent += bytes
	}
	return bytes
}

type recordedSources struct {
	backend.Sources
	*recorder
}

func (r *recorder) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	loaded, err := r.Backend.Load(tracks, softening, precision)
	r.changed = backend.AllChanged(tracks.Len())
	return recordedSources{loaded, r}, err
}

func (s recordedSources) Close() error { return s.Sources.Close() }

func (s recordedSources) Changed(stars []int32) {
	s.changed.Add(stars)
	s.Sources.Changed(stars)
}

func (s recordedSources) ExpectRegular(float64, []int32, []backend.Reach, int) { s.expected = true }

func (s recordedSources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []backend.Vec4, lists [][]int32) error {
	defer s.since(threadSeconds())
	err := s.Sources.Regular(t, stars, reach, limit, out, lists)
	if s.expected = false; len(s.Blocks) == 0 || t != s.lastTime {
		s.Blocks, s.lastTime = append(s.Blocks, [2]int{0, len(s.changed.Take(s.changed.Len()))}), t
	}
	s.Blocks[len(s.Blocks)-1][0] += len(stars)
	s.RegularCalls++
	for _, list := range lists[:len(stars)] {
		s.Listed += float64(len(list))
		if len(list) > limit {
			s.CutOff++
		}
	}
	return err
}

func (s recordedSources) Neighbours(t float64, stars []int32, lists [][]int32, terms int, out []backend.Vec4) error {
	entries := 0
	for _, list := range lists[:len(stars)] {
		entries += len(list)
	}
	defer s.loop(threadSeconds(), entries>>12)
	return s.Sources.Neighbours(t, stars, lists, terms, out)
}

// TestRecordCalls renews a recording for the scaling model, which takes minutes.
func TestRecordCalls(t *testing.T) {
	var method string
	var stars int
	if _, err := fmt.Sscan(os.Getenv("FIRN_RECORD"), &method, &stars); err != nil {
		t.Skip(`set FIRN_RECORD to a method and a number of stars, such as "frost 100000"`)
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	document, err := tomlkeys.Parse([]byte("ic.model = 'plummer'\ntime.end = 1.0\ngravity.precision = 'mixed'\nhardware = {backend = 'cpu', threads = 1}"), "the model's run", "")
	must(t, err)
	// Hermite's first step is not typical, since every star begins with a short one.
	from, span := 0.125, 0.125
	if method == "frost" {
		from, span = 0, math.Exp2(math.Floor(math.Log2(2/math.Cbrt(float64(stars)))))
	}
	cfg, err := config.Bind(document, fmt.Sprint("ic.n=", stars), "integrator.method="+method, fmt.Sprint("integrator.max_step=", span))
	must(t, err)
	host, err := engine.OpenBackend(cfg)
	must(t, err)
	initial, err := engine.InitialConditions(cfg, engine.Environment{Backend: host})
	must(t, err)
	r := &recorder{Backend: host, recording: recording{Sums: map[string]sums{}}}
	sim, err := engine.New(cfg, initial, engine.Environment{Backend: r})
	must(t, err)
	advance := func(to float64) {
		for done := false; !done; {
			done, err = sim.Integrator().Advance(t.Context(), to)
			must(t, err)
		}
	}
	advance(0x1p-40)
	startCalls := r.RegularCalls
	advance(from)
	r.recording, r.accounted = recording{Stars: float64(stars), Span: span, StartCalls: startCalls, Sums: map[string]sums{}}, 0
	start := threadSeconds()
	advance(from + span)
	r.Serial = threadSeconds() - start - r.accounted
	text, err := json.Marshal(r.recording)
	must(t, err)
	must(t, os.WriteFile("testdata/"+method+".json", append(text, '\n'), 0o600))
}
