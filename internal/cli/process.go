package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
)

// Main runs the process's command line and returns its exit status. Under MPI,
// rank 0 runs it and the other ranks share its sums.
func Main() int {
	args, launch := os.Args[1:], mpi.Launched()
	execute := func(ctx context.Context) int { return Execute(ctx, args, os.Stdout, os.Stderr) }
	if launch.Ranks == 1 || needsNoRanks(args) {
		return execute(context.Background())
	}
	ctx, release := stopOnSignals(context.Background())
	defer release()
	world, err := mpi.Join(launch)
	switch {
	case err != nil:
		fmt.Fprintln(os.Stderr, "firn:", err)
		return exitBadInput
	case world == nil:
		return execute(ctx)
	}
	return world.Run(ctx, hardware.OpenRank, execute)
}

// needsNoRanks reports whether every rank can run a command for itself.
func needsNoRanks(args []string) bool {
	return len(args) == 0 || slices.Contains([]string{"devices", "methods", "serve", "version", "help", "--help", "--version"}, args[0])
}

// stopOnSignals returns a context that ends on SIGINT, SIGTERM or SIGUSR1. Only
// commands that can stop with their work saved use it; the others just die.
// A scheduler may send several signals, so only a second SIGINT kills.
func stopOnSignals(parent context.Context) (context.Context, func()) {
	ctx, stop := context.WithCancelCause(parent)
	names := map[os.Signal]string{syscall.SIGINT: "SIGINT", syscall.SIGTERM: "SIGTERM", syscall.SIGUSR1: "SIGUSR1"}
	signals := make(chan os.Signal, 1)
	for s := range names {
		signal.Notify(signals, s)
	}
	go func() {
		for s := range signals {
			if s == syscall.SIGINT {
				signal.Reset(s)
			}
			stop(fmt.Errorf("%s was received", names[s]))
		}
	}()
	return ctx, func() {
		signal.Stop(signals)
		close(signals)
		stop(nil)
	}
}

// spareMemory keeps the collector from letting a large run's heap double. The
// heap holds few pointers, so collecting often costs little.
func spareMemory(bodies int) {
	if bodies >= 100_000 && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(2)
	}
}
