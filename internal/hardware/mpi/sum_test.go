package mpi

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// randomSet has rubbish in Out, which a sum must overwrite.
func randomSet(random *rand.Rand, massive, tracers int) *backend.Set {
	set := &backend.Set{Massive: massive, GM: make([]float64, massive+tracers)}
	for i := range massive {
		set.GM[i] = random.Float64() + 0.1
	}
	for _, vectors := range []*nbody.Vectors{&set.Pos, &set.Vel, &set.Acc, &set.Out} {
		for axis := range vectors {
			vectors[axis] = make([]float64, set.Len())
			for i := range vectors[axis] {
				vectors[axis][i] = random.NormFloat64()
			}
		}
	}
	return set
}

// results returns a sum's results, and spoils them in the sets.
func results(t cleaner, on backend.Backend, kernel backend.Kernel, a, b *backend.Set) (all []float64) {
	must(t, on.Sum(kernel, a, b, backend.Params{Softening: 0.05, Eta: 0.2, RateFloor: 8}))
	for _, set := range []*backend.Set{a, b} {
		for axis := 0; set != nil && axis < kernel.Outputs(); axis++ {
			all = append(all, set.Out[axis]...)
			copy(set.Out[axis], slices.Repeat([]float64{math.NaN()}, set.Len()))
		}
	}
	return all
}

func TestSumsAgreeWithOneRankAndRepeat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		size := rapid.OneOf(rapid.IntRange(0, 4), rapid.IntRange(0, 150))
		first, second := randomSet(random, size.Draw(t, "massive"), size.Draw(t, "tracers")), (*backend.Set)(nil)
		if rapid.Bool().Draw(t, "between") {
			second = randomSet(random, size.Draw(t, "massive"), size.Draw(t, "tracers"))
		}
		shared, _ := ranked(t, rapid.IntRange(1, 7).Draw(t, "ranks"), false, openCPU)
		for kernel := range backend.StepRate + 1 {
			want, got := results(t, newCPU(), kernel, first, second), results(t, shared, kernel, first, second)
			scale := 0.0
			for _, value := range want {
				scale = max(scale, math.Abs(value))
			}
			for i := range want {
				if !(math.Abs(got[i]-want[i]) <= 1e-13*scale) {
					t.Fatalf("kernel %d, result %d is %v, want %v", kernel, i, got[i], want[i])
				}
			}
			if !slices.Equal(got, results(t, shared, kernel, first, second)) {
				t.Fatalf("kernel %d gives other bits the second time", kernel)
			}
		}
	})
}

// counting counts the unordered pairs that it is given, in the place of summing them.
type counting struct {
	backend.Backend
	pairs *atomic.Int64
}

func unorderedPairs(a, b *backend.Set) int64 {
	if b == nil {
		return int64(a.Massive*(a.Massive-1)/2 + a.Massive*(a.Len()-a.Massive))
	}
	return int64(a.Massive*b.Len() + (a.Len()-a.Massive)*b.Massive)
}

func (c counting) Sum(_ backend.Kernel, a, b *backend.Set, _ backend.Params) error {
	c.pairs.Add(unorderedPairs(a, b))
	return nil
}

func TestEachPairFallsToOneRankAndSharesAreEven(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, sets := range map[string][2]*backend.Set{
		"stars":              {randomSet(random, 5000, 0)},
		"planets and dust":   {randomSet(random, 3, 5000)},
		"slow and fast":      {randomSet(random, 5000, 0), randomSet(random, 40, 0)},
		"tracers among both": {randomSet(random, 10, 90), randomSet(random, 1000, 4000)},
	} {
		var pairs [5]atomic.Int64
		shared, _ := ranked(t, len(pairs), false, func(_ []byte, place Place) (backend.Backend, string, error) {
			return counting{newCPU(), &pairs[place.Rank]}, "", nil
		})
		must(t, shared.Sum(backend.Acceleration, sets[0], sets[1], backend.Params{}))
		want, total := unorderedPairs(sets[0], sets[1]), int64(0)
		for rank := range pairs {
			total += pairs[rank].Load()
			if share := float64(pairs[rank].Load()) * float64(len(pairs)) / float64(want); math.Abs(share-1) > 0.01 {
				t.Errorf("%s: rank %d has %.3f of an even share", name, rank, share)
			}
		}
		if total != want {
			t.Errorf("%s: %d pairs in all, want %d", name, total, want)
		}
	}
}

func TestSmallSumsStayOnRankZero(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	shared, sent := ranked(t, 2, false, openCPU)
	shared.Limits = Limits{PairsPerRank: 5000, PairsPerBody: 32}
	results(t, shared, backend.Acceleration, randomSet(random, 99, 0), nil)
	results(t, shared, backend.Acceleration, randomSet(random, 5000, 0), randomSet(random, 10, 0))
	if *sent != (traffic{}) {
		t.Errorf("small sums sent %+v", *sent)
	}
	if results(t, shared, backend.Acceleration, randomSet(random, 100, 0), nil); sent.collectives == 0 {
		t.Error("a sum at the limit was not shared")
	}
}

var errBroken = errors.New("the device has fallen off the bus")

// broken fails in every sum.
type broken struct{ backend.Backend }

func (broken) Sum(backend.Kernel, *backend.Set, *backend.Set, backend.Params) error { return errBroken }

func (b broken) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	loaded, err := b.Backend.Load(tracks, softening, precision)
	return brokenSources{loaded}, err
}

type brokenSources struct{ backend.Sources }

func (brokenSources) Forces(float64, []int32, int, []vec4) error { return errBroken }

func TestAnErrorOnAnyRankReachesRankZero(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for rank, want := range []string{errBroken.Error(), "on MPI rank 1: the device", "on MPI rank 2: the device"} {
		shared, _ := ranked(t, 3, false, func(_ []byte, place Place) (backend.Backend, string, error) {
			if place.Rank == rank {
				return broken{newCPU()}, "", nil
			}
			return newCPU(), "", nil
		})
		loaded, err := shared.Load(randomTracks(random, 30, 0, 4), 0, backend.Double)
		must(t, err)
		for _, err := range []error{
			shared.Sum(backend.Potential, randomSet(random, 30, 5), nil, backend.Params{}),
			loaded.Forces(0, upTo(30), 2, make([]vec4, 60)),
		} {
			if err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("the error is %v, want %q", err, want)
			}
		}
	}
}

func TestOpeningReportsTheRankAndCanBeRepeated(t *testing.T) {
	var failing atomic.Int64
	j := startJob(3, false, func(settings []byte, place Place) (backend.Backend, string, error) {
		if int64(place.Rank) == failing.Load() || string(settings) != "settings" {
			return nil, "", errBroken
		}
		return newCPU(), strings.Repeat("slow", place.Rank/2), nil
	})
	defer j.quit()
	for rank, want := range []error{errBroken, &RankError{1, errBroken}} {
		failing.Store(int64(rank))
		if _, err := j.backend(); !reflect.DeepEqual(err, want) {
			t.Errorf("the error is %v, want %v", err, want)
		}
	}
	failing.Store(-1)
	shared, err := j.backend()
	must(t, err)
	if warning, detail := shared.Warning(), shared.Describe().Detail; warning != "MPI rank 2 is slow" || !strings.HasPrefix(detail, "3 MPI ranks") {
		t.Errorf("the warning is %q and the detail %q", warning, detail)
	}
	must(t, errors.Join(shared.Close(), shared.Close()))
}
