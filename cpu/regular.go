package cpu

import (
	"math"
	"math/bits"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

func (s *sources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []vec4, lists [][]int32) error {
	form := packed
	if s.mixed {
		form = packedSingle
	}
	s.call = call{t: t, terms: 2, stars: stars, out: out, lists: lists, reach: reach, limit: limit, prediction: s.predicted[2].at(t, form)}
	s.Each(len(stars), s.starGrain(len(stars)), (*regularForces)(s))
	return nil
}

type regularForces sources

func (task *regularForces) Run(worker, lo, hi int) {
	s, c, w := (*sources)(task), &task.call, &task.workers[worker]
	p := c.prediction
	tile, lanes := p.tileSize(8), s.isa.lanes
	if s.mixed {
		tile, lanes = singleTile, s.isa.singleLanes
	}
	clear(c.out[2*lo : 2*hi])
	for k := lo; k < hi; k++ {
		c.lists[k] = c.lists[k][:0]
	}
	for ; lo < hi; lo += starChunk {
		stars := c.stars[lo:min(lo+starChunk, hi)]
		own := s.predictStars(w, stars)
		for first := 0; first < p.padded(); first += tile {
			pairs := min(tile, p.padded()-first) / (2 * lanes)
			for k := range stars {
				task.tile(w, (*[2]vec4)(own[2*k:]), lo+k, first, pairs)
				task.list(lo+k, first, w.masks[:ceilDiv(2*pairs*lanes, 64)])
			}
		}
	}
}

// tile adds one tile's force on the k-th star, and leaves the sources' bits in w.masks.
func (task *regularForces) tile(w *scratch, star *[2]vec4, k, first, pairs int) {
	c := &task.call
	p, reach := c.prediction, c.reach[k]
	// The radius stays finite, so that a weight of zero still puts a source out of reach.
	if !task.mixed {
		task.isa.distant(star, &p.blocks[8*first], pairs, task.softening2, min(reach.Radius2, math.MaxFloat64), reach.Lookahead, &c.out[2*k], &w.masks[0])
		return
	}
	origin := &p.origins[first/singleTile]
	for term := range star {
		own, from, to := &star[term], &origin[term], &w.single[term]
		to[0], to[1], to[2] = float32(own[0]-from[0]), float32(own[1]-from[1]), float32(own[2]-from[2])
	}
	task.isa.distantSingle(&w.single, &p.singles[8*first], pairs, task.singleSoftening2,
		min(float32(reach.Radius2), math.MaxFloat32), float32(reach.Lookahead), &c.out[2*k], &w.masks[0])
}

// list appends the neighbours in a tile's masks to the k-th list.
func (task *regularForces) list(k, first int, masks []uint64) {
	c := &task.call
	list, self := c.lists[k], int(c.stars[k])
	if left := task.tracks.Massive - first; left < 64*len(masks) {
		masks = masks[:left/64+1]
		masks[left/64] |= math.MaxUint64 << (left % 64)
	}
	if offset := uint(self - first); offset < uint(64*len(masks)) {
		masks[offset/64] |= 1 << (offset % 64)
	}
	for word, distant := range masks {
		for near := ^distant; near != 0 && len(list) <= c.limit; near &= near - 1 {
			list = append(list, int32(first+64*word+bits.TrailingZeros64(near)))
		}
	}
	c.lists[k] = list
}
