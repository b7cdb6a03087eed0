package mpi

import (
	"flag"
	"slices"
	"sync"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
)

// network joins ranks that are goroutines.
type network struct {
	links   [][]chan []word // from, to
	oneNode bool
	window  []word
	traffic traffic // of rank 0
}

// traffic counts a broadcast's words once.
type traffic struct{ collectives, words int }

type fakeComm struct {
	*network
	me int
}

func (c fakeComm) rank() int { return c.me }
func (c fakeComm) size() int { return len(c.links) }

func (c fakeComm) count(collectives, words int) {
	if c.me == 0 {
		c.traffic.collectives += collectives
		c.traffic.words += words
	}
}

func (c fakeComm) send(to int, words []word) { c.links[c.me][to] <- slices.Clone(words) }

func (c fakeComm) receive(from int, words []word) {
	if got := <-c.links[from][c.me]; copy(words, got) != max(len(words), len(got)) {
		panic("a message has the wrong length")
	}
}

func (c fakeComm) command(words []word) { c.broadcast(words) }

func (c fakeComm) broadcast(words []word) {
	if c.count(1, len(words)); c.me > 0 {
		c.receive(0, words)
		return
	}
	for to := 1; to < c.size(); to++ {
		c.send(to, words)
	}
}

func (c fakeComm) scatter(words []word, counts []int32) {
	if c.count(1, len(words)); c.me > 0 {
		c.receive(0, words)
		return
	}
	for to := 1; to < c.size(); to++ {
		c.send(to, take[word](&words, int(counts[to])))
	}
}

func (c fakeComm) exchange(send []word, counts []int32, receive []word) {
	c.count(1, len(send)-int(counts[c.me]))
	for to, count := range counts {
		c.send(to, take[word](&send, int(count)))
	}
	for from := range counts {
		c.receive(from, take[word](&receive, int(counts[c.me])))
	}
}

// gather is two collectives in MPI: the lengths, and then the words.
func (c fakeComm) gather(words []word) [][]word {
	if c.count(2, 0); c.me > 0 {
		c.send(0, words)
		return nil
	}
	parts := [][]word{words}
	for from := 1; from < c.size(); from++ {
		parts = append(parts, <-c.links[from][0])
		c.count(0, len(parts[from]))
	}
	return parts
}

func (c fakeComm) share(words int) ([]word, func()) {
	if !c.oneNode {
		return nil, nil
	}
	if c.me == 0 {
		c.window = make([]word, words)
	}
	c.broadcast(nil)
	return c.window, func() {}
}

func newCPU() backend.Backend {
	host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	if err != nil {
		panic(err)
	}
	return host
}

func openCPU([]byte, Place) (backend.Backend, string, error) { return newCPU(), "", nil }

// job is some ranks on a network, seen from rank 0.
type job struct {
	*network
	open    Opener
	servers sync.WaitGroup
}

func startJob(ranks int, oneNode bool, open Opener) *job {
	j := &job{network: &network{links: make([][]chan []word, ranks), oneNode: oneNode}, open: open}
	for from := range ranks {
		for range ranks {
			j.links[from] = append(j.links[from], make(chan []word, 4))
		}
	}
	for rank := 1; rank < ranks; rank++ {
		j.servers.Go(func() { serve(fakeComm{j.network, rank}, Place{Rank: rank}, open) })
	}
	return j
}

func (j *job) backend() (*Backend, error) {
	return newBackend(fakeComm{j.network, 0}, Place{}, []byte("settings"), j.open, func() {})
}

func (j *job) quit() {
	fakeComm{j.network, 0}.command(new(order).words())
	j.servers.Wait()
}

type cleaner interface {
	Cleanup(func())
	Fatal(...any)
}

func must(t cleaner, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

// ranked returns a back end that shares every call, until the test ends.
func ranked(t cleaner, ranks int, oneNode bool, open Opener) (*Backend, *traffic) {
	j := startJob(ranks, oneNode, open)
	b, err := j.backend()
	must(t, err)
	t.Cleanup(func() {
		must(t, b.Close())
		j.quit()
	})
	j.traffic = traffic{}
	return b, &j.traffic
}

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line may choose another
	m.Run()
}
