package cpu

// Neighbours predicts all sources at once when the lists would name as many, and
// otherwise only those in each list. Both ways give the same bits.
func (s *sources) Neighbours(t float64, stars []int32, lists [][]int32, terms int, out []vec4) error {
	if len(stars) == 0 {
		return nil
	}
	// A sample is enough to choose the way and the grain.
	stride, entries := ceilDiv(len(stars), 16), 0
	for k := 0; k < len(stars); k += stride {
		entries += (len(lists[k]) + 8) * stride
	}
	s.call = call{t: t, terms: terms, stars: stars, out: out, lists: lists}
	grain := pairGrain / 8
	if p := &s.predicted[min(terms, maxTerms)]; entries > s.tracks.Massive || p.has(t, listable) {
		s.call.prediction, grain = p.at(t, listable), pairGrain/2
	}
	s.Each(len(stars), ceilDiv(grain*len(stars), entries), (*listedForces)(s))
	return nil
}

type listedForces sources

func (task *listedForces) Run(worker, lo, hi int) {
	s, c, w := (*sources)(task), &task.call, &task.workers[worker]
	terms, known := c.terms, min(c.terms, maxTerms)
	clear(c.out[lo*terms : hi*terms])
	for k := lo; k < hi; k++ {
		list, star := c.lists[k], c.stars[k]
		if ahead := k + 2; ahead < hi && len(c.lists[ahead]) > 0 {
			s.isa.prefetch(&c.lists[ahead][0], ceilDiv(len(c.lists[ahead]), 16))
		}
		switch {
		case len(list) == 0:
		case c.prediction != nil && int(star) < s.tracks.Massive:
			task.sum(w, c.prediction.stars, star, list, &c.out[k*terms])
		default:
			n := len(list)
			w.predicted = grow(w.predicted, (n+1)*known)
			s.predict(c.t, known, list, w.predicted)
			s.predict(c.t, known, c.stars[k:k+1], w.predicted[n*known:])
			task.sum(w, w.predicted, int32(n), s.identity[:n], &c.out[k*terms])
		}
	}
}

// sum fills up the last vector with the star itself, which adds nothing.
func (task *listedForces) sum(w *scratch, predicted []vec4, star int32, list []int32, out *vec4) {
	terms, octets := task.call.terms, ceilDiv(len(list), 8)
	w.tail = [8]int32{star, star, star, star, star, star, star, star}
	copy(w.tail[:], list[8*(octets-1):])
	task.isa.listed[terms](&predicted[int(star)*min(terms, maxTerms)], &predicted[0], &list[0], &w.tail[0], octets, task.softening2, out)
}
