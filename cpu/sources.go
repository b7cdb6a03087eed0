package cpu

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	// A floor under ε² lets a star meet itself: 0 times a finite 1/r³ adds nothing.
	// It shows only below separations of 1e-32, or 1e-6 in single precision, where
	// pairs are neighbours anyway.
	softeningFloor       = 1e-80
	singleSofteningFloor = 1e-20

	tileBytes = 32 << 10 // sources that stay in the first-level cache
	pairGrain = 1 << 13  // pairs worth a core of their own
	padding   = 32       // two blocks of the widest vectors
)

// sources implements backend.Sources. It reads the tracks where they are.
type sources struct {
	*pool
	isa              *instructionSet
	tracks           *backend.Tracks
	softening2       float64
	singleSoftening2 float32
	mixed            bool

	identity  []int32 // 0, 1, 2, ...
	predicted [maxTerms + 1]prediction
	blocks    []float64 // of the one prediction that is packed
	workers   []scratch
	call      call
}

// call holds the arguments of the batch in progress, for the workers.
type call struct {
	t          float64
	terms      int
	stars      []int32
	out        []vec4
	lists      [][]int32
	reach      []backend.Reach
	limit      int
	prediction *prediction // nil when stars are predicted list by list
}

// scratch is one worker's own memory.
type scratch struct {
	predicted []vec4
	masks     [singleTile / 64]uint64
	tail      [8]int32
	single    [2][4]float32
	_         cacheLine
}

// Load implements backend.Backend.
func (b *host) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	s := &sources{
		pool: b.pool, isa: b.isa, tracks: tracks,
		softening2: max(softening*softening, softeningFloor), mixed: precision == backend.Mixed,
		singleSoftening2: float32(max(softening*softening, singleSofteningFloor)),
		identity:         make([]int32, tracks.Len()+padding), workers: make([]scratch, b.threads()),
	}
	for i := range s.identity {
		s.identity[i] = int32(i)
	}
	for terms := range s.predicted {
		s.predicted[terms] = prediction{sources: s, terms: terms}
	}
	return s, nil
}

func (s *sources) Changed([]int32) {
	for terms := range s.predicted {
		s.predicted[terms].stage = stale
	}
}

func (s *sources) Close() error { return nil }

// predictStars brings the batch's own stars to its time. They may be tracers,
// which the predictions of the sources leave out.
func (s *sources) predictStars(w *scratch, stars []int32) []vec4 {
	terms := s.call.terms
	w.predicted = grow(w.predicted, len(stars)*terms)
	s.predict(s.call.t, terms, stars, w.predicted)
	return w.predicted
}

func (s *sources) predict(t float64, terms int, stars []int32, out []vec4) {
	if len(stars) > 0 {
		s.isa.predict[terms](&s.tracks.Series[0], s.tracks.Terms, &stars[0], len(stars), t, &out[0])
	}
}

// starGrain returns how many stars a worker should take against all sources: few
// enough to keep every core busy, and enough to reuse each tile.
func (s *sources) starGrain(stars int) int {
	return max(min(stars/(4*s.threads()), starChunk), ceilDiv(pairGrain, s.tracks.Massive+1))
}

// starChunk is the number of stars that pass over a tile while it is in the cache.
const starChunk = 32

func (s *sources) Forces(t float64, stars []int32, terms int, out []vec4) error {
	s.call = call{t: t, terms: terms, stars: stars, out: out, prediction: s.predicted[terms].at(t, packed)}
	s.Each(len(stars), s.starGrain(len(stars)), (*allForces)(s))
	return nil
}

type allForces sources

func (task *allForces) Run(worker, lo, hi int) {
	s, c := (*sources)(task), &task.call
	p, kernel := c.prediction, s.isa.all[c.terms]
	tile := p.tileSize(8)
	clear(c.out[lo*c.terms : hi*c.terms])
	for ; lo < hi; lo += starChunk {
		stars := c.stars[lo:min(lo+starChunk, hi)]
		own := s.predictStars(&s.workers[worker], stars)
		for first := 0; first < p.padded(); first += tile {
			pairs := min(tile, p.padded()-first) / (2 * s.isa.lanes)
			for k := range stars {
				kernel(&own[k*c.terms], &p.blocks[4*c.terms*first], pairs, s.softening2, &c.out[(lo+k)*c.terms])
			}
		}
	}
}
