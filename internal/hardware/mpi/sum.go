package mpi

import (
	"cmp"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// sumOrder describes a sum between a common set, which every rank receives, and a
// dealt one, of which each receives a part. Every pair falls to one rank, which
// evaluates it for both bodies.
type sumOrder struct {
	kernel        backend.Kernel
	params        sumParams
	common, dealt shape
	within        bool // the pairs inside the common set count too
}

// sumParams is backend.Params without its string, since an order travels as plain bytes.
type sumParams struct {
	softening, eta, rateFloor float64
	mixed                     bool
}

func packParams(p backend.Params) sumParams {
	return sumParams{p.Softening, p.Eta, p.RateFloor, p.Precision == backend.Mixed}
}

func (p sumParams) unpack() backend.Params {
	params := backend.Params{Softening: p.softening, Eta: p.eta, RateFloor: p.rateFloor, Precision: backend.Double}
	if p.mixed {
		params.Precision = backend.Mixed
	}
	return params
}

// inputs returns the number of words that the kernel reads for a body.
func (o *sumOrder) inputs() int {
	if o.kernel.Extra(&backend.Set{}) != nil {
		return 7
	}
	return 4
}

// columns returns the arrays of a set, those that the kernel reads first.
func (o *sumOrder) columns(set *backend.Set) [7]*[]float64 {
	extra := cmp.Or(o.kernel.Extra(set), &set.Vel)
	return [7]*[]float64{&set.GM, &set.Pos[0], &set.Pos[1], &set.Pos[2], &extra[0], &extra[1], &extra[2]}
}

func shapeOf(set *backend.Set) shape { return shape{int64(set.Len()), int64(set.Massive)} }

// split deals out the larger of two sets, or the tracers of a single one.
func split(a, b *backend.Set) (common, dealt backend.Set) {
	switch {
	case b == nil:
		return a.Slice(0, a.Massive), a.Slice(a.Massive, a.Len())
	case a.Len() < b.Len():
		return *a, *b
	default:
		return *b, *a
	}
}

// Sum implements backend.Backend.
func (b *Backend) Sum(kernel backend.Kernel, first, second *backend.Set, params backend.Params) error {
	bodies := first.Len()
	if second != nil {
		bodies += second.Len()
	}
	if !b.worthSharing(backend.Pairs(first, second), bodies) {
		return b.Backend.Sum(kernel, first, second, params)
	}
	common, dealt := split(first, second)
	b.command(order{op: opSum, sum: sumOrder{kernel, packParams(params), shapeOf(&common), shapeOf(&dealt), second == nil}})
	return b.sum.lead(&b.order.sum, &common, &dealt)
}

// sharedSum is one rank's part in a sum.
type sharedSum struct {
	sumOrder
	comm comm
	own  backend.Backend

	a, b                    backend.Set // the arguments of own.Sum
	counts                  []int32
	commonWords, dealtWords []word
	partial                 []word // this rank's sums for the common set, component by component
	scratch, reply          []word
}

func (s *sharedSum) dealtTo(rank int) span {
	return weightedShare(s.dealt, s.common, rank, s.comm.size())
}

// pieceOf returns the part of partial that a rank adds up.
func (s *sharedSum) pieceOf(rank int) span { return evenShare(len(s.partial), rank, s.comm.size()) }

func (s *sharedSum) begin(o *sumOrder) {
	s.sumOrder, s.counts = *o, resize(s.counts, s.comm.size())
	for rank := range s.counts {
		s.counts[rank] = int32(s.inputs() * s.dealtTo(rank).len())
	}
	s.counts[0] = 0 // it reads its part in place
	s.partial = resize(s.partial, s.kernel.Outputs()*int(s.common.bodies))
	s.reply = newReply(s.reply)
	extend[word](&s.reply, s.pieceOf(s.comm.rank()).len())
}

func (s *sharedSum) lead(o *sumOrder, common, dealt *backend.Set) error {
	s.begin(o)
	s.commonWords, s.dealtWords = s.pack(s.commonWords[:0], common, span{0, common.Len()}), s.dealtWords[:0]
	for rank := 1; rank < s.comm.size(); rank++ {
		s.dealtWords = s.pack(s.dealtWords, dealt, s.dealtTo(rank))
	}
	s.distribute()
	mine := s.dealtTo(0)
	replies, err := s.finish(*common, dealt.Slice(mine.lo, mine.hi))
	if err != nil {
		return err
	}
	for rank, reply := range replies {
		piece, part := s.pieceOf(rank), s.dealtTo(rank)
		copy(s.partial[piece.lo:], take[word](&reply, piece.len()))
		for axis := 0; rank > 0 && axis < s.kernel.Outputs(); axis++ {
			copy(dealt.Out[axis][part.lo:], take[word](&reply, part.len()))
		}
	}
	for axis, sums := range s.vectors(s.partial) {
		copy(common.Out[axis], sums)
	}
	return nil
}

func (s *sharedSum) serve(o *sumOrder) {
	s.begin(o)
	mine := s.dealtTo(s.comm.rank())
	s.commonWords = resize(s.commonWords, s.inputs()*int(s.common.bodies))
	s.dealtWords = resize(s.dealtWords, s.inputs()*mine.len())
	s.distribute()
	dealt := s.unpack(s.dealtWords, min(max(int(s.dealt.massive), mine.lo), mine.hi)-mine.lo)
	dealt.Out = s.vectors(extend[word](&s.reply, s.kernel.Outputs()*mine.len()))
	_, _ = s.finish(s.unpack(s.commonWords, int(s.common.massive)), dealt)
}

func (s *sharedSum) distribute() {
	s.comm.broadcast(s.commonWords)
	if s.dealt.bodies > 0 {
		s.comm.scatter(s.dealtWords, s.counts)
	}
}

func (s *sharedSum) pack(words []word, set *backend.Set, part span) []word {
	columns := s.columns(set)
	for _, column := range columns[:s.inputs()] {
		words = append(words, (*column)[part.lo:part.hi]...)
	}
	return words
}

func (s *sharedSum) unpack(words []word, massive int) backend.Set {
	set, n := backend.Set{Massive: massive}, len(words)/s.inputs()
	columns := s.columns(&set)
	for _, column := range columns[:s.inputs()] {
		*column = take[word](&words, n)
	}
	return set
}

// vectors views words as the kernel's results for some bodies.
func (s *sharedSum) vectors(words []word) (out nbody.Vectors) {
	n := len(words) / s.kernel.Outputs()
	for axis := range s.kernel.Outputs() {
		out[axis] = take[word](&words, n)
	}
	return out
}

// finish evaluates this rank's pairs. Then each rank adds up one piece of the
// common set's results, in the order of the ranks, and sends it to rank 0.
func (s *sharedSum) finish(common, dealt backend.Set) ([][]word, error) {
	err := s.evaluate(common, dealt)
	for rank := range s.counts {
		s.counts[rank] = int32(s.pieceOf(rank).len())
	}
	n := s.pieceOf(s.comm.rank()).len()
	s.scratch = resize(s.scratch, n*s.comm.size())
	s.comm.exchange(s.partial, s.counts, s.scratch)
	total := s.reply[1:][:n]
	copy(total, s.scratch)
	for rank := 1; rank < s.comm.size(); rank++ {
		s.merge(total, s.scratch[rank*n:])
	}
	return answer(s.comm, s.reply, err)
}

func (s *sharedSum) evaluate(common, dealt backend.Set) (err error) {
	common.Out = s.vectors(s.partial)
	if dealt.Len() > 0 {
		s.a, s.b = common, dealt
		err = s.own.Sum(s.kernel, &s.a, &s.b, s.params.unpack())
	} else {
		clear(s.partial) // no rate is negative, and every body is in some rank's sum
	}
	rows := triangleShare(common.Len(), s.comm.rank(), s.comm.size())
	if !s.within || rows.len() == 0 {
		return err
	}
	totals := common.Out
	s.scratch = resize(s.scratch, len(s.partial))
	common.Out = s.vectors(s.scratch)
	add := func(part span) {
		for axis := range s.kernel.Outputs() {
			s.merge(totals[axis][part.lo:part.hi], common.Out[axis][part.lo:])
		}
	}
	s.a, s.b = common.Slice(rows.lo, rows.hi), common.Slice(rows.hi, common.Len())
	err = cmp.Or(err, s.own.Sum(s.kernel, &s.a, nil, s.params.unpack()))
	add(rows)
	if s.b.Len() > 0 {
		err = cmp.Or(err, s.own.Sum(s.kernel, &s.a, &s.b, s.params.unpack()))
		add(span{rows.lo, common.Len()})
	}
	return err
}

func (s *sharedSum) merge(total, part []float64) {
	part = part[:len(total)]
	if s.kernel == backend.StepRate {
		for i, rate := range part {
			total[i] = max(total[i], rate)
		}
		return
	}
	for i, term := range part {
		total[i] += term
	}
}
