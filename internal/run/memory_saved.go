package run

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// Save writes the run as a checkpoint file, with its tables. w must remember its first error.
func (m *InMemory) Save(w io.Writer) error {
	if m.err != nil {
		return m.err
	}
	r := m.r
	return checkpoint.Encode(w, func(c *state.Codec) {
		c.Sync("config", new(string(r.sim.Config.Encode())))
		c.Sync("run/own field", new(r.options.Field != nil))
		m.sync(c)
		r.sim.Save(c.Within("simulation"))
	})
}

// sync saves or loads what a folder's checkpoint lacks.
func (m *InMemory) sync(c *state.Codec) {
	if c = c.Within("memory"); c.Holds("tables") {
		m.r.kept.sync(c)
		c.Sync("open ended", &m.openEnded)
	}
}

// RestoreFile is Restore from a file of Save's, or from the newest whole checkpoint in a run's folder.
func RestoreFile(path string, assignments []string, options Options) (*InMemory, error) {
	if runfolder.HasCheckpoint(path) {
		checkpoints := runfolder.CheckpointsOf(path)
		defer checkpoints.Close()
		records, damaged, err := checkpoints.Load()
		if err != nil {
			return nil, BadInput(err)
		}
		for _, damage := range damaged {
			newConsole(options).warn("%v; going on from the one before", damage)
		}
		return Restore(records, assignments, options)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, BadInput(err)
	}
	records, err := checkpoint.Decode(data)
	if err != nil {
		return nil, BadInput(fmt.Errorf("%s cannot be restored: %w", path, err))
	}
	return Restore(records, assignments, options)
}

// Restore goes on in memory from saved records. It takes assignments as Resume does.
func Restore(records *state.Codec, assignments []string, options Options) (*InMemory, error) {
	m := &InMemory{r: newRunner(options)}
	amended, change, err := m.restore(records, assignments)
	if err != nil {
		return nil, errors.Join(BadInput(err), m.Close())
	}
	if err := m.amend(amended, change); err != nil {
		return nil, errors.Join(err, m.Close())
	}
	return m, nil
}

func (m *InMemory) restore(records *state.Codec, assignments []string) (*config.Config, config.Change, error) {
	r := m.r
	var text string
	records.Sync("config", &text)
	records.Sync("run/own field", &r.OwnField)
	m.sync(records)
	if records.Err() != nil {
		return nil, 0, records.Err()
	}
	if r.OwnField != (r.options.Field != nil) {
		return nil, 0, errors.New("a simulation with an external field from a Go program must be started and restored with that field")
	}
	saved, err := bindText(text)
	if err != nil {
		return nil, 0, err
	}
	amended, change, err := saved.Amend(assignments...)
	if err != nil {
		return nil, 0, err
	}
	if err := r.openBackend(amended); err != nil {
		return nil, 0, err
	}
	if r.sim, err = engine.Restore(saved, records.Within("simulation"), r.env); err != nil {
		return nil, 0, err
	}
	r.described = true
	r.announceSize(r.sim.Len())
	checked := amended.Clone()
	if amended.Time.End != saved.Time.End {
		m.openEnded = false
	} else if reached := r.sim.Reached(); r.sim.Clock.Before(r.sim.Clock.At(saved.Time.End), reached) {
		// Advance may pass time.end, and by more intervals than a folder could take.
		checked.Time.Start, checked.Time.End = &reached.User, reached.User
	}
	return amended, change, cmp.Or(r.checkOutput(amended), r.sim.CheckAmendment(checked, change))
}

// amend arrives at the saved time, and puts the new configuration in force.
func (m *InMemory) amend(cfg *config.Config, change config.Change) error {
	r := m.r
	m.declareTables()
	if err := m.settle(); err != nil {
		return err
	}
	if change == config.Restart {
		if err := r.sim.Reconfigure(cfg, r.env); err != nil {
			return BadInput(err)
		}
	} else {
		r.sim.Amend(cfg)
	}
	m.declareTables()
	err := r.writeRows(r.sim.Rows())
	if change == config.Restart {
		r.kept.setAnchor()
	}
	return err
}
