package mpi

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// maxChanges bounds the stars in one message, and so the memory for it.
const maxChanges = 1 << 15

// sources implements backend.Sources on rank 0. Every rank holds all the tracks,
// and the stars of a batch are shared out, so their results are those of one rank alone.
type sources struct {
	holder
	backend *Backend
	id      int64
	home    []vec4 // the caller's memory, while the tracks are in the window

	changed backend.ChangedStars // since the other ranks last heard

	// The batch under way. The slices are views of the message.
	batch seriesOrder
	stars []int32
	reach []backend.Reach
}

// Load implements backend.Backend.
func (b *Backend) Load(tracks *backend.Tracks, softening float64, precision backend.Precision) (backend.Sources, error) {
	n := tracks.Len()
	if !b.worthSharing(int64(n)*int64(tracks.Massive), 0) {
		return b.Backend.Load(tracks, softening, precision)
	}
	b.loads++
	s := &sources{holder: holder{tracks: tracks}, backend: b, id: b.loads, changed: backend.AllChanged(n)}
	b.command(order{op: opLoad, id: s.id, load: loadOrder{n, tracks.Terms, tracks.Massive, softening, precision == backend.Mixed, b.alike()}})
	s.attach(b.comm, &b.order.load, b.ranks[0].Threads)
	s.moveIn()
	b.resident = append(b.resident, s)
	var err error
	s.own, err = b.Backend.Load(tracks, softening, precision)
	if err = b.confirm(err); err != nil {
		_ = s.Close() // the first error explains any other
		return nil, err
	}
	return s, nil
}

// moveIn puts the tracks in the window, also after the caller has replaced their slice.
func (s *sources) moveIn() {
	if s.window != nil && &s.tracks.Series[0] != &s.window[0] {
		copy(s.window, s.tracks.Series)
		s.home, s.tracks.Series = s.tracks.Series, s.window
	}
}

func (s *sources) Close() error {
	b := s.backend
	place := slices.Index(b.resident, s)
	if place < 0 {
		return nil
	}
	b.resident = slices.Delete(b.resident, place, place+1)
	b.command(order{op: opUnload, id: s.id})
	if s.window != nil && &s.tracks.Series[0] == &s.window[0] {
		copy(s.home, s.window)
		s.tracks.Series = s.home
	}
	return b.confirm(s.close())
}

// Changed only takes note: many block steps may pass before the next shared call.
func (s *sources) Changed(stars []int32) {
	s.backend.settle()
	s.own.Changed(stars)
	s.changed.Add(stars)
}

func (s *sources) worthSharing(stars []int32) bool {
	return s.backend.worthSharing(int64(len(stars))*int64(s.tracks.Massive), 0)
}

func (s *sources) Forces(t float64, stars []int32, terms int, out []vec4) error {
	if !s.worthSharing(stars) {
		return s.own.Forces(t, stars, terms, out)
	}
	s.send(seriesOrder{t: t, stars: len(stars), terms: terms}, stars, nil)
	return s.finish(out, nil)
}

func regularOrder(t float64, stars []int32, limit int) seriesOrder {
	return seriesOrder{t: t, stars: len(stars), terms: 2, limit: limit, regular: true}
}

// ExpectRegular sets the other ranks and this one's devices to work before the call to Regular.
func (s *sources) ExpectRegular(t float64, stars []int32, reach []backend.Reach, limit int) {
	mine := span{0, len(stars)}
	if s.worthSharing(stars) {
		s.send(regularOrder(t, stars, limit), stars, reach[:len(stars)])
		s.backend.expected, mine = s, evenShare(len(stars), 0, s.comm.size())
	}
	if devices, early := s.own.(backend.Overlapper); early {
		devices.ExpectRegular(t, stars[:mine.hi], reach[:mine.hi], limit)
	}
}

func (s *sources) Regular(t float64, stars []int32, reach []backend.Reach, limit int, out []vec4, lists [][]int32) error {
	if !s.worthSharing(stars) {
		return s.own.Regular(t, stars, reach, limit, out, lists)
	}
	batch, reach := regularOrder(t, stars, limit), reach[:len(stars)]
	if s.backend.expected == s && s.batch == batch && slices.Equal(s.stars, stars) && slices.Equal(s.reach, reach) {
		s.backend.expected = nil
	} else {
		s.send(batch, stars, reach)
	}
	return s.finish(out, lists)
}

// settle drops the results of a batch that was expected but not called for.
func (b *Backend) settle() {
	if b.expected != nil {
		b.expected = nil
		_ = b.confirm(nil) // a lasting fault shows in the next call
	}
}

// send broadcasts the changes and a batch.
func (s *sources) send(batch seriesOrder, stars []int32, reach []backend.Reach) {
	s.backend.settle()
	s.moveIn()
	for s.changed.Len() > maxChanges {
		s.backend.command(order{op: opUpdate, id: s.id, number: maxChanges})
		s.packChanges(maxChanges, 0)
		s.comm.broadcast(s.message)
	}
	if s.claimed != nil {
		s.claimed.Store(0)
	}
	s.backend.command(order{op: opSeries, id: s.id, number: int64(s.changed.Len()), series: batch})
	words := s.packChanges(s.changed.Len(), batch.words())
	s.batch, s.stars, s.reach = batch, take[int32](&words, len(stars)), take[backend.Reach](&words, len(reach))
	copy(s.stars, stars)
	copy(s.reach, reach)
	s.comm.broadcast(s.message)
}

// packChanges begins a message with some of the changed stars, and returns room for more words.
func (s *sources) packChanges(changed, more int) []word {
	s.message = s.message[:0]
	words := extend[word](&s.message, s.changeWords(changed)+more)
	stars := s.changed.Take(changed)
	copy(take[int32](&words, changed), stars)
	if s.window != nil {
		return words
	}
	for _, star := range stars {
		track := s.tracks.Of(star)
		for term := range scalarTerms {
			*(*vec4)(words), words = track[term], words[4:]
		}
		for term := scalarTerms; term < len(track); term++ {
			*(*[3]word)(words), words = [3]word(track[term][:]), words[3:]
		}
	}
	return words
}

// finish takes rank 0's part of the batch, and collects the others'.
func (s *sources) finish(out []vec4, lists [][]int32) (err error) {
	o := &s.batch
	for part := s.claim(o.stars, true); part.len() > 0 && err == nil; part = s.claim(o.stars, false) {
		stars, forces := s.stars[part.lo:part.hi], out[o.terms*part.lo:o.terms*part.hi]
		if o.regular {
			err = s.own.Regular(o.t, stars, s.reach[part.lo:part.hi], o.limit, forces, lists[part.lo:part.hi])
		} else {
			err = s.own.Forces(o.t, stars, o.terms, forces)
		}
	}
	s.reply = newReply(s.reply)
	replies, err := answer(s.comm, s.reply, err)
	if err != nil {
		return err
	}
	for rank := 1; rank < len(replies); rank++ {
		length, reply := int(replies[rank][0]), replies[rank][1:]
		if len(reply) < length {
			reply = s.outboxOf(rank)[:length]
		}
		for len(reply) > 0 {
			part := take[span](&reply, 1)[0]
			copy(out[o.terms*part.lo:], take[vec4](&reply, o.terms*part.len()))
			if !o.regular {
				continue
			}
			for k, length := range take[int32](&reply, part.len()) {
				lists[part.lo+k] = append(lists[part.lo+k][:0], take[int32](&reply, int(length))...)
			}
		}
	}
	return nil
}
