package run

import (
	"context"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
)

// stopFilePoll is how often the folder is searched for a STOP file.
const stopFilePoll = 200 * time.Millisecond

// Watch returns a context that also ends on a STOP file in dir, and wallLimit after
// began. Either may be left empty.
func Watch(parent context.Context, dir string, began time.Time, wallLimit time.Duration) (context.Context, func()) {
	ctx, stop := context.WithCancelCause(parent)
	var limit <-chan time.Time
	if wallLimit > 0 {
		limit = time.After(wallLimit - time.Since(began))
	}
	requested := func() bool { return dir != "" && runfolder.StopRequested(dir) }
	if requested() {
		stop(ErrStopFile)
	}
	go func() {
		for poll := time.Tick(stopFilePoll); ctx.Err() == nil; {
			select {
			case <-ctx.Done():
			case <-limit:
				stop(ErrWallLimit)
			case <-poll:
				if requested() {
					stop(ErrStopFile)
				}
			}
		}
	}()
	return ctx, func() { stop(nil) }
}

// afterGrace returns a context that ends a second after ctx, so that a model which is
// nearly made still reaches its first checkpoint.
func afterGrace(ctx context.Context) context.Context {
	later, end := context.WithCancel(context.WithoutCancel(ctx))
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, end) })
	return later
}
