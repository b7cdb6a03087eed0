// Package bench measures the rates of a back end's kernels and the cost of whole runs.
package bench

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// Result is the rate of one kernel. A sum over N bodies counts as N² pairs, also
// where symmetry halves the work.
type Result struct {
	Kernel         string            `json:"kernel"`
	Backend        string            `json:"backend"`
	Detail         string            `json:"detail"`
	Precision      backend.Precision `json:"precision"`
	Threads        int               `json:"threads"`
	N              int               `json:"n"`
	PairsPerSecond float64           `json:"pairs_per_second"`
}

// trial is one kernel ready to run.
type trial struct {
	kernel    string
	precision backend.Precision
	pairs     float64
	run       func() error
}

// Kernels times every kernel on n bodies, each for about the given time, and
// reports the best of its repeats.
func Kernels(b backend.Backend, n int, each time.Duration) (results []Result, err error) {
	set := cloud(n)
	tracks := tracksOf(set)
	trials := sumTrials(b, set)
	for _, precision := range []backend.Precision{backend.Double, backend.Mixed} {
		sources, loadErr := b.Load(tracks, 0, precision)
		if loadErr != nil {
			return nil, loadErr
		}
		defer func() { err = errors.Join(err, sources.Close()) }()
		trials = append(trials, seriesTrials(sources, n, precision)...)
	}
	about := b.Describe()
	for _, t := range trials {
		seconds, err := fastest(t.run, each)
		if err != nil {
			return nil, err
		}
		results = append(results, Result{t.kernel, about.Name, about.Detail, t.precision, about.Threads, n, t.pairs / seconds})
	}
	return results, nil
}

// fastest returns the least time for one run, timing enough at once for the clock.
func fastest(run func() error, budget time.Duration) (float64, error) {
	best, repeats := math.Inf(1), 1
	for begun := time.Now(); ; {
		start := time.Now()
		for range repeats {
			if err := run(); err != nil {
				return 0, err
			}
		}
		elapsed := time.Since(start)
		if elapsed < time.Millisecond {
			repeats *= 2
			continue
		}
		if best = min(best, elapsed.Seconds()/float64(repeats)); time.Since(begun) > budget {
			return best, nil
		}
	}
}

// sumTrials count every pair also for the time steps, whose search skips most.
func sumTrials(b backend.Backend, set *backend.Set) []trial {
	sum := func(name string, kernel backend.Kernel, precision backend.Precision) trial {
		return trial{name, precision, float64(backend.Pairs(set, nil)), func() error {
			return b.Sum(kernel, set, nil, backend.Params{Eta: 0.2, Precision: precision})
		}}
	}
	return []trial{
		sum("acc", backend.Acceleration, backend.Double), sum("potential", backend.Potential, backend.Double),
		sum("gradient", backend.Gradient, backend.Double), sum("timestep", backend.StepRate, backend.Double),
		sum("acc", backend.Acceleration, backend.Mixed), sum("gradient", backend.Gradient, backend.Mixed),
	}
}

// seriesTrials include the prediction of the sources, as a block step does. Jerk in
// mixed precision is the regular force, with its neighbour search.
func seriesTrials(sources backend.Sources, n int, precision backend.Precision) []trial {
	const neighbours = 64
	stars, reach, lists := make([]int32, n), make([]backend.Reach, n), make([][]int32, n)
	for i := range stars {
		stars[i] = int32(i)
		reach[i] = backend.Reach{Radius2: math.Pow(neighbours/(4*math.Pi/3*float64(n)), 2.0/3), Lookahead: 0.01}
	}
	out, all, t := make([]backend.Vec4, 4*n), float64(n)*float64(n), 0.0
	later := func() float64 { t += 0x1p-40; return t }
	regular := func() error { return sources.Regular(later(), stars, reach, n, out, lists) }
	if precision == backend.Mixed {
		return []trial{{"jerk", precision, all, regular}}
	}
	forces := func(terms int) func() error {
		return func() error { return sources.Forces(later(), stars, terms, out) }
	}
	nearby, count := make([][]int32, n), min(neighbours, n)
	for i := range nearby {
		first := min(i, n-count)
		nearby[i] = stars[first : first+count]
	}
	return []trial{
		{"jerk", precision, all, forces(2)}, {"snap", precision, all, forces(3)}, {"crackle", precision, all, forces(4)},
		{"regular", precision, all, regular},
		{"neighbours", precision, float64(n * count), func() error { return sources.Neighbours(later(), stars, nearby, 2, out) }},
	}
}

// cloud returns n equal masses in the unit cube.
func cloud(n int) *backend.Set {
	random := rand.New(rand.NewPCG(1, 1))
	set := &backend.Set{Massive: n, GM: make([]float64, n), Out: nbody.NewVectors(n)}
	for i := range set.GM {
		set.GM[i] = 1 / float64(n)
	}
	for _, v := range []*nbody.Vectors{&set.Pos, &set.Vel, &set.Acc} {
		*v = nbody.NewVectors(n)
		for i := range n {
			v.Set(i, [3]float64{random.Float64(), random.Float64(), random.Float64()})
		}
	}
	// The neighbour scheme keeps stars in spatial order, so these fill the cells of a grid in turn.
	const cells = 8
	for i := range n {
		for axis, cell := 0, i*cells*cells*cells/n; axis < 3; axis, cell = axis+1, cell/cells {
			set.Pos[axis][i] = (set.Pos[axis][i] + float64(cell%cells)) / cells
		}
	}
	return set
}

func tracksOf(set *backend.Set) *backend.Tracks {
	const terms = 6
	tracks := &backend.Tracks{Terms: terms, Massive: set.Len(), Series: make([]backend.Vec4, terms*set.Len())}
	for i, gm := range set.GM {
		track := tracks.Of(int32(i))
		for k, v := range [][3]float64{set.Pos.At(i), set.Vel.At(i), set.Acc.At(i)} {
			copy(track[k][:], v[:])
		}
		track[backend.GMTerm][3], track[backend.WeightTerm][3] = gm, 1
	}
	return tracks
}
