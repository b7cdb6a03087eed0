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
	"runtime"
	"slices"
	"sync"
	"time"
	"unsafe"
)

// Built reports whether this binary has MPI.
const Built = true

// library implements transport with MPI_COMM_WORLD. It copies every message through
// buffers of its own, for the reason given at foreign.
type library struct {
	calling sync.Mutex // MPI is started for one thread at a time
	me, all int
	where   Place
	box     *C.firn_mailbox
	idle    func()
	unwatch func()
	end     func()
	windows []C.firn_window

	sent, received, gathered foreign[word]
	counts, offsets          []int32 // of what is sent, in tables
	sizes, places            []int32 // of what is received
	tables                   foreign[int32]
	text                     foreign[byte]
	parts                    [][]word
}

// foreign is memory from the C library. A transport such as UCX keeps a buffer registered
// with the network card until it sees libc release the pages. Go's collector releases
// pages without libc, so the card would go on using ones that Go has since replaced.
type foreign[T any] []T

// room returns n values, which last until the next call.
func (f *foreign[T]) room(n int) []T {
	if n > len(*f) {
		f.free()
		size := n + n/4
		*f = unsafe.Slice((*T)(C.malloc(C.size_t(size)*C.size_t(unsafe.Sizeof(*new(T))))), size)
	}
	return (*f)[:n]
}

func (f *foreign[T]) copyOf(values []T) []T {
	room := f.room(len(values))
	copy(room, values)
	return room
}

func (f *foreign[T]) free() {
	C.free(address(*f))
	*f = nil
}

// start initialises MPI on a thread that is kept for end, since the same one must finalise it.
func start() (rank, size C.int, serialised bool, end func()) {
	turn := make(chan struct{})
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		serialised = C.firn_init(&rank, &size) != 0
		turn <- struct{}{}
		<-turn
		C.MPI_Finalize()
		close(turn)
	}()
	<-turn
	return rank, size, serialised, func() {
		turn <- struct{}{}
		<-turn
	}
}

func connect(launch Launch) (transport, error) {
	if launch.Ranks == 1 {
		return nil, nil
	}
	rank, size, serialised, end := start()
	if !serialised || size == 1 {
		end()
		switch {
		case size > 1:
			return nil, errors.New("this MPI library does not offer MPI_THREAD_SERIALIZED")
		case launch.Several():
			return nil, fmt.Errorf("launched as several ranks (%s), but MPI finds this one alone.\n"+
				"Use the mpirun of the library that Firn was built with, or srun --mpi=pmix", launch.Evidence)
		}
		return nil, nil
	}
	n := int(size)
	l := &library{me: int(rank), all: n, box: (*C.firn_mailbox)(C.malloc(C.sizeof_firn_mailbox)), idle: func() {}, end: end, parts: make([][]word, n)}
	mine, self := allowedCores(), thisProcess()
	users := l.tables.copyOf(mine)
	neighbour := (*process)(address(l.sent.room(wordsFor[process](1))))
	*neighbour = self
	C.firn_node(&rank, &size, (*C.int32_t)(&users[0]), C.int(len(users)), unsafe.Pointer(neighbour))
	watched := *neighbour
	l.unwatch = watched.watch(func() { l.abandon(watched) })
	l.where = Place{Rank: int(rank), Ranks: int(size), Cores: shareOfCores(mine, users, coreLimit(int(size)))}
	tables := l.tables.room(4 * n)
	l.counts, l.offsets, l.sizes, l.places = tables[:n], tables[n:2*n], tables[2*n:3*n], tables[3*n:]
	return l, nil
}

// abandon ends the job after the death of a rank. Another thread may be waiting for that
// rank inside MPI, and then none may enter. This process just exits, and the launcher
// and the rank that watches it do the rest.
func (l *library) abandon(dead process) {
	fmt.Fprintf(os.Stderr, "firn: the rank in process %d has died; firn resume goes on from the last checkpoint\n", dead.id)
	for range 100 {
		if l.calling.TryLock() {
			C.firn_abort()
		}
		time.Sleep(time.Millisecond)
	}
	os.Exit(1)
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

// enter and leave bracket a collective. Ranks hand shared memory to each other by
// messages, and only MPI_Win_sync on both sides orders their loads and stores.
func (l *library) enter() {
	l.calling.Lock()
	l.synchronise()
}

func (l *library) leave() {
	l.synchronise()
	l.calling.Unlock()
}

func (l *library) synchronise() {
	for _, window := range l.windows {
		C.firn_synchronise(window)
	}
}

func (l *library) command(words []word) {
	l.enter()
	defer l.leave()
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

// fromRoot returns the buffer for words that rank 0 sends and the others receive.
func (l *library) fromRoot(words []word) []word {
	if l.me == 0 {
		return l.sent.copyOf(words)
	}
	return l.received.room(len(words))
}

func (l *library) broadcast(words []word) {
	l.enter()
	defer l.leave()
	buffer := l.fromRoot(words)
	C.firn_broadcast(address(buffer), C.int(len(buffer)))
	if l.me != 0 {
		copy(words, buffer)
	}
}

func (l *library) scatter(words []word, counts []int32) {
	l.enter()
	defer l.leave()
	copy(l.counts, counts)
	layOut(l.offsets, counts)
	buffer := l.fromRoot(words)
	C.firn_scatter(address(buffer), ints(l.counts), ints(l.offsets), C.int(l.me))
	if l.me != 0 {
		copy(words, buffer)
	}
}

func (l *library) exchange(send []word, counts []int32, receive []word) {
	l.enter()
	defer l.leave()
	copy(l.counts, counts)
	for r := range l.sizes {
		l.sizes[r] = counts[l.me]
	}
	layOut(l.offsets, l.counts)
	received := l.received.room(layOut(l.places, l.sizes))
	C.firn_exchange(address(l.sent.copyOf(send)), ints(l.counts), ints(l.offsets), address(received), ints(l.sizes), ints(l.places))
	copy(receive, received)
}

func (l *library) gather(words []word) [][]word {
	l.enter()
	defer l.leave()
	l.counts[0] = int32(len(words))
	C.firn_gather_counts(ints(l.counts), ints(l.sizes))
	if l.me != 0 {
		C.firn_gather(address(l.sent.copyOf(words)), C.int(len(words)), nil, nil, nil, C.int(l.me))
		return nil
	}
	l.sizes[0] = 0
	gathered := l.gathered.room(layOut(l.places, l.sizes))
	C.firn_gather(nil, 0, address(gathered), ints(l.sizes), ints(l.places), 0)
	for r, size := range l.sizes {
		l.parts[r] = gathered[l.places[r]:][:size:size]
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
	l.windows = append(l.windows, window)
	// Every rank maps whole pages, so all find the same first cache line.
	first := unsafe.Add(window.memory, -uintptr(window.memory)%lineBytes)
	return unsafe.Slice((*word)(first), words), func() {
		l.calling.Lock()
		defer l.calling.Unlock()
		l.windows = slices.DeleteFunc(l.windows, func(other C.firn_window) bool { return other == window })
		C.firn_unshare(window)
	}
}

// maxNotice keeps a notice short enough to be sent without waiting for rank 0.
const maxNotice = 128

func (l *library) notify(text string) {
	l.calling.Lock()
	defer l.calling.Unlock()
	buffer := l.text.room(maxNotice)
	C.firn_notify(address(buffer), C.int(copy(buffer, text)))
}

func (l *library) notice(wait bool) (rank int, text string, found bool) {
	l.calling.Lock()
	defer l.calling.Unlock()
	buffer := l.text.room(maxNotice)
	length, waits := C.int(maxNotice), C.int(0)
	if wait {
		waits = 1
	}
	if rank = int(C.firn_notice(address(buffer), &length, waits)); rank < 0 {
		return 0, "", false
	}
	return rank, string(buffer[:length]), true
}

func (l *library) finish() {
	l.unwatch()
	C.firn_barrier() // no rank exits while it is still watched
	l.end()
	l.sent.free()
	l.received.free()
	l.gathered.free()
	l.tables.free()
	l.text.free()
	C.free(unsafe.Pointer(l.box))
}
