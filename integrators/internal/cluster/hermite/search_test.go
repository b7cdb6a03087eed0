package hermite

import (
	"math"
	"reflect"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// searches counts the calls for the regular force, on hardware with a wish for its batches.
type searches struct {
	backend.Backend
	batch, calls, longest int
}

type countedSources struct {
	backend.Sources
	count *searches
}

func (c *searches) Describe() backend.Description {
	description := c.Backend.Describe()
	description.Batch = c.batch
	return description
}

func (c *searches) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	sources, err := c.Backend.Load(tracks, softening, precision)
	return countedSources{sources, c}, err
}

func (s countedSources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []vec4, lists [][]int32) error {
	s.count.calls, s.count.longest = s.count.calls+1, max(s.count.longest, len(stars))
	return s.Sources.Regular(t, stars, reach, limit, out, lists)
}

func TestOverflowedListsShareTheirCallsAndLoseNoForce(t *testing.T) {
	setup := plummer(t, 1000, 0.01)
	count := &searches{Backend: threads(t, 1)}
	setup.Backend = count
	run := start(t, "hermite6-3pt-ac", setup, settings{neighbours: 100})
	run.Final()
	b := run.Integrator.(*blockSteps)
	s, stars := &b.ac.search, upTo(1000)
	for _, growth := range []float64{1.3, 100} {
		for star := range b.ac.spheres {
			b.ac.spheres[star].Radius2 *= growth
		}
		count.calls = 0
		if err := s.find(stars); err != nil {
			t.Fatal(err)
		}
		if count.calls > 6 || growth < 2 && len(s.long.stars) < 20 {
			t.Errorf("spheres grown by %v took %d calls, and %d were trimmed", growth, count.calls, len(s.long.stars))
		}
		whole, near := make([]vec4, 2000), make([]vec4, 2000)
		if b.sumAll(b.clock(b.tick), stars, 2, whole) != nil || b.sources.Neighbours(b.clock(b.tick), stars, s.fresh, 2, near) != nil {
			t.Fatal("a sum failed")
		}
		for n := range whole {
			size := math.Sqrt(length2(&whole[n]) + length2(&near[n]))
			subtract(whole[n:n+1], near[n:n+1])
			subtract(whole[n:n+1], s.forces[n:n+1])
			if missing := math.Sqrt(length2(&whole[n])); !(missing < 1e-12*size) || len(s.fresh[n/2]) > b.ac.tuning.limit {
				t.Fatalf("star %d has %d neighbours, and term %d of its force is off by %g", n/2, len(s.fresh[n/2]), n%2, missing/size)
			}
		}
	}
}

func TestBatchesGrowWithTheHardwareAndChangeNoBit(t *testing.T) {
	setup := plummer(t, searchBatch+300, 1.0/64)
	want := start(t, "hermite4-ac", setup, settings{}).Final()
	wide := &searches{Backend: threads(t, 1), batch: 2 * searchBatch}
	setup.Backend = wide
	if got := start(t, "hermite4-ac", setup, settings{}).Final(); !reflect.DeepEqual(got, want) || wide.longest != searchBatch+300 {
		t.Errorf("the orbit changed, or the longest batch had only %d stars", wide.longest)
	}
}
