package cpu

import (
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// pool runs loops on the caller and on helper goroutines. A block step lasts
// microseconds, far less than a wake-up, so helpers spin for a while between
// loops. The caller waits only for helpers that have joined in, so a busy machine
// slows it little.
type pool struct {
	shares []share
	task   backend.Task
	n      int
	grain  int
	loops  uint64

	_        cacheLine
	open     atomic.Uint64 // the number of the loop that helpers may join, or 0
	_        cacheLine
	joined   atomic.Int32
	_        cacheLine
	sleepers atomic.Int32
	wake     chan struct{}
	running  sync.WaitGroup
	closed   atomic.Bool
}

type cacheLine [64]byte

// share is the range of chunks that one worker starts on, so that it meets the
// same stars in successive loops. Workers that finish early take from the others.
type share struct {
	next atomic.Int64
	end  int64
	_    cacheLine
}

// spins is about a fifth of a millisecond of polling.
const spins = 1 << 19

func newPool(threads int) *pool { return &pool{shares: make([]share, threads)} }

func (p *pool) threads() int { return len(p.shares) }

// Each implements backend.Backend.
func (p *pool) Each(n, grain int, task backend.Task) {
	if n <= grain || p.threads() == 1 {
		task.Run(0, 0, n)
		return
	}
	if p.wake == nil {
		p.start()
	}
	p.task, p.n, p.grain = task, n, grain
	chunks := (n + grain - 1) / grain
	for w := range p.shares {
		p.shares[w].next.Store(int64(w * chunks / p.threads()))
		p.shares[w].end = int64((w + 1) * chunks / p.threads())
	}
	p.loops++
	p.open.Store(p.loops)
	for range min(int(p.sleepers.Load()), chunks-1) {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
	p.work(0)
	p.open.Store(0)
	await(&p.joined, 0)
}

func (p *pool) start() {
	p.wake = make(chan struct{}, p.threads())
	for worker := 1; worker < p.threads(); worker++ {
		p.running.Go(func() { p.help(worker) })
	}
}

func (p *pool) work(worker int) {
	for offset := range p.shares {
		s := &p.shares[(worker+offset)%len(p.shares)]
		for s.next.Load() < s.end {
			if chunk := s.next.Add(1) - 1; chunk < s.end {
				lo := int(chunk) * p.grain
				p.task.Run(worker, lo, min(lo+p.grain, p.n))
			}
		}
	}
}

func (p *pool) help(worker int) {
	var last uint64
	for idle := 0; !p.closed.Load(); idle++ {
		if loop := p.open.Load(); loop != 0 && loop != last {
			p.joined.Add(1)
			if p.open.Load() == loop {
				p.work(worker)
			}
			p.joined.Add(-1)
			last, idle = loop, 0
		} else if idle > spins {
			p.sleep(last)
			idle = 0
		}
	}
}

func (p *pool) sleep(last uint64) {
	p.sleepers.Add(1)
	if loop := p.open.Load(); loop == 0 || loop == last {
		<-p.wake
	}
	p.sleepers.Add(-1)
}

// Close implements backend.Backend.
func (p *pool) Close() error {
	if !p.closed.Swap(true) && p.wake != nil {
		close(p.wake)
		p.running.Wait()
	}
	p.shares = p.shares[:1]
	return nil
}

// await polls until another worker has brought the counter to a value.
func await(counter *atomic.Int32, value int32) {
	for polls := 0; counter.Load() != value; polls++ {
		if polls > spins/16 {
			runtime.Gosched()
		}
	}
}
