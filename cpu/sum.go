package cpu

import (
	"sync/atomic"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

const (
	plainBelow   = 160  // fewer pairs than this do not repay packing
	columnChunk  = 384  // columns that stay in the first-level cache
	copyGrain    = 4096 // bodies worth packing on a core of their own
	maxGridWidth = 255
	slabColumns  = 1 << 17 // larger sets are halved, which bounds the buffer
)

// Sum implements backend.Backend.
func (b *host) Sum(kernel backend.Kernel, first, second *backend.Set, params backend.Params) error {
	s := &b.sum
	s.kernel, s.params = kernel, params
	s.reset(first)
	massive, tracers := span{0, first.Massive}, span{first.Massive, first.Len()}
	if second == nil {
		s.add(first, first, massive, massive, true)
		if tracers.len() > 0 {
			s.add(first, first, massive, tracers, false)
		}
		return nil
	}
	s.reset(second)
	s.add(first, second, massive, span{0, second.Len()}, false)
	s.add(first, second, tracers, span{0, second.Massive}, false)
	return nil
}

func (s span) len() int { return s.hi - s.lo }

// mutualSum evaluates each pair once for both bodies. Rows add straight to their
// set's results, and columns to a buffer that is merged at the end.
//
// Rows and columns are each cut into width tiles. Round d pairs row tile a with
// column tile a + d, and a tile waits until its rows and columns have finished the
// round before. So every body meets its partners in one order, with no barrier.
type mutualSum struct {
	*pool
	isa      *instructionSet
	kernel   backend.Kernel
	params   backend.Params
	rows     backend.Set
	columns  columns
	triangle bool
	slab     int
	single   bool // whether the tiles are summed in singles
	singles  singleColumns
	search   rateSearch

	width, tiles        int
	nextTile            atomic.Int64
	rowDone, columnDone [maxGridWidth]atomic.Int32
	frames              []frame
}

// frame is one worker's argument space.
type frame struct {
	in      [20]float64
	out     [2]vec4
	singles [20]float32
	masks   [2 * singleChunk / 64]uint64
	_       cacheLine
}

func (s *mutualSum) init(b *host) {
	s.pool, s.isa, s.slab = b.pool, b.isa, slabColumns
	s.singles.sum, s.search.sum = s, s
	s.frames = make([]frame, b.threads())
}

func (s *mutualSum) reset(set *backend.Set) {
	start := 0.0
	if s.kernel == backend.StepRate {
		start = s.params.RateFloor
	}
	for axis := range s.kernel.Outputs() {
		out := set.Out[axis][:set.Len()]
		for i := range out {
			out[i] = start
		}
	}
}

func (s *mutualSum) add(a, b *backend.Set, rows, columns span, triangle bool) {
	if rows.len()*columns.len() < plainBelow {
		plainPairs(s.kernel, a, b, rows, columns, triangle, &s.params)
		return
	}
	if rows.len() > columns.len() {
		a, b, rows, columns = b, a, columns, rows
	}
	if columns.len() > s.slab {
		middle := columns.lo + roundUp(columns.len()/2, 8)
		low, high := span{columns.lo, middle}, span{middle, columns.hi}
		if triangle {
			s.add(a, a, low, low, true)
			s.add(a, a, high, high, true)
			s.add(a, a, low, high, false)
		} else {
			s.add(a, b, rows, low, false)
			s.add(a, b, rows, high, false)
		}
		return
	}
	s.rows, s.triangle = a.Slice(rows.lo, rows.hi), triangle
	set := b.Slice(columns.lo, columns.hi)
	if s.kernel == backend.StepRate && s.search.run(&s.rows, &set, triangle) {
		return
	}
	lanes := s.isa.lanes
	if s.single = s.singles.suit(&s.rows, &set); s.single {
		lanes = 1
	}
	s.columns.attach(s.kernel, set, lanes)
	s.Each(columns.len(), copyGrain, (*packColumns)(&s.columns))
	if s.single {
		s.singles.pack()
	}

	// Small sets get narrower tiles, so that several cores can share them.
	s.width = max(columns.len()/512, min(columns.len()/96, 8))
	if s.single {
		s.width = max(ceilDiv(columns.len(), singleChunk-16), min(columns.len()/384, 8))
	}
	s.width = min(s.width, rows.len()/24, maxGridWidth) | 1
	s.tiles = s.width * s.width
	if triangle {
		s.tiles = s.width * (s.width + 1) / 2
	}
	s.nextTile.Store(0)
	clear(s.rowDone[:s.width])
	clear(s.columnDone[:s.width])
	s.Each(min(s.threads(), s.width), 1, s)

	s.Each(columns.len(), copyGrain, (*mergeColumns)(&s.columns))
}

// Run takes tiles in order until none is left.
func (s *mutualSum) Run(worker, _, _ int) {
	for {
		tile := int(s.nextTile.Add(1) - 1)
		if tile >= s.tiles {
			return
		}
		round, a := tile/s.width, tile%s.width
		b := (a + round) % s.width
		await(&s.rowDone[a], int32(round))
		await(&s.columnDone[b], int32(round))
		s.tile(&s.frames[worker], s.cut(s.rows.Len(), a), s.cut(s.columns.set.Len(), b), s.triangle && round == 0)
		s.rowDone[a].Add(1)
		s.columnDone[b].Add(1)
	}
}

// cut returns one tile of n bodies. Tiles start on whole vectors.
func (s *mutualSum) cut(n, tile int) span {
	edge := func(tile int) int { return min(roundUp(n*tile/s.width, 16), n) }
	return span{edge(tile), edge(tile + 1)}
}

func (s *mutualSum) tile(f *frame, rows, columns span, diagonal bool) {
	isa := s.isa
	if s.single {
		s.singles.tile(f, rows, columns, diagonal)
		return
	}
	if isa.lanes == 1 {
		plainPairs(s.kernel, &s.rows, &s.columns.plain, rows, columns, diagonal, &s.params)
		return
	}
	f.in[16] = s.params.Softening * s.params.Softening
	if s.kernel == backend.StepRate {
		f.in[17], f.in[18] = 1/(s.params.Eta*s.params.Eta), rateScreen(s.params.RateFloor, s.params.Eta)
	}
	for lo := columns.lo; lo < columns.hi; lo += columnChunk {
		first := s.columns.block(lo)
		blocks := ceilDiv(min(columnChunk, columns.hi-lo), isa.lanes)
		for i := rows.lo; i < rows.hi; i += 2 {
			count := blocks
			if diagonal {
				count = min(blocks, (i-lo)/isa.lanes)
			}
			if count > 0 {
				s.twoRows(f, span{i, min(i+2, rows.hi)}, first, count)
			}
		}
	}
	if diagonal {
		s.withinBlocks(rows, isa.lanes)
	}
}

// withinBlocks adds the pairs inside each block on the diagonal, which are few and would need masks.
func (s *mutualSum) withinBlocks(rows span, lanes int) {
	for lo := rows.lo; lo < rows.hi; lo += lanes {
		block := span{lo, min(lo+lanes, rows.hi)}
		plainPairs(s.kernel, &s.rows, &s.rows, block, block, true, &s.params)
	}
}

func (s *mutualSum) twoRows(f *frame, rows span, columns *float64, blocks int) {
	set, extra := &s.rows, s.kernel.Extra(&s.rows)
	for r := range rows.len() {
		in, i := f.in[8*r:][:8], rows.lo+r
		in[0], in[1], in[2], in[3] = set.Pos[0][i], set.Pos[1][i], set.Pos[2][i], set.GM[i]
		if extra != nil {
			in[4], in[5], in[6] = extra[0][i], extra[1][i], extra[2][i]
		}
	}
	if rows.len() == 1 {
		*(*[8]float64)(f.in[8:]) = [8]float64{-farAway}
	}
	s.isa.mutual[s.kernel](&f.in, columns, blocks, &f.out)
	for r := range rows.len() {
		i, out := rows.lo+r, &f.out[r]
		switch s.kernel {
		case backend.StepRate:
			set.Out[0][i] = max(set.Out[0][i], out[0])
		case backend.Potential:
			set.Out[0][i] += out[0]
		default:
			addScaled(&set.Out, i, 1, xyz{out[0], out[1], out[2]})
		}
	}
}
