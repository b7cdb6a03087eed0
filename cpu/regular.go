package cpu

import (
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
				if task.tile(w, (*[2]vec4)(own[2*k:]), lo+k, first, pairs) != 0 {
					task.list(lo+k, first, lanes, w.masks[:2*pairs])
				}
			}
		}
	}
}

// tile adds one tile's force on the k-th star, and returns zero if it holds no neighbour.
func (task *regularForces) tile(w *scratch, star *[2]vec4, k, first, pairs int) uint32 {
	c := &task.call
	p, reach := c.prediction, c.reach[k]
	if !task.mixed {
		return task.isa.distant(star, &p.blocks[8*first], pairs, task.softening2, reach.Radius2, reach.Lookahead, &c.out[2*k], &w.masks[0])
	}
	origin := &p.origins[first/singleTile]
	for term := range star {
		for axis := range 3 {
			w.single[term][axis] = float32(star[term][axis] - origin[term][axis])
		}
	}
	return task.isa.distantSingle(&w.single, &p.singles[8*first], pairs, float32(max(task.softening2, singleSofteningFloor)),
		float32(reach.Radius2), float32(reach.Lookahead), &c.out[2*k], &w.masks[0])
}

// list appends the sources marked in a tile's masks to the k-th list.
func (task *regularForces) list(k, first, lanes int, masks []uint16) {
	c := &task.call
	list, self := c.lists[k], c.stars[k]
	for ; len(masks) > 0 && len(list) <= c.limit; first += 64 {
		var near uint64
		if lanes == 16 && len(masks) >= 4 {
			near, masks = uint64(masks[0])|uint64(masks[1])<<16|uint64(masks[2])<<32|uint64(masks[3])<<48, masks[4:]
		} else {
			for shift := 0; shift < 64 && len(masks) > 0; shift += lanes {
				near, masks = near|uint64(masks[0])<<shift, masks[1:]
			}
		}
		if left := task.tracks.Massive - first; left < 64 {
			near &= 1<<left - 1
		}
		if offset := uint(int(self) - first); offset < 64 {
			near &^= 1 << offset
		}
		for ; near != 0; near &= near - 1 {
			list = append(list, int32(first+bits.TrailingZeros64(near)))
		}
	}
	c.lists[k] = list[:min(len(list), c.limit+1)]
}
