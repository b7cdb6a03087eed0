package mpi

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// Opener opens one rank's hardware from settings that all ranks share. The
// warning is usually empty.
type Opener func(settings []byte, place Place) (opened backend.Backend, warning string, err error)

// batchPerRank is the number of stars that repays a rank's messages.
const batchPerRank = 1024

// Limits say which calls are large enough to share. The zero value shares them all.
type Limits struct {
	PairsPerRank int64
	PairsPerBody int64 // in a Sum, which has to send its bodies
}

// Backend implements backend.Backend on rank 0. For a given number of ranks, the
// same call gives the same bits.
type Backend struct {
	backend.Backend // this rank's own

	Limits Limits

	comm     comm
	ranks    []greeting
	sum      sharedSum
	order    order
	reply    []word
	resident []*sources
	loads    int64
	expected *sources // whose batch the other ranks are working on
	release  func()   // nil once closed
}

// greeting is what a rank says of its hardware.
type greeting struct {
	backend.Description
	Warning string
}

// Open opens the hardware of every rank. One back end can be open at a time.
func (w *World) Open(settings []byte, open Opener) (*Backend, error) {
	if w.busy.Swap(true) {
		return nil, errors.New("the MPI ranks are already at work on another run")
	}
	return newBackend(w.transport, w.place(), settings, open, func() { w.busy.Store(false) })
}

func newBackend(c comm, place Place, settings []byte, open Opener, release func()) (*Backend, error) {
	b := &Backend{comm: c, release: release}
	var message []word
	copy(extend[byte](&message, len(settings)), settings)
	b.command(order{op: opOpen, number: int64(len(settings))})
	c.broadcast(message)
	own, replies, err := greet(c, place, settings, open)
	b.Backend, b.sum = own, sharedSum{comm: c, own: own}
	b.ranks = make([]greeting, len(replies))
	for rank := 0; err == nil && rank < len(replies); rank++ {
		reply := replies[rank][1:]
		err = json.Unmarshal(take[byte](&reply, int(replies[rank][0])), &b.ranks[rank])
	}
	if err != nil {
		_ = b.Close() // the first error explains any other
		return nil, err
	}
	return b, nil
}

// greet is every rank's part in opening.
func greet(c comm, place Place, settings []byte, open Opener) (backend.Backend, [][]word, error) {
	reply := newReply(nil)
	own, warning, err := open(settings, place)
	if err == nil {
		var text []byte
		text, err = json.Marshal(greeting{own.Describe(), warning})
		reply = append(reply, word(len(text)))
		copy(extend[byte](&reply, len(text)), text)
	}
	replies, err := answer(c, reply, err)
	return own, replies, err
}

// command sends an order, once the other ranks are free to hear it.
func (b *Backend) command(o order) {
	b.settle()
	b.order = o
	b.comm.command(b.order.words())
}

// confirm ends an order that has no results.
func (b *Backend) confirm(err error) error {
	b.reply = newReply(b.reply)
	_, err = answer(b.comm, b.reply, err)
	return err
}

// worthSharing reports whether a call that sends so many bodies repays its messages.
func (b *Backend) worthSharing(pairs int64, bodies int) bool {
	return pairs > 0 && pairs/int64(b.comm.size()) >= b.Limits.PairsPerRank && pairs >= b.Limits.PairsPerBody*int64(bodies)
}

// alike reports whether every rank would give the same bits for any star.
func (b *Backend) alike() bool {
	return !slices.ContainsFunc(b.ranks, func(g greeting) bool { return g.Name != "cpu" || g.Detail != b.ranks[0].Detail })
}

// Describe implements backend.Backend.
func (b *Backend) Describe() backend.Description {
	description := b.ranks[0].Description
	description.Detail = fmt.Sprintf("%d MPI ranks; rank 0: %s", len(b.ranks), description.Detail)
	description.Batch = len(b.ranks) * max(description.Batch, batchPerRank)
	return description
}

// Warning returns the first rank's warning, or says that the ranks are unequal.
// It is usually empty.
func (b *Backend) Warning() string {
	if rank := slices.IndexFunc(b.ranks, func(g greeting) bool { return g.Warning != "" }); rank >= 0 {
		return fmt.Sprintf("MPI rank %d is %s", rank, b.ranks[rank].Warning)
	}
	if rank := slices.IndexFunc(b.ranks, func(g greeting) bool { return g.Name != b.ranks[0].Name }); rank >= 0 {
		return fmt.Sprintf("MPI rank 0 uses %s and rank %d uses %s; their shares are equal, so the slower sets the pace", b.ranks[0].Name, rank, b.ranks[rank].Name)
	}
	return ""
}

// Close implements backend.Backend. It closes the hardware of every rank.
func (b *Backend) Close() (err error) {
	if b.release == nil {
		return nil
	}
	for len(b.resident) > 0 {
		err = cmp.Or(err, b.resident[0].Close())
	}
	b.command(order{op: opClose})
	if b.Backend != nil {
		err = cmp.Or(err, b.Backend.Close())
	}
	err = b.confirm(err)
	b.release()
	b.release = nil
	return err
}
