// Package mpi is the back end that shares the sums of another among MPI ranks.
//
// Rank 0 runs the integrator and writes the files. The other ranks wait for its
// orders, and evaluate their shares on their own hardware, as in Rantala, Naab &
// Springel (2021), section 5.2. MPI itself is linked only with the build tag mpi.
package mpi

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// transport is a comm with what a whole process needs of MPI.
type transport interface {
	comm
	place() Place

	// whenIdle sets what a rank does now and then while it waits for a command.
	whenIdle(do func())

	// notify sends a short text to rank 0, where notice receives it.
	notify(text string)
	notice(wait bool) (rank int, text string, found bool)

	finish()
}

// World is the ranks of one job.
type World struct {
	transport
	busy atomic.Bool // with a back end
}

// leading is set while Run's work is under way. It is global because MPI's world is.
var leading atomic.Pointer[World]

// Leading returns the world of which this process is rank 0, or nil.
func Leading() *World { return leading.Load() }

// Join starts MPI. It returns nil if the process is alone.
func Join(launch Launch) (*World, error) {
	connected, err := connect(launch)
	if connected == nil {
		return nil, err
	}
	return &World{transport: connected}, nil
}

// noticePoll is how often rank 0 asks whether another rank has been told to stop.
const noticePoll = 50 * time.Millisecond

// Run calls work on rank 0, while the others serve it on hardware from open. The
// context of work ends when ctx does on any rank. Run ends MPI, and returns work's
// exit status on every rank.
func (w *World) Run(ctx context.Context, open Opener, work func(context.Context) int) int {
	// With no idle processor, Go hands its only one over during every wait in MPI,
	// and its monitor then wakes often enough to slow a rank that is bound to one core.
	if runtime.GOMAXPROCS(0) == 1 {
		runtime.GOMAXPROCS(2)
	}
	// Nothing is deferred: after a panic, MPI would wait for the other ranks for ever.
	var status int
	if w.rank() == 0 {
		status = w.lead(ctx, work)
	} else {
		status = w.follow(ctx, open)
	}
	w.finish()
	return status
}

func (w *World) lead(ctx context.Context, work func(context.Context) int) int {
	ctx, stop := context.WithCancelCause(ctx)
	missing := w.size() - 1
	var watcher sync.WaitGroup
	watcher.Go(func() { missing -= w.watch(ctx, stop) })

	leading.Store(w)
	status := work(ctx)
	leading.Store(nil)

	stop(nil)
	watcher.Wait()
	w.command((&order{op: opQuit, number: int64(status)}).words())
	for range missing {
		w.notice(true)
	}
	return status
}

// watch passes on the first request to stop, and returns how many it has received.
func (w *World) watch(ctx context.Context, stop context.CancelCauseFunc) int {
	for poll := time.Tick(noticePoll); ; {
		select {
		case <-ctx.Done():
			return 0
		case <-poll:
			if rank, cause, found := w.notice(false); found {
				stop(fmt.Errorf("%s on MPI rank %d", cause, rank))
				return 1
			}
		}
	}
}

// follow sends exactly one notice, so that none is under way when MPI ends.
func (w *World) follow(ctx context.Context, open Opener) int {
	notified := false
	w.whenIdle(func() {
		if !notified && ctx.Err() != nil {
			notified = true
			w.notify(context.Cause(ctx).Error())
		}
	})
	status := serve(w.transport, w.place(), open)
	if !notified {
		w.notify("")
	}
	return status
}
