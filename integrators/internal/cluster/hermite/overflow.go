package hermite

import "github.com/firn-nbody/firn/internal/contracts/backend"

// overflow deals with the lists of a search that are too long to keep. Most are only
// a little too long. The back end reports those whole, and trimming them takes no
// second sum over all the sources.
type overflow struct {
	search *search
	places []int // in the search's batch
	stars  []int32
	reach  []backend.Reach
	lists  [][]int32
	forces []vec4
	gaps   [][]gap // by worker
}

// gap is what the neighbour test needs of a source: r² without softening, x·v and its weight.
type gap struct{ r2, approach, weight float64 }

func (o *overflow) init(s *search) {
	n := s.batch
	*o = overflow{
		search: s, places: make([]int, n), stars: make([]int32, n), reach: make([]backend.Reach, n),
		lists: make([][]int32, n), forces: make([]vec4, 2*n), gaps: make([][]gap, len(s.members)),
	}
	for worker := range o.gaps {
		o.gaps[worker] = make([]gap, searchRoom(s.ac.tuning.limit))
	}
}

// gather picks the stars with more than limit neighbours, and reports whether there are any.
func (o *overflow) gather(stars []int32, limit int) bool {
	o.places, o.stars = o.places[:0], o.stars[:0]
	for k, star := range stars {
		if len(o.search.fresh[k]) > limit {
			o.places, o.stars = append(o.places, k), append(o.stars, star)
		}
	}
	return len(o.stars) > 0
}

// shrink makes the reach of the i-th gathered star smaller, and returns it.
func (o *overflow) shrink(i int, factor float64) backend.Reach {
	s, star := o.search, o.stars[i]
	s.ac.spheres[star].Radius2 *= factor
	reach := &s.reach[o.places[i]]
	*reach = backend.Reach{Radius2: s.reachOf(star).Radius2, Lookahead: reach.Lookahead * factor}
	return *reach
}

// retry searches again, in one batch, for the stars whose lists were cut off. Their
// reach shrinks ever faster, and in the end takes in nobody.
func (o *overflow) retry(stars []int32) error {
	s := o.search
	for factor := 0.55; o.gather(stars, searchRoom(s.ac.tuning.limit)); factor *= 0.6 {
		for i, k := range o.places {
			o.reach[i], o.lists[i] = o.shrink(i, factor), s.fresh[k]
		}
		if err := s.sum(o.stars, o.reach, o.forces, o.lists); err != nil {
			return err
		}
		for i, k := range o.places {
			s.fresh[k], s.forces[2*k], s.forces[2*k+1] = o.lists[i], o.forces[2*i], o.forces[2*i+1]
		}
	}
	return nil
}

// trim moves the farthest neighbours of the long lists into the regular force.
func (o *overflow) trim(stars []int32) error {
	s, b := o.search, o.search.ac.b
	if !o.gather(stars, s.ac.tuning.limit) {
		return nil
	}
	const grain = 4
	n := len(o.stars)
	b.host.Each(n, grain, o)
	if err := b.sources.Neighbours(b.clock(b.tick), o.stars, o.lists[:n], 2, o.forces[:2*n]); err != nil {
		return err
	}
	for i, k := range o.places {
		b.work.ListedPairs += int64(len(o.lists[i]))
		for d := range 2 {
			for axis := range 3 {
				s.forces[2*k+d][axis] += o.forces[2*i+d][axis]
			}
		}
	}
	return nil
}

// Run shrinks some spheres until their lists fit. It leaves the stars that drop out in lists.
func (o *overflow) Run(worker, lo, hi int) {
	s, b := o.search, o.search.ac.b
	softening2 := b.softening * b.softening
	for i := lo; i < hi; i++ {
		k := o.places[i]
		list := s.fresh[k]
		o.gaps[worker] = resize(o.gaps[worker], len(list))
		gaps := o.gaps[worker]
		b.measureGaps(o.stars[i], list, gaps)
		dropped := s.lost[k][:0]
		for factor := 0.9; len(list) > s.ac.tuning.limit; factor *= 0.9 {
			reach, kept := o.shrink(i, factor), 0
			for n, g := range gaps[:len(list)] {
				if g.r2+softening2+min(0, reach.Lookahead*g.approach) < reach.Radius2*g.weight {
					list[kept], gaps[kept] = list[n], g
					kept++
				} else {
					dropped = append(dropped, list[n])
				}
			}
			list = list[:kept]
		}
		s.fresh[k], s.lost[k], o.lists[i] = list, dropped, dropped
	}
}

// measureGaps needs only three terms of each track, since it just places the edge of a sphere.
func (b *blockSteps) measureGaps(star int32, list []int32, gaps []gap) {
	now := b.clock(b.tick)
	own := b.motionAt(star, now)
	for n, source := range list {
		track := (*[3]vec4)(b.tracks.Of(source))
		dt, g := now-track[backend.TimeTerm][3], gap{weight: track[backend.WeightTerm][3]}
		for axis := range 3 {
			pull := dt * track[2][axis]
			x, v := track[0][axis]+dt*(track[1][axis]+pull)-own[0][axis], track[1][axis]+2*pull-own[1][axis]
			g.r2, g.approach = g.r2+x*x, g.approach+x*v
		}
		gaps[n] = g
	}
}
