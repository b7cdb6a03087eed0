package mpi

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// Sums over neighbour lists are shared only through memory. Between nodes, sending a
// list takes longer than summing it on the cores of rank 0.

// Neighbours keeps the sum on rank 0 while the other ranks are at work on the regular force.
func (s *sources) Neighbours(t float64, stars []int32, lists [][]int32, terms int, out []vec4) error {
	b, entries := s.backend, 0
	if s.window != nil && b.expected == nil {
		for _, list := range lists[:len(stars)] {
			entries += len(list)
		}
	}
	// Every rank may have to predict all the sources, and a listed pair costs about four others.
	worth := b.worthSharing(4*int64(entries)/int64(b.ranks[0].Threads), 0) && (b.Limits.PairsPerRank == 0 || entries > s.tracks.Massive)
	if !worth || slices.ContainsFunc(b.ranks, func(g greeting) bool { return g.ISA != b.ranks[0].ISA }) {
		return s.own.Neighbours(t, stars, lists, terms, out)
	}
	dealt := 0
	for rank := 1; rank < s.comm.size(); rank++ {
		dealt += deal(s.outboxOf(rank), stars[dealt:], lists[dealt:], terms, entries/s.comm.size())
	}
	s.send(seriesOrder{t: t, terms: terms, listed: true}, nil, nil)
	if err := b.confirm(s.own.Neighbours(t, stars[dealt:], lists[dealt:len(stars)], terms, out[terms*dealt:])); err != nil {
		return err
	}
	for rank := 1; rank < s.comm.size(); rank++ {
		out = out[copy(out, openPart(s.outboxOf(rank), terms).out):]
	}
	return nil
}

// listedPart is a view of an outbox.
type listedPart struct {
	stars, lengths, entries []int32
	out                     []backend.Vec4
}

// openPart finds the pieces from the two counts at the start.
func openPart(outbox []word, terms int) (p listedPart) {
	counts := take[int32](&outbox, 2)
	p.stars, p.lengths = take[int32](&outbox, int(counts[0])), take[int32](&outbox, int(counts[0]))
	p.entries, p.out = take[int32](&outbox, int(counts[1])), take[vec4](&outbox, terms*int(counts[0]))
	return p
}

// deal puts the first stars into an outbox, up to a share of entries or its room, and returns how many.
func deal(outbox []word, stars []int32, lists [][]int32, terms, share int) int {
	n, entries := 0, 0
	for ; n < len(stars); n++ {
		more := entries + len(lists[n])
		if more > share || 1+2*wordsFor[int32](n+1)+wordsFor[int32](more)+wordsFor[vec4](terms*(n+1)) > len(outbox) {
			break
		}
		entries = more
	}
	header := outbox
	*(*[2]int32)(take[int32](&header, 2)) = [2]int32{int32(n), int32(entries)}
	p := openPart(outbox, terms)
	copy(p.stars, stars)
	for k, list := range lists[:n] {
		p.lengths[k], p.entries = int32(len(list)), p.entries[copy(p.entries, list):]
	}
	return n
}

func (r *replica) serveListed(o *seriesOrder) {
	p := openPart(r.outboxOf(r.comm.rank()), o.terms)
	r.views = r.views[:0]
	for _, length := range p.lengths {
		r.views, p.entries = append(r.views, p.entries[:length]), p.entries[length:]
	}
	r.reply = newReply(r.reply)
	_, _ = answer(r.comm, r.reply, r.own.Neighbours(o.t, p.stars, r.views, o.terms, p.out))
}
