package serve

import (
	"context"
	"errors"
	"strings"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/snapshots"
)

// The requests in this file need no simulation.

func (s *server) initialConditions(q *request) (reply, error) {
	source, err := q.source()
	if err != nil {
		return reply{}, err
	}
	initial, err := run.InitialConditions(source, s.options())
	if err != nil {
		return reply{}, err
	}
	return snapshotReply(initial), nil
}

func (s *server) read(q *request) (reply, error) {
	snapshot, err := snapshots.Read(q.Path)
	if err != nil {
		return reply{}, run.BadInput(err)
	}
	s.warnings = append(s.warnings, snapshot.Warnings...)
	return snapshotReply(snapshot), nil
}

func write(q *request) error {
	snapshot, err := q.snapshot()
	if err == nil {
		err = snapshot.Write(q.Path)
	}
	return run.BadInput(err)
}

// runFolder starts or resumes a run, and answers with its folder.
func (s *server) runFolder(ctx context.Context, q *request) (_ reply, err error) {
	options := s.options()
	options.Force = q.Force
	var summary *run.Summary
	if q.Op == "resume" {
		summary, err = run.Resume(ctx, q.Path, q.Set, options)
	} else {
		summary, err = start(ctx, q, options)
	}
	if err != nil {
		return reply{}, err
	}
	return reply{Value: summary.Dir}, nil
}

func start(ctx context.Context, q *request, options run.Options) (*run.Summary, error) {
	document, err := q.document()
	if err != nil {
		return nil, run.BadInput(err)
	}
	cfg, err := config.Bind(document, q.Set...)
	if err != nil {
		return nil, run.BadInput(err)
	}
	if q.Path == "" && !cfg.Given("output.dir") {
		return nil, run.BadInput(errors.New("the run needs a folder: give out, or output.dir"))
	}
	return run.Start(ctx, cfg, options)
}

// command runs a command line, and answers with its exit status and what it printed.
func (s *server) command(ctx context.Context, q *request) (reply, error) {
	var stdout, stderr strings.Builder
	status := s.host.Execute(ctx, q.Args, &stdout, &stderr)
	return reply{Value: map[string]any{"status": status, "stdout": stdout.String(), "stderr": stderr.String()}}, nil
}

// keyUnits returns the unit of each key that has one, so that Python can convert quantities.
func keyUnits() map[string]string {
	all := tomlkeys.Describe(new(config.DefaultTables()))
	for _, m := range config.Methods() {
		all = append(all, tomlkeys.Describe(m.Options())...)
	}
	units := map[string]string{}
	for _, key := range all {
		if unit := key.Tag.Get("unit"); unit != "" {
			units[key.Name] = unit
		}
	}
	return units
}

// unitSystem answers with units.system, if a document gives it.
func unitSystem(q *request) (reply, error) {
	document, err := q.document()
	if err != nil {
		return reply{}, run.BadInput(err)
	}
	name, _ := document.Get("units.system").(string)
	return reply{Value: name}, nil
}
