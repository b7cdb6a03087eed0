//go:build mpi && cgo

package mpi

/*
#cgo !mpicc pkg-config: mpi-c
#include <stdlib.h>
#include "binding.h"
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"sync"
	"unsafe"
)

// Built reports whether this binary has MPI.
const Built = true

// library implements transport with MPI_COMM_WORLD.
type library struct {
	calling sync.Mutex // MPI is started for one thread at a time
	me, all int
	where   Place
	box     *C.firn_mailbox
	idle    func()
	unwatch func()

	counts, offsets, places []int32
	gathered                []word
	parts                   [][]word
}

func connect(launch Launch) (transport, error) {
	if launch.Ranks == 1 {
		return nil, nil
	}
	var rank, size C.int
	serialised := C.firn_init(&rank, &size) != 0
	if !serialised || size == 1 {
		C.MPI_Finalize()
		switch {
		case size > 1:
			return nil, errors.New("this MPI library does not offer MPI_THREAD_SERIALIZED")
		case launch.Several():
			return nil, fmt.Errorf("launched as several ranks (%s), but MPI finds this one alone.\n"+
				"Use the mpirun of the library that Firn was built with, or srun --mpi=pmix", launch.Evidence)
		}
		return nil, nil
	}
	l := &library{
		me: int(rank), all: int(size), box: (*C.firn_mailbox)(C.malloc(C.sizeof_firn_mailbox)), idle: func() {},
		counts: make([]int32, size), offsets: make([]int32, size), places: make([]int32, size), parts: make([][]word, size),
	}
	mine := allowedCores()
	users := append([]int32{}, mine...)
	neighbour := thisProcess()
	C.firn_node(&rank, &size, (*C.int32_t)(&users[0]), C.int(len(users)), unsafe.Pointer(&neighbour))
	l.unwatch = neighbour.watch(func() {
		fmt.Fprintf(os.Stderr, "firn: the rank in process %d has died; firn resume goes on from the last checkpoint\n", neighbour.id)
		C.firn_abort() // without the lock, whose holder may wait for the dead rank for ever
	})
	l.where = Place{Rank: int(rank), Ranks: int(size), Cores: shareOfCores(mine, users, coreLimit(int(size)))}
	return l, nil
}

func (l *library) rank() int          { return l.me }
func (l *library) size() int          { return l.all }
func (l *library) place() Place       { return l.where }
func (l *library) whenIdle(do func()) { l.idle = do }

func address[T any](values []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(values)) }

func ints(values []int32) *C.int { return (*C.int)(address(values)) }

// layOut fills offsets for parts of these lengths, and returns their total.
func layOut(offsets, counts []int32) (total int) {
	for r, count := range counts {
		offsets[r], total = int32(total), total+int(count)
	}
	return total
}

func (l *library) command(words []word) {
	l.calling.Lock()
	defer l.calling.Unlock()
	box := unsafe.Slice((*word)(unsafe.Pointer(&l.box.words)), len(l.box.words))[:len(words)]
	copy(box, words)
	C.firn_post(l.box, C.int(len(words)))
	for waiting := true; waiting; {
		waiting = C.firn_arrived(l.box) == 0
		l.calling.Unlock()
		l.idle()
		l.calling.Lock()
	}
	copy(words, box)
}

func (l *library) broadcast(words []word) {
	l.calling.Lock()
	defer l.calling.Unlock()
	C.firn_broadcast(address(words), C.int(len(words)))
}

func (l *library) scatter(words []word, counts []int32) {
	l.calling.Lock()
	defer l.calling.Unlock()
	layOut(l.offsets, counts)
	C.firn_scatter(address(words), ints(counts), ints(l.offsets), C.int(l.me))
}

func (l *library) exchange(send []word, counts []int32, receive []word) {
	l.calling.Lock()
	defer l.calling.Unlock()
	for r := range l.counts {
		l.counts[r] = counts[l.me]
	}
	layOut(l.offsets, counts)
	layOut(l.places, l.counts)
	C.firn_exchange(address(send), ints(counts), ints(l.offsets), address(receive), ints(l.counts), ints(l.places))
}

func (l *library) gather(words []word) [][]word {
	l.calling.Lock()
	defer l.calling.Unlock()
	C.firn_gather_counts(C.int(len(words)), ints(l.counts))
	if l.me != 0 {
		C.firn_gather(address(words), C.int(len(words)), nil, nil, nil, C.int(l.me))
		return nil
	}
	l.counts[0], l.gathered = 0, l.gathered[:0]
	extend[word](&l.gathered, layOut(l.offsets, l.counts))
	C.firn_gather(nil, 0, address(l.gathered), ints(l.counts), ints(l.offsets), 0)
	for r, count := range l.counts {
		l.parts[r] = l.gathered[l.offsets[r]:][:count]
	}
	l.parts[0] = words
	return l.parts
}

func (l *library) share(words int) ([]word, func()) {
	if l.where.Ranks != l.all {
		return nil, nil
	}
	l.calling.Lock()
	defer l.calling.Unlock()
	window := C.firn_share(C.MPI_Aint(words*wordBytes+lineBytes), C.int(l.me))
	if window.memory == nil {
		return nil, nil
	}
	// Every rank maps whole pages, so all find the same first cache line.
	first := unsafe.Add(window.memory, -uintptr(window.memory)%lineBytes)
	return unsafe.Slice((*word)(first), words), func() {
		l.calling.Lock()
		defer l.calling.Unlock()
		C.firn_unshare(window)
	}
}

// maxNotice keeps a notice short enough to be sent without waiting for rank 0.
const maxNotice = 128

func (l *library) notify(text string) {
	l.calling.Lock()
	defer l.calling.Unlock()
	var buffer [maxNotice]byte
	length := copy(buffer[:], text)
	C.firn_notify(address(buffer[:]), C.int(length))
}

func (l *library) notice(wait bool) (rank int, text string, found bool) {
	l.calling.Lock()
	defer l.calling.Unlock()
	var buffer [maxNotice]byte
	length, waits := C.int(maxNotice), C.int(0)
	if wait {
		waits = 1
	}
	if rank = int(C.firn_notice(address(buffer[:]), &length, waits)); rank < 0 {
		return 0, "", false
	}
	return rank, string(buffer[:length]), true
}

func (l *library) finish() {
	l.unwatch()
	C.firn_finish() // no rank exits while it is still watched
	C.free(unsafe.Pointer(l.box))
}
