package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/snapshots"
)

// InMemory is a run that a program drives, with no folder. Its tables, snapshots and
// warnings come from the same code as a folder's. An *InputError from one of its
// methods has changed nothing. It is for one goroutine at a time.
type InMemory struct {
	r         *runner
	openEnded bool  // time.end was not given
	measured  int64 // the pair interactions at the last check of the energy
	err       error // why it cannot go on
}

// ErrEnded is wrapped by the error of an Advance whose orbit has ended by itself.
var ErrEnded = errors.New("the orbit has ended")

// The energy of a large system is checked once the steps have cost this many full
// sums, so that checking takes a few per cent of the time.
const (
	sumsPerCheck = 100
	alwaysCheck  = 64 // bodies
)

// Engine returns the simulation, for reading only.
func (m *InMemory) Engine() *engine.Simulation { return m.r.sim }

// Hardware names the back end.
func (m *InMemory) Hardware() string {
	hardware := m.r.env.Backend.Describe()
	return fmt.Sprintf("%s (%s), threads %d", hardware.Name, hardware.Detail, hardware.Threads)
}

// Err returns why the run cannot be used any more, or nil.
func (m *InMemory) Err() error { return m.err }

// Advance integrates to exactly time t. If ctx ends first, the run stays at some
// time on the way, and can go on.
func (m *InMemory) Advance(ctx context.Context, t float64) error {
	if m.err != nil {
		return m.err
	}
	sim := m.r.sim
	target := sim.Clock.At(t)
	if math.IsNaN(target.Natural) || math.IsInf(target.Natural, 0) {
		return BadInput(fmt.Errorf("cannot advance to t = %v; the time must be finite", t))
	}
	if sim.Clock.Before(target, sim.Now()) {
		return BadInput(fmt.Errorf("cannot advance from t = %v to %v; time.end sets the direction", sim.Now().User, t))
	}
	err := m.stepTo(ctx, target, m.isFinal(t))
	if err != nil && errors.Is(err, ctx.Err()) {
		m.err = m.settle()
		return cmp.Or(m.err, err)
	}
	if err == nil {
		err = m.checkEnergy()
	}
	m.err = err
	if err == nil && sim.Halt() != "" {
		return fmt.Errorf("%w at t = %v: %s", ErrEnded, sim.Now().User, sim.Halt())
	}
	return err
}

// isFinal tells whether error control must check the part of an interval that ends at
// t. An edit begins a new interval, so a program that edits would else go unchecked.
func (m *InMemory) isFinal(t float64) bool {
	edited := slices.ContainsFunc(m.r.sim.Accounts(), func(a engine.Account) bool { return a.Name == engine.EditAccount })
	return edited || !m.openEnded && t == m.r.sim.Config.Time.End
}

func (m *InMemory) stepTo(ctx context.Context, target engine.Instant, final bool) error {
	r := m.r
	for {
		outcome, err := r.sim.Step(ctx, target, final)
		if err = cmp.Or(r.writeRows(r.sim.Rows()), err); err != nil {
			return err
		}
		switch outcome {
		case engine.Arrived, engine.Halted:
			return nil
		case engine.Anchored:
			r.kept.setAnchor()
		case engine.Repeated:
			r.kept.goBack()
		}
		r.announceProgress(target.User)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
}

// settle brings the bodies to the time that the steps have reached.
func (m *InMemory) settle() error { return m.stepTo(context.Background(), m.r.sim.Reached(), false) }

// checkEnergy warns of a large error, which a program that asks for no diagnostics would miss.
func (m *InMemory) checkEnergy() error {
	r := m.r
	if r.options.Warnings == nil {
		return nil
	}
	if n := float64(r.sim.Len()); n >= alwaysCheck {
		pairs := r.sim.Counts()[engine.PairInteractions]
		if float64(pairs-m.measured) < sumsPerCheck*n*n {
			return nil
		}
		m.measured = pairs
	}
	_, err := m.Table(diagnosticsTable)
	return err
}

// Edit changes the bodies, and returns the IDs of those added.
func (m *InMemory) Edit(edit engine.Edit) ([]int64, error) {
	if m.err != nil || len(edit.Change)+len(edit.Add)+len(edit.Remove) == 0 {
		return nil, m.err
	}
	added, err := m.r.sim.Edit(edit)
	if _, refused := errors.AsType[*engine.InvalidEdit](err); refused {
		return nil, BadInput(err)
	}
	m.err = cmp.Or(err, m.r.writeRows(m.r.sim.Rows()))
	m.r.kept.setAnchor()
	return added, m.err
}

// Snapshot returns what a snapshot file would hold now. It may share memory with the
// run, until the next step or edit.
func (m *InMemory) Snapshot() (*snapshots.Snapshot, error) {
	if m.err != nil {
		return nil, m.err
	}
	snapshot, _, err := m.r.snapshot()
	return snapshot, err
}

// Table returns the table that a folder would hold as name + ".csv", for reading only.
// Those that describe an instant have the present rows, and the others all rows so far.
func (m *InMemory) Table(name string) (Table, error) {
	if m.err != nil {
		return Table{}, m.err
	}
	r := m.r
	kept := r.kept.named(name)
	if kept == nil {
		var names []string
		for _, table := range r.kept {
			names = append(names, table.Name)
		}
		return Table{}, BadInput(fmt.Errorf("the simulation has no table %.60q; it has %v", name, names))
	}
	var err error
	now, earlier := r.sim.Now().User, kept.Rows
	switch name {
	case diagnosticsTable:
		err = r.writeDiagnostics(now)
	case binariesTable:
		err = r.writeBinaries(now)
	case elementsTable:
		err = r.writeElements(now)
	}
	table := *kept
	table.Columns = slices.Clone(kept.Columns)
	kept.truncate(earlier)
	return table, err
}

// Close releases the run's threads and devices.
func (m *InMemory) Close() (err error) {
	r := m.r
	if r.sim != nil {
		err = r.sim.Close()
	}
	if r.env.Backend != nil {
		err = errors.Join(err, r.env.Backend.Close())
	}
	r.env.Backend, m.err = nil, errors.New("the simulation is closed")
	return err
}
