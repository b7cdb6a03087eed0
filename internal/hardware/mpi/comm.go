package mpi

import (
	"errors"
	"fmt"
	"unsafe"
)

// word is the unit of every message. Only its bits matter.
type word = float64

const wordBytes = 8

// comm is one rank's end of the collectives, which all ranks call in the same
// order. Their root is rank 0. A fault in the transport ends the job.
type comm interface {
	rank() int
	size() int

	// command is a broadcast for which the other ranks may wait a long time.
	command(words []word)
	broadcast(words []word)

	// scatter deals out the root's words: counts[r] to each rank r but the root.
	scatter(words []word, counts []int32)

	// exchange sends counts[r] words to each rank r, and receives in rank order.
	exchange(send []word, counts []int32, receive []word)

	// gather returns every rank's words on the root. They last until the next gather.
	gather(words []word) [][]word

	// share returns memory that all ranks see, or nil if there can be none.
	share(words int) (memory []word, release func())
}

type operation int64

const (
	opQuit operation = iota
	opOpen
	opClose
	opSum
	opLoad
	opUnload
	opUpdate
	opSeries
)

// order tells the other ranks what to do next.
type order struct {
	op     operation
	number int64 // the exit status, a length in bytes or stars, or unused
	id     int64 // of the sources
	sum    sumOrder
	load   loadOrder
	series seriesOrder
}

func (o *order) words() []word {
	return unsafe.Slice((*word)(unsafe.Pointer(o)), unsafe.Sizeof(*o)/wordBytes)
}

// wordsFor returns the words that n values fill.
func wordsFor[T any](n int) int {
	return (n*int(unsafe.Sizeof(*new(T))) + wordBytes - 1) / wordBytes
}

// take views the first words as n values without pointers, and moves past them.
func take[T any](words *[]word, n int) []T {
	taken := (*words)[:wordsFor[T](n)]
	*words = (*words)[len(taken):]
	if n == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&taken[0])), n)
}

// extend appends room for n values, and returns a view that lasts until words next grows.
func extend[T any](words *[]word, n int) []T {
	old, end := len(*words), len(*words)+wordsFor[T](n)
	if end > cap(*words) {
		*words = append(make([]word, 0, end+min(end, 1<<20)), *words...)
	}
	*words = (*words)[:end]
	room := (*words)[old:]
	return take[T](&room, n)
}

// resize returns n values, in the buffer if it is large enough.
func resize[T any](buffer []T, n int) []T {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	return make([]T, n)
}

// A reply begins with the length of an error's text, or 0. The text or the results follow.
func newReply(buffer []word) []word { return append(buffer[:0], 0) }

// answer sends a rank's reply, or its error, to the root. There it returns all
// the results, and the error of the first rank that had one.
func answer(c comm, reply []word, err error) ([][]word, error) {
	if err != nil {
		text := err.Error() + " " // never empty
		reply = append(reply[:0], word(len(text)))
		copy(extend[byte](&reply, len(text)), text)
	}
	replies := c.gather(reply)
	for rank, reply := range replies {
		length, rest := int(reply[0]), reply[1:]
		if replies[rank] = rest; length > 0 && err == nil {
			err = &RankError{rank, errors.New(string(take[byte](&rest, length)[:length-1]))}
		}
	}
	return replies, err
}

// RankError is the error of a rank other than 0.
type RankError struct {
	Rank int
	Err  error
}

func (e *RankError) Error() string { return fmt.Sprintf("on MPI rank %d: %v", e.Rank, e.Err) }
