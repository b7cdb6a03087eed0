// Package serve is the engine behind the Python package: a child process that holds at
// most one simulation, and answers requests on its standard input and output.
//
// A message is the length of a JSON header in 32 little-endian bits, that header, and
// the blocks of the arrays that it lists. Every request gets one answer, except
// "cancel", which ends the request before it. The end of the input ends the process
// even in mid-step, so that it never outlives Python.
package serve

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/firn-nbody/firn/internal/run"
)

const (
	progressEvery = 200 * time.Millisecond
	listenAfter   = 10 * time.Millisecond
)

// Host is what the server needs from the command line.
type Host struct {
	Execute func(ctx context.Context, args []string, stdout, stderr io.Writer) (status int)
	Sized   func(n int)
}

type server struct {
	host Host
	out  *bufio.Writer
	sim  *run.InMemory

	warnings     warnings
	nextProgress time.Time
}

// warnings collects what a run writes, with a call for each.
type warnings []string

func (w *warnings) Write(text []byte) (int, error) {
	*w = append(*w, strings.TrimPrefix(strings.TrimSpace(string(text)), "warning: "))
	return len(text), nil
}

// Serve answers requests until the input ends. It does not wait for one under way.
func Serve(in io.Reader, out io.Writer, host Host) error {
	s := &server{host: host, out: bufio.NewWriterSize(out, 1<<16)}
	ended := make(chan error, 2)
	go func() { ended <- s.answerAll(bufio.NewReaderSize(in, 1<<16), ended) }()
	if err := <-ended; !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	return nil
}

// answerAll returns the error of its input, or sends it to ended in the middle of a request.
func (s *server) answerAll(requests *bufio.Reader, ended chan<- error) error {
	for {
		q, err := readRequest(requests)
		if err != nil {
			return err
		}
		if q.Op == "cancel" {
			continue
		}
		ctx, cancel := context.WithCancel(context.Background())
		// While it waits, Python sends nothing but "cancel". A quick request is spared
		// the second thread that listens for it.
		listener := time.AfterFunc(listenAfter, func() {
			if _, err := requests.Peek(1); err != nil {
				ended <- err
			}
			cancel()
		})
		s.answer(ctx, q)
		if listener.Stop() {
			cancel()
		}
		<-ctx.Done() // the listener has let go of the input
	}
}

func (s *server) answer(ctx context.Context, q *request) {
	s.nextProgress = time.Now().Add(progressEvery)
	result, err := s.carryOut(ctx, q)
	if err != nil {
		result = reply{Error: err.Error(), Kind: kindOf(err)}
	}
	result.Warnings, s.warnings = s.warnings, nil
	if err := writeMessage(s.out, result, result.Arrays); err != nil {
		// If the pipe is at fault, the input ends too.
		_ = writeMessage(s.out, reply{Error: err.Error(), Kind: "failed"}, nil)
	}
}

// kindOf chooses Python's exception.
func kindOf(err error) string {
	if _, bad := errors.AsType[*run.InputError](err); bad {
		return "input"
	}
	if _, stopped := errors.AsType[*run.Stopped](err); stopped {
		return "stopped"
	}
	if errors.Is(err, run.ErrEnded) {
		return "ended"
	}
	return "failed"
}

func (s *server) options() run.Options {
	return run.Options{Warnings: &s.warnings, Sized: s.host.Sized, Progress: s.progress}
}

func (s *server) progress(reached, goal float64) {
	if now := time.Now(); now.After(s.nextProgress) {
		s.nextProgress = now.Add(progressEvery)
		_ = writeMessage(s.out, reply{Progress: &[2]float64{reached, goal}}, nil) // the answer meets the same error
	}
}

func (s *server) carryOut(ctx context.Context, q *request) (reply, error) {
	if q.Protocol != Protocol {
		return reply{}, fmt.Errorf("firn %s speaks protocol %d, and the Python package %d; use both from one release", run.Version(), Protocol, q.Protocol)
	}
	switch q.Op {
	case "open":
		return s.open(q)
	case "restore":
		return s.restore(q)
	case "ic":
		return s.initialConditions(q)
	case "read":
		return s.read(q)
	case "write":
		return reply{}, write(q)
	case "run", "resume":
		return s.runFolder(ctx, q)
	case "command":
		return s.command(ctx, q)
	case "system":
		return unitSystem(q)
	case "units":
		return reply{Value: keyUnits()}, nil
	}
	if s.sim == nil {
		return reply{}, fmt.Errorf("the request %.60q needs a simulation", q.Op)
	}
	return s.drive(ctx, q)
}
