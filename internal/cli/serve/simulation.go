package serve

import (
	"bytes"
	"context"
	"fmt"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
)

// documentName is what errors call a configuration that came as text.
const documentName = "<dict>"

// fewBodies is the size up to which an advance answers with the bodies, which costs
// less than another request.
const fewBodies = 256

func (q *request) document() (*tomlkeys.Document, error) {
	if q.Path != "" {
		return tomlkeys.ReadFile(q.Path)
	}
	return tomlkeys.Parse([]byte(q.Config), documentName, ".")
}

func (q *request) source() (source run.Source, err error) {
	source.Set = q.Set
	source.Document, err = q.document()
	if err == nil && len(q.Arrays) > 0 {
		source.Bodies, err = q.snapshot()
	}
	return source, run.BadInput(err)
}

func (s *server) open(q *request) (reply, error) {
	source, err := q.source()
	if err != nil {
		return reply{}, err
	}
	if s.sim, err = run.Open(source, s.options()); err != nil {
		return reply{}, err
	}
	return s.describe(), nil
}

// restore takes a path, or the saved bytes themselves.
func (s *server) restore(q *request) (_ reply, err error) {
	if len(q.Arrays) == 0 {
		s.sim, err = run.RestoreFile(q.Path, q.Set, s.options())
	} else {
		var records *state.Codec
		if records, err = checkpoint.Decode(q.Arrays[0].data); err == nil {
			s.sim, err = run.Restore(records, q.Set, s.options())
		}
	}
	if err != nil {
		return reply{}, err
	}
	return s.describe(), nil
}

// describe tells what stays the same while a simulation lasts.
func (s *server) describe() reply {
	sim := s.sim.Engine()
	return reply{Value: map[string]any{"method": sim.Config.Method.Name, "hardware": s.sim.Hardware(), "units": sim.Units.Name, "G": sim.Units.G}}
}

// drive carries out a request to the simulation.
func (s *server) drive(ctx context.Context, q *request) (reply, error) {
	switch q.Op {
	case "advance":
		if err := s.sim.Advance(ctx, q.Time); err != nil || s.sim.Engine().Len() > fewBodies {
			return reply{}, err
		}
		return s.particles()
	case "status":
		return reply{Value: map[string]any{"time": s.sim.Engine().Now().User, "n": s.sim.Engine().Len()}}, nil
	case "particles":
		return s.particles()
	case "update", "add", "remove":
		edit, err := q.edit()
		if err != nil {
			return reply{}, run.BadInput(err)
		}
		added, err := s.sim.Edit(edit)
		return reply{Arrays: []array{intArray("id", added)}}, err
	case "table":
		table, err := s.sim.Table(q.Name)
		return tableReply(table), err
	case "save":
		return s.save(q.Path)
	}
	return reply{}, fmt.Errorf("unknown request %.60q", q.Op)
}

func (s *server) particles() (reply, error) {
	snapshot, err := s.sim.Snapshot()
	if err != nil {
		return reply{}, err
	}
	return snapshotReply(snapshot), nil
}

// save writes the simulation to a file, or without a path into the reply.
func (s *server) save(path string) (reply, error) {
	if err := s.sim.Err(); err != nil {
		return reply{}, err
	}
	if path != "" {
		return reply{}, run.BadInput(atomicfile.Write(path, s.sim.Save))
	}
	var saved bytes.Buffer
	err := s.sim.Save(&saved)
	return reply{Arrays: []array{{Name: "saved", Type: "u1", Shape: []int{saved.Len()}, data: saved.Bytes()}}}, err
}

func tableReply(table run.Table) (r reply) {
	for _, c := range table.Columns {
		switch {
		case len(c.Texts) > 0:
			r.Arrays = append(r.Arrays, array{Name: c.Name, Texts: c.Texts})
		case len(c.Ints) > 0:
			r.Arrays = append(r.Arrays, intArray(c.Name, c.Ints))
		default:
			r.Arrays = append(r.Arrays, floatArray(c.Name, c.Floats, len(c.Floats)))
		}
	}
	return r
}
