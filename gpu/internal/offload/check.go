package offload

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// SelfCheck compares every kernel with the host on a small cluster.
func (b *Backend) SelfCheck() error {
	defer func(few int) { b.limits.few = few }(b.limits.few)
	b.limits.few = 0
	// Two segments, the second with part of a tile, and some stars for every device.
	if err := b.check(max(300, warp*len(b.devices))); err != nil {
		return err
	}
	b.limits.few = math.MaxInt
	return b.check(warp * len(b.devices))
}

func (b *Backend) check(stars int) error {
	comparisons, err := b.Compare(stars, 0)
	for _, c := range comparisons {
		if !c.Passed() {
			return fmt.Errorf("the GPU failed its self-check: kernel %s differs from the CPU by %.1e, and %.0e is allowed (see `firn devices --check`)", c.Kernel, c.Error, c.Tolerance)
		}
	}
	return err
}

// Compare runs every kernel on n random stars, on the devices and on the host,
// whatever the threshold. It then repeats each for about the given time, on the devices
// with more stars if these are too few to keep them busy.
func (b *Backend) Compare(n int, timing time.Duration) ([]backend.Comparison, error) {
	defer func(minPairs int64) { b.minPairs = minPairs }(b.minPairs)
	b.minPairs = 0
	var comparisons []backend.Comparison
	for _, p := range probes(n) {
		got, _, err := p.measure(b, 0)
		if err != nil {
			return nil, err
		}
		want, hostRate, err := p.measure(b.Backend, timing)
		if err != nil {
			return nil, err
		}
		deviceRate, err := p.fullRate(b, timing)
		if err != nil {
			return nil, err
		}
		pairs, bound, k := float64(n)*float64(n), math.Inf(1), kernelNamed(p.kernel)
		for _, d := range b.devices { // their shares are equal
			bound = min(bound, k.bound(d.info)*float64(len(b.devices)))
		}
		comparisons = append(comparisons, backend.Comparison{
			Kernel: p.kernel, Error: got.errorFrom(want), Tolerance: p.tolerance, DeviceRate: deviceRate, HostRate: hostRate * pairs, Bound: bound,
		})
	}
	return comparisons, nil
}

// outcome is a kernel's results for every star.
type outcome struct {
	terms  int
	values []backend.Vec4 // by star, then by term
	lists  [][]int32
	mixed  bool
}

// errorFrom is infinite if the neighbours differ. Single precision may put a
// source on either side of a sphere's edge, so there it passes over rare disputes.
func (o *outcome) errorFrom(want *outcome) float64 {
	n, disputed, worst := len(want.values)/o.terms, 0, 0.0
	length := func(v backend.Vec4) float64 { return math.Hypot(math.Hypot(v[0], v[1]), v[2]) }
	mean := make([]float64, o.terms)
	for k, value := range want.values {
		mean[k%o.terms] += length(value) / float64(n)
	}
	for star := range n {
		if o.lists != nil && !slices.Equal(o.lists[star], want.lists[star]) {
			disputed++
			continue
		}
		for d := range o.terms {
			a, b := o.values[star*o.terms+d], want.values[star*o.terms+d]
			if a != b {
				worst = max(worst, length(backend.Vec4{a[0] - b[0], a[1] - b[1], a[2] - b[2]})/max(length(b), mean[d]))
			}
		}
	}
	if disputed > 0 && (!o.mixed || disputed > n/500) {
		return math.Inf(1)
	}
	return worst
}

// probe evaluates one kernel on a fixed cluster.
type probe struct {
	kernel    string
	tolerance float64
	tracks    *backend.Tracks

	sum       backend.Kernel // when terms is 0
	terms     int
	precision backend.Precision // unset for a force from all sources
}

const (
	probeSoftening = 1e-3
	probeTime      = 1.0 / 64
)

func probes(n int) []probe {
	const double, single = 1e-11, 1e-4
	tracks := randomCluster(n, 0, 6)
	var all []probe
	for _, kernel := range []backend.Kernel{backend.Acceleration, backend.Potential, backend.Gradient, backend.StepRate} {
		all = append(all, probe{kernel: kernelName(kernel, backend.Double), tolerance: double, tracks: tracks, sum: kernel})
		if name := kernelName(kernel, backend.Mixed); name != all[len(all)-1].kernel {
			all = append(all, probe{kernel: name, tolerance: single, tracks: tracks, sum: kernel, precision: backend.Mixed})
		}
	}
	return append(all,
		probe{kernel: "jerk", tolerance: double, tracks: tracks, terms: 2},
		probe{kernel: "snap", tolerance: double, tracks: tracks, terms: 3},
		probe{kernel: "crackle", tolerance: double, tracks: tracks, terms: 4},
		probe{kernel: "regular", tolerance: double, tracks: tracks, terms: 2, precision: backend.Double},
		probe{kernel: "regular_mixed", tolerance: single, tracks: tracks, terms: 2, precision: backend.Mixed},
	)
}

// randomCluster is a Gaussian ball of unit mass, each star at its own time.
func randomCluster(massive, tracers, terms int) *backend.Tracks {
	random := rand.New(rand.NewPCG(1, uint64(massive)))
	tracks := &backend.Tracks{Terms: terms, Massive: massive, Series: make([]backend.Vec4, (massive+tracers)*terms)}
	for i := range tracks.Series {
		tracks.Series[i] = backend.Vec4{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	for star := range int32(tracks.Len()) {
		series := tracks.Of(star)
		series[backend.TimeTerm][3], series[backend.WeightTerm][3] = -random.Float64()/16, 1+random.Float64()
		if int(star) < massive {
			series[backend.GMTerm][3] = (0.5 + random.Float64()) / float64(massive)
		}
	}
	return tracks
}

// setOf reads the first three terms of the tracks as bodies at one instant.
func setOf(tracks *backend.Tracks) *backend.Set {
	n := tracks.Len()
	set := &backend.Set{
		Massive: tracks.Massive, GM: make([]float64, n),
		Pos: nbody.NewVectors(n), Vel: nbody.NewVectors(n), Acc: nbody.NewVectors(n), Out: nbody.NewVectors(n),
	}
	for i := range n {
		series := tracks.Of(int32(i))
		set.GM[i] = series[backend.GMTerm][3]
		set.Pos.Set(i, [3]float64(series[0][:]))
		set.Vel.Set(i, [3]float64(series[1][:]))
		set.Acc.Set(i, [3]float64(series[2][:]))
	}
	return set
}

func outcomeOf(set *backend.Set) *outcome {
	o := &outcome{terms: 1, values: make([]backend.Vec4, set.Len())}
	for i := range o.values {
		o.values[i] = backend.Vec4{set.Out[0][i], set.Out[1][i], set.Out[2][i]}
	}
	return o
}

// measure returns the results and the number of evaluations per second.
func (p *probe) measure(on backend.Backend, timing time.Duration) (*outcome, float64, error) {
	if p.terms == 0 {
		set := setOf(p.tracks)
		rate, err := repeat(timing, func() error {
			return on.Sum(p.sum, set, nil, backend.Params{Softening: probeSoftening, Eta: 0.2, RateFloor: 16, Precision: p.precision})
		})
		return outcomeOf(set), rate, err
	}
	sources, err := on.Load(p.tracks, probeSoftening, p.precision)
	if err != nil {
		return nil, 0, err
	}
	defer sources.Close()
	n := p.tracks.Len()
	o, stars := &outcome{terms: p.terms, values: make([]backend.Vec4, n*p.terms), mixed: p.precision == backend.Mixed}, everyStar(n)
	evaluate := func() error { return sources.Forces(probeTime, stars, p.terms, o.values) }
	if p.precision != "" {
		// Spheres of this size hold a few dozen stars at the centre.
		const limit = 255
		radius2 := math.Pow(float64(n)/64+4, -2.0/3)
		reach := slices.Repeat([]backend.Reach{{Radius2: radius2, Lookahead: radius2 / 4}}, n)
		o.lists = make([][]int32, n)
		evaluate = func() error { return sources.Regular(probeTime, stars, reach, limit, o.values, o.lists) }
	}
	rate, err := repeat(timing, func() error {
		sources.Changed(stars)
		return evaluate()
	})
	return o, rate, err
}

// fullRate returns the pairs a second on a cluster whose sum takes a good part of the time.
func (p *probe) fullRate(on backend.Backend, timing time.Duration) (float64, error) {
	const mostStars = 1 << 17
	if timing == 0 {
		return 0, nil
	}
	for n := p.tracks.Len(); ; n *= 2 {
		larger := *p
		larger.tracks = randomCluster(n, 0, p.tracks.Terms)
		_, calls, err := larger.measure(on, timing)
		if err != nil || calls*timing.Seconds() < 4 || n >= mostStars {
			return calls * float64(n) * float64(n), err
		}
	}
}

func everyStar(n int) []int32 {
	stars := make([]int32, n)
	for i := range stars {
		stars[i] = int32(i)
	}
	return stars
}

// repeat leaves the first call, which allocates, out of the rate.
func repeat(timing time.Duration, call func() error) (perSecond float64, err error) {
	if err := call(); err != nil || timing == 0 {
		return 0, err
	}
	start := time.Now()
	for calls := 1.0; ; calls++ {
		if err := call(); err != nil || time.Since(start) >= timing {
			return calls / time.Since(start).Seconds(), err
		}
	}
}
