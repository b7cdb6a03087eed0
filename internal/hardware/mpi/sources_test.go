package mpi

import (
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

func upTo(n int) []int32 {
	stars := make([]int32, n)
	for i := range stars {
		stars[i] = int32(i)
	}
	return stars
}

func randomTracks(random *rand.Rand, massive, tracers, terms int) *backend.Tracks {
	tracks := &backend.Tracks{Terms: terms, Massive: massive, Series: make([]vec4, terms*(massive+tracers))}
	for _, star := range upTo(tracks.Len()) {
		redraw(random, tracks, star)
	}
	return tracks
}

func redraw(random *rand.Rand, tracks *backend.Tracks, star int32) {
	track := tracks.Of(star)
	for term := range track {
		track[term] = vec4{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	track[backend.TimeTerm][3], track[backend.WeightTerm][3] = random.Float64()/8, 1+random.Float64()
	if int(star) < tracks.Massive {
		track[backend.GMTerm][3] = random.Float64()
	}
}

// twins is the same tracks on several ranks and on one.
type twins struct {
	tracks  [2]*backend.Tracks
	sources [2]backend.Sources
}

func loadTwins(t cleaner, shared *Backend, tracks *backend.Tracks, precision backend.Precision) *twins {
	w := &twins{tracks: [2]*backend.Tracks{tracks, {Terms: tracks.Terms, Massive: tracks.Massive, Series: slices.Clone(tracks.Series)}}}
	for k, on := range []backend.Backend{shared, newCPU()} {
		var err error
		w.sources[k], err = on.Load(w.tracks[k], 0.01, precision)
		must(t, err)
	}
	return w
}

func (w *twins) change(random *rand.Rand, stars []int32) {
	for _, star := range stars {
		redraw(random, w.tracks[0], star)
		copy(w.tracks[1].Of(star), w.tracks[0].Of(star))
	}
	w.sources[0].Changed(stars)
	w.sources[1].Changed(stars)
}

func (w *twins) compareForces(t cleaner, stars []int32, terms int) {
	var out [2][]vec4
	for k, loaded := range w.sources {
		out[k] = make([]vec4, terms*len(stars))
		must(t, loaded.Forces(0.25, stars, terms, out[k]))
	}
	if !slices.Equal(out[0], out[1]) {
		t.Fatal("Forces differs from one rank's")
	}
}

const listLimit = 12

func reaches(n int, radius2 float64) []backend.Reach {
	all := make([]backend.Reach, n)
	for k := range all {
		all[k] = backend.Reach{Radius2: radius2 * float64(1+k%3), Lookahead: 0.1}
	}
	return all
}

func (w *twins) compareRegular(t cleaner, stars []int32, radius2 float64) {
	var out [2][]vec4
	var lists [2][][]int32
	for k, loaded := range w.sources {
		out[k], lists[k] = make([]vec4, 2*len(stars)), make([][]int32, len(stars))
		must(t, loaded.Regular(0.25, stars, reaches(len(stars), radius2), listLimit, out[k], lists[k]))
	}
	if !slices.Equal(out[0], out[1]) || !slices.EqualFunc(lists[0], lists[1], slices.Equal) {
		t.Fatal("Regular differs from one rank's")
	}
}

func (w *twins) compareNeighbours(t cleaner, random *rand.Rand, stars []int32, terms, longest int) {
	lists := make([][]int32, len(stars))
	for k := range lists {
		for range random.IntN(longest + 1) {
			lists[k] = append(lists[k], random.Int32N(int32(w.tracks[0].Massive)))
		}
	}
	var out [2][]vec4
	for k, loaded := range w.sources {
		out[k] = make([]vec4, terms*len(stars))
		must(t, loaded.Neighbours(0.25, stars, lists, terms, out[k]))
	}
	if !slices.Equal(out[0], out[1]) {
		t.Fatal("Neighbours differs from one rank's")
	}
}

func TestNeighbourSumsAreSharedAsFarAsTheOutboxAllows(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	shared, sent := ranked(t, 3, true, openCPU)
	w := loadTwins(t, shared, randomTracks(random, 6000, 0, 6), backend.Double)
	*sent = traffic{}
	if w.compareNeighbours(t, random, upTo(6000), 6, 300); sent.collectives != 4 {
		t.Errorf("the sum took %d collectives", sent.collectives)
	}
}

func TestSourcesGiveTheBitsOfOneRank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		shared, _ := ranked(t, rapid.IntRange(2, 4).Draw(t, "ranks"), rapid.Bool().Draw(t, "one node"), openCPU)
		shared.Limits.PairsPerRank = rapid.Int64Range(0, 500).Draw(t, "limit")
		tracks := randomTracks(random, rapid.IntRange(1, 120).Draw(t, "massive"), rapid.IntRange(0, 9).Draw(t, "tracers"), rapid.IntRange(4, 14).Draw(t, "terms"))
		home := &tracks.Series[0]
		w := loadTwins(t, shared, tracks, rapid.SampledFrom([]backend.Precision{backend.Double, backend.Mixed}).Draw(t, "precision"))
		early, _ := w.sources[0].(*sources)
		for range 12 {
			stars := upTo(tracks.Len())
			random.Shuffle(len(stars), func(i, j int) { stars[i], stars[j] = stars[j], stars[i] })
			stars = stars[:random.IntN(len(stars)+1)]
			switch random.IntN(5) {
			case 2:
				w.compareNeighbours(t, random, stars, 2+2*random.IntN(3), 20)
			case 0:
				w.change(random, stars)
			case 1:
				w.compareForces(t, stars, 2+random.IntN(3))
			default:
				// Half of the notices are for another batch than the one that follows.
				if early != nil && random.IntN(3) > 0 {
					early.ExpectRegular(0.25, stars, reaches(len(stars), 0.5*float64(1+random.IntN(2))), listLimit)
				}
				w.compareRegular(t, stars, 0.5)
			}
		}
		must(t, w.sources[0].Close())
		if &tracks.Series[0] != home || !slices.Equal(tracks.Series, w.tracks[1].Series) {
			t.Fatal("the tracks have not come back to the caller's memory")
		}
	})
}

func TestChangesGoOnceAndOnlyWhenNeeded(t *testing.T) {
	const terms = 8
	for oneNode, trackWords := range map[bool]int{false: 3*terms + 3, true: 0} {
		random := rand.New(rand.NewPCG(1, 2))
		shared, sent := ranked(t, 2, oneNode, openCPU)
		shared.Limits.PairsPerRank = 1000
		w := loadTwins(t, shared, randomTracks(random, 200, 0, terms), backend.Double)
		w.compareForces(t, upTo(10), 2)
		*sent = traffic{}
		for range 5 {
			w.change(random, upTo(20))
			w.compareForces(t, upTo(9), 2)
		}
		if *sent != (traffic{}) {
			t.Errorf("small batches sent %+v", *sent)
		}
		w.sources[0].(*sources).ExpectRegular(0.25, upTo(10), reaches(10, 0.1), listLimit)
		if want := (traffic{2, len(new(order).words()) + 20/2 + 20*trackWords + 10/2 + 10*2}); *sent != want {
			t.Errorf("the batch sent %+v, want %+v", *sent, want)
		}
		if w.compareRegular(t, upTo(10), 0.1); sent.collectives != 4 {
			t.Errorf("the batch took %d collectives, want 4", sent.collectives)
		}
		*sent = traffic{}
		const header, forces = 4, 5 * 2 * 4 // of the reply of a rank with a fixed share
		if w.compareForces(t, upTo(10), 2); !oneNode && sent.words != len(new(order).words())+10/2+header+forces {
			t.Errorf("a batch with no changes took %d words", sent.words)
		}
	}
}

func TestManyChangesGoInPieces(t *testing.T) {
	shared, _ := ranked(t, 2, false, openCPU)
	loadTwins(t, shared, randomTracks(rand.New(rand.NewPCG(3, 4)), 2*maxChanges+5, 0, 4), backend.Double).compareForces(t, upTo(4), 2)
}

func TestReplacedTracksReturnToTheWindow(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	shared, _ := ranked(t, 3, true, openCPU)
	w := loadTwins(t, shared, randomTracks(random, 300, 0, 6), backend.Double)
	w.tracks[0].Series = slices.Clone(w.tracks[0].Series)
	w.change(random, upTo(300))
	w.compareForces(t, upTo(300), 2)
}

func TestRepliesMayOutgrowTheOutbox(t *testing.T) {
	shared, _ := ranked(t, 2, true, openCPU)
	shared.ranks[1].Detail = "unlike rank 0, so that its share is a half"
	const stars = outboxWords / 4
	w := loadTwins(t, shared, randomTracks(rand.New(rand.NewPCG(7, 8)), 4, stars-4, 4), backend.Double)
	w.compareForces(t, upTo(stars), 4)
	w.compareForces(t, upTo(10), 4)
}
