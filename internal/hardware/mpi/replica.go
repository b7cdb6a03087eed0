package mpi

import (
	"sync/atomic"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

type vec4 = backend.Vec4

const (
	lineBytes = 64

	// maxWindow bounds the tracks that ranks on one node keep in shared memory, of
	// which a container may have little. Beyond it, sending changes costs little beside the sums.
	maxWindow = 32 << 20

	// outboxWords is the shared memory in which the ranks leave replies that fit.
	outboxWords = 2 << 20 / wordBytes

	// scalarTerms are the first terms of a track, which alone use their last lanes.
	scalarTerms = backend.WeightTerm + 1
)

// loadOrder describes tracks.
type loadOrder struct {
	stars, terms, massive int
	softening             float64
	mixed                 bool
	alike                 bool // any rank may take any star
}

// seriesOrder describes a batch of stars for Forces or Regular.
type seriesOrder struct {
	t            float64
	stars, terms int
	limit        int
	regular      bool
	listed       bool // for Neighbours, whose stars are in the outboxes
}

// holder is what every rank keeps for a set of tracks.
type holder struct {
	comm   comm
	own    backend.Sources
	tracks *backend.Tracks

	window  []vec4        // the tracks in shared memory, or nil
	claimed *atomic.Int64 // the stars of the batch that are taken; nil when shares are fixed
	outbox  []word
	release func()
	grain   int // the fewest stars to claim

	message, reply []word
}

// attach is called by all ranks together.
func (h *holder) attach(c comm, o *loadOrder, threads int) {
	h.comm, h.grain = c, 4*threads
	words := wordsFor[vec4](o.stars * o.terms)
	if words*wordBytes > maxWindow {
		return
	}
	var memory []word
	if memory, h.release = c.share(wordsFor[byte](lineBytes) + words + outboxWords); memory == nil {
		return
	}
	counter := take[atomic.Int64](&memory, lineBytes/wordBytes)
	if h.window = take[vec4](&memory, o.stars*o.terms); o.alike {
		h.claimed = &counter[0]
	}
	h.outbox = memory
}

// outboxOf returns a rank's part of the outbox, which may be empty.
func (h *holder) outboxOf(rank int) []word {
	part := evenShare(len(h.outbox), rank-1, h.comm.size()-1)
	return h.outbox[part.lo:part.hi:part.hi]
}

func (h *holder) close() (err error) {
	if h.own != nil {
		err = h.own.Close()
	}
	if h.window != nil {
		h.release()
	}
	return err
}

// claim returns this rank's next part of a batch, or an empty one. Ranks in
// shared memory take ever smaller parts as they come free, so they finish together.
func (h *holder) claim(stars int, first bool) span {
	if h.claimed == nil {
		if !first {
			return span{}
		}
		return evenShare(stars, h.comm.rank(), h.comm.size())
	}
	for {
		lo := int(h.claimed.Load())
		hi := min(lo+max(2*(stars-lo)/(3*h.comm.size()), h.grain), stars)
		if lo == hi || h.claimed.CompareAndSwap(int64(lo), int64(hi)) {
			return span{lo, hi}
		}
	}
}

// trackWords is the length of a track in a message: none if all ranks see the same memory.
func (h *holder) trackWords() int {
	if h.window != nil {
		return 0
	}
	return 3*h.tracks.Terms + scalarTerms
}

func (h *holder) changeWords(stars int) int { return wordsFor[int32](stars) + stars*h.trackWords() }

func (o *seriesOrder) words() int {
	if o.regular {
		return wordsFor[int32](o.stars) + wordsFor[backend.Reach](o.stars)
	}
	return wordsFor[int32](o.stars)
}

// replica is the sources on a rank other than 0.
type replica struct {
	holder
	lists   [][]int32
	views   [][]int32 // of lists in the outbox
	results []word
}

func newReplica(c comm, own backend.Backend, o *loadOrder) (*replica, error) {
	r := &replica{}
	r.attach(c, o, own.Describe().Threads)
	r.tracks = &backend.Tracks{Terms: o.terms, Massive: o.massive, Series: r.window}
	if r.window == nil {
		r.tracks.Series = make([]vec4, o.stars*o.terms)
	}
	precision := backend.Double
	if o.mixed {
		precision = backend.Mixed
	}
	var err error
	r.own, err = own.Load(r.tracks, o.softening, precision)
	return r, err
}

func (r *replica) update(changed int) { r.receive(changed, 0) }

// receive applies the changes in a message, and returns the words after them.
func (r *replica) receive(changed, more int) []word {
	r.message = resize(r.message, r.changeWords(changed)+more)
	r.comm.broadcast(r.message)
	words := r.message
	stars := take[int32](&words, changed)
	for k := 0; r.window == nil && k < changed; k++ {
		track := r.tracks.Of(stars[k])
		for term := range scalarTerms {
			track[term], words = vec4(words), words[4:]
		}
		for term := scalarTerms; term < len(track); term++ {
			track[term], words = vec4{words[0], words[1], words[2]}, words[3:]
		}
	}
	if changed > 0 {
		r.own.Changed(stars)
	}
	return words
}

// serve gives, for each part that it takes, its span, its forces and any lists.
// The reply is their length, followed by them unless they are in the outbox.
func (r *replica) serve(changed int, o *seriesOrder) {
	words := r.receive(changed, o.words())
	if o.listed {
		r.serveListed(o)
		return
	}
	stars := take[int32](&words, o.stars)
	var reach []backend.Reach
	if o.regular {
		reach = take[backend.Reach](&words, o.stars)
	}
	outbox := r.outboxOf(r.comm.rank())
	if r.results = r.results[:0]; len(outbox) > 0 {
		r.results = outbox[:0]
	}
	var err error
	for part := r.claim(o.stars, true); part.len() > 0 && err == nil; part = r.claim(o.stars, false) {
		extend[span](&r.results, 1)[0] = part
		out := extend[vec4](&r.results, o.terms*part.len())
		if o.regular {
			err = r.regular(o, stars[part.lo:part.hi], reach[part.lo:part.hi], out)
		} else {
			err = r.own.Forces(o.t, stars[part.lo:part.hi], o.terms, out)
		}
	}
	r.reply = append(newReply(r.reply), word(len(r.results)))
	if len(r.results) > len(outbox) { // then they have moved out
		r.reply = append(r.reply, r.results...)
	}
	_, _ = answer(r.comm, r.reply, err)
}

func (r *replica) regular(o *seriesOrder, stars []int32, reach []backend.Reach, out []vec4) error {
	for len(r.lists) < len(stars) {
		r.lists = append(r.lists, nil)
	}
	lists := r.lists[:len(stars)]
	if err := r.own.Regular(o.t, stars, reach, o.limit, out, lists); err != nil {
		return err
	}
	lengths := extend[int32](&r.results, len(lists))
	for k, list := range lists {
		lengths[k] = int32(len(list))
	}
	for _, list := range lists {
		copy(extend[int32](&r.results, len(list)), list)
	}
	return nil
}
