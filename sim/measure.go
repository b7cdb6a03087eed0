package sim

import (
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Particles returns a copy of the bodies in the order of their IDs, or nil once
// the simulation has failed or been closed.
func (s *Simulation) Particles() *nbody.Particles {
	if s.run.Err() != nil {
		return nil
	}
	return particles.InIDOrder(s.run.Engine().Particles().Clone())
}

// Snapshot returns a copy of what a run's snapshot would hold now: the bodies in the
// order of their IDs, the time, the units, and the attributes as Extra.
func (s *Simulation) Snapshot() (*snapshots.Snapshot, error) {
	snapshot, err := s.run.Snapshot()
	if err != nil {
		return nil, err
	}
	snapshot.Particles = snapshot.Particles.Clone()
	for i := range snapshot.Extra {
		snapshot.Extra[i].Data = slices.Clone(snapshot.Extra[i].Data)
	}
	return snapshot, nil
}

// Energy returns the total energy, and the size of its change since the start
// relative to its initial value. What edits, escapers and mergers took away is not
// counted as change. With forces that conserve nothing, the change is NaN.
func (s *Simulation) Energy() (total, relativeError float64, err error) {
	row, err := s.Diagnostics()
	return row["energy"], row["energy_error"], err
}

// Diagnostics returns the row that diagnostics.csv would get now, by column.
func (s *Simulation) Diagnostics() (map[string]float64, error) {
	table, err := s.run.Table("diagnostics")
	if err != nil {
		return nil, err
	}
	row := map[string]float64{}
	for _, column := range table.Columns {
		row[column.Name] = column.Number(0)
	}
	return row, nil
}

// Binary is a bound pair, as in binaries.csv.
type Binary struct {
	IDs                                 [2]int64
	Masses                              [2]float64
	SemiMajorAxis, Eccentricity, Period float64
	Energy                              float64 // of the relative orbit
	Hard                                bool
}

// Binaries returns the bound pairs at the present time.
func (s *Simulation) Binaries() ([]Binary, error) {
	table, err := s.run.Table("binaries")
	if err != nil {
		return nil, err
	}
	binaries := make([]Binary, table.Rows)
	for i := range binaries {
		value := func(column string) float64 { return table.Column(column).Number(i) }
		binaries[i] = Binary{
			IDs:           [2]int64{table.Column("id1").Ints[i], table.Column("id2").Ints[i]},
			Masses:        [2]float64{value("mass1"), value("mass2")},
			SemiMajorAxis: value("a"), Eccentricity: value("e"), Period: value("period"),
			Energy: value("energy"), Hard: value("hard") == 1,
		}
	}
	return binaries, nil
}

// Event is a row of events.csv.
type Event struct {
	Time   float64
	Name   string // such as "escape" or "merger"
	IDs    []int64
	Detail string // key=value pairs
}

// Events returns all events since the start. Those of an interval that error control
// has repeated are withdrawn.
func (s *Simulation) Events() ([]Event, error) {
	table, err := s.run.Table("events")
	if err != nil {
		return nil, err
	}
	events := make([]Event, table.Rows)
	for i := range events {
		events[i] = Event{Time: table.Column("time").Number(i), Name: table.Column("event").Texts[i], Detail: table.Column("detail").Texts[i]}
		for word := range strings.FieldsSeq(table.Column("ids").Texts[i]) {
			id, err := strconv.ParseInt(word, 10, 64)
			if err != nil {
				return nil, err
			}
			events[i].IDs = append(events[i].IDs, id)
		}
	}
	return events, nil
}
