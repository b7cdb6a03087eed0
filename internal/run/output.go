package run

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/snapshots"
)

const (
	diagnosticsTable = "diagnostics"
	binariesTable    = "binaries"
	elementsTable    = "elements"
)

// tables lists the CSV files of a run under cfg.
func (r *runner) tables(cfg *config.Config) []method.Table {
	tables := []method.Table{
		{Name: diagnosticsTable, Columns: slices.Concat(
			[]string{"n", "energy", "energy_error", "cluster_energy_error", "energy_removed"}, analysis.Columns(), []string{"bulk_energy_error", "tracer_error"},
			r.sim.StellarColumns(),
		)},
		{Name: binariesTable, Columns: []string{"id1", "id2", "a", "e", "mass1", "mass2", "period", "energy", "hard"}},
		method.EventTable(),
	}
	if cfg.Output.Elements != "none" {
		tables = append(tables, method.Table{
			Name: elementsTable, Columns: []string{"id", "a", "e", "inclination", "node", "periapsis", "mean_anomaly", "period"},
		})
	}
	return append(tables, r.methodTables()...)
}

func (r *runner) methodTables() []method.Table {
	if recorder, ok := r.sim.Integrator().(method.Recorder); ok {
		return recorder.Tables()
	}
	return nil
}

// checkOutput refuses output that could not be written as asked.
func (r *runner) checkOutput(cfg *config.Config) error {
	if cfg.Output.Elements != "none" && slices.ContainsFunc(r.methodTables(), func(t method.Table) bool { return t.Name == elementsTable }) {
		return cfg.Locate(setting.Bad("output.elements", "cannot be set, because method %s writes elements.csv itself here", cfg.Method.Name))
	}
	return nil
}

func (r *runner) declareTables() error {
	for _, table := range r.tables(r.sim.Config) {
		if err := r.folder.Table(table.Name, append([]string{"time"}, table.Columns...)); err != nil {
			return err
		}
	}
	return nil
}

// appendRow adds a row to a table of the folder, or of a run in memory.
func (r *runner) appendRow(table string, values ...any) error {
	if r.folder == nil {
		return r.kept.appendRow(table, values)
	}
	return r.folder.Append(table, values...)
}

func (r *runner) writeRows(rows []method.Row) error {
	for _, row := range rows {
		t := r.sim.Clock.AtNatural(row.Time)
		if now := r.sim.Now(); row.Time == now.Natural {
			t = now
		}
		if row.Table == method.EventTable().Name && row.Values[0] == engine.TracerLost {
			tracer, body, _ := strings.Cut(fmt.Sprint(row.Values[1]), " ")
			r.console.warn("the tracer with ID %s was removed at t = %.9g: it came too close to ID %s for method %s to follow it",
				tracer, t.User, body, r.sim.Config.Method.Name)
		}
		if err := r.appendRow(row.Table, append([]any{t.User}, row.Values...)...); err != nil {
			return err
		}
	}
	return nil
}

// writeOutput writes what is due at t, where the simulation has arrived.
func (r *runner) writeOutput(t engine.Instant, last bool) error {
	defer r.timeWriting(time.Now(), r.sim.Analysis)
	clock, out, keys := r.sim.Clock, &r.Output, r.sim.Config.Output
	// An orbit may end, or a resumed run be cut short, just where it was last written.
	if (last || !clock.Before(t, out.NextRow)) && (!out.Begun || clock.Before(out.LastRow, t)) {
		if err := r.writeDiagnostics(t.User); err != nil {
			return err
		}
		out.LastRow, out.NextRow = t, clock.Next(t, *keys.DiagnosticsEvery)
	}
	if (last || !clock.Before(t, out.NextSnapshot)) && (!out.Begun || clock.Before(out.LastSnapshot, t)) {
		if err := cmp.Or(r.writeBinaries(t.User), r.writeElements(t.User), r.writeSnapshot(t.User)); err != nil {
			return err
		}
		out.LastSnapshot, out.NextSnapshot = t, clock.Next(t, *keys.SnapshotEvery)
	}
	if last {
		if err := r.writeArchive(); err != nil {
			return err
		}
	}
	out.Begun, out.Finished = true, last
	_, err := r.folder.Flush()
	return err
}

func (r *runner) writeDiagnostics(t float64) error {
	m, err := r.sim.Measure()
	if err != nil {
		return err
	}
	if !r.Output.Begun && !r.described {
		r.described = true
		r.describeStart(m)
	}
	energy := m.Reported()
	r.Output.Energy, r.Output.Error, r.Output.ClusterError = energy, m.Error, m.ClusterError
	r.Output.BulkError, r.Output.TracerError = m.BulkError, m.TracerError
	r.watchEnergy(t)
	row := []any{t, r.sim.Len(), energy, m.Error, m.ClusterError, m.Removed}
	for _, value := range m.Values(r.sim.Units) {
		row = append(row, value)
	}
	row = append(row, m.BulkError, m.TracerError)
	for _, value := range r.sim.StellarCensus() {
		row = append(row, value)
	}
	return r.appendRow(diagnosticsTable, row...)
}

// describeStart logs the initial state, and warns when it suggests wrong units.
func (r *runner) describeStart(m *engine.Measurement) {
	ratio, cfg := m.VirialRatio(), r.sim.Config
	r.console.note("initial virial ratio %.4f, energy %.9g", ratio, m.Energy)
	// A cold start is deliberate, and a few bodies may be on any orbit.
	if !cfg.IC.Generated() && r.sim.Len() >= 8 && ratio != 0 && (ratio < 0.05 || ratio > 2) {
		r.console.warn("the initial virial ratio is %.3g, where equilibrium has 0.5; are the initial conditions in %s units (G = %.6g)? "+
			"They are used as given: set units.system or units.G if not", ratio, cfg.Units.System, r.sim.Units.G)
	}
}

// watchEnergy warns when the error passes the threshold, and each time it has grown tenfold.
func (r *runner) watchEnergy(t float64) {
	out := &r.Output
	out.WorstError = max(out.WorstError, out.Error)
	if size, _ := out.largestError(); size > max(r.sim.Config.Output.EnergyWarning, 10*out.WorstWarned) {
		out.WorstWarned = size
		r.console.warn("LARGE ENERGY ERROR at t = %.9g: %s", t, r.energyComplaint())
	}
}

// largestError returns the largest of the last row's errors that do not depend on the frame, and its scale.
func (o *output) largestError() (size float64, of string) {
	size, of = o.ClusterError, "the cluster's own energy"
	if o.ClusterError < 2*o.Error && o.Error < 2*o.ClusterError {
		of = "the initial energy"
	}
	if o.BulkError > size {
		size, of = o.BulkError, "the energy of the cluster's orbit"
	}
	if o.TracerError > size {
		size, of = o.TracerError, "a tracer's energy"
	}
	return size, of
}

func (r *runner) energyComplaint() string {
	size, of := r.Output.largestError()
	return fmt.Sprintf("%.2g of %s; the results may be wrong: %s", size, of, r.sim.Remedy(size))
}

func (r *runner) writeBinaries(t float64) error {
	m, err := r.sim.Measure()
	if err != nil {
		return err
	}
	for _, b := range m.Binaries {
		hard := 0
		if b.Hard {
			hard = 1
		}
		err = cmp.Or(err, r.appendRow(binariesTable, t, b.IDs[0], b.IDs[1], b.SemiMajorAxis, b.Eccentricity,
			b.Masses[0], b.Masses[1], b.Period/r.sim.Units.NaturalTime(), b.Energy, hard))
	}
	return err
}

func (r *runner) writeElements(t float64) (err error) {
	if r.sim.Config.Output.Elements == "none" {
		return nil
	}
	const degrees = 180 / math.Pi
	for _, o := range r.sim.Orbits() {
		err = cmp.Or(err, r.appendRow(elementsTable, t, o.ID, o.SemiMajorAxis, o.Eccentricity,
			o.Inclination*degrees, o.Node*degrees, o.Pericentre*degrees, o.MeanAnomaly*degrees, o.Period))
	}
	return err
}

// snapshot returns the bodies with the method's own arrays, and the name of one of those.
func (r *runner) snapshot() (snapshot *snapshots.Snapshot, annotation string, err error) {
	snapshot = r.sim.Snapshot()
	if annotator, ok := r.sim.Integrator().(method.Annotator); ok {
		arrays, err := annotator.AnnotationsAt(r.sim.Now().Natural)
		if err != nil {
			return nil, "", err
		}
		for _, array := range arrays {
			snapshot.Extra = slices.DeleteFunc(snapshot.Extra, func(old snapshots.Array) bool { return old.Name == array.Name })
			snapshot.Extra, annotation = append(snapshot.Extra, snapshots.Array(array)), array.Name
		}
	}
	return snapshot, annotation, nil
}

func (r *runner) writeSnapshot(t float64) error {
	snapshot, annotation, err := r.snapshot()
	if err != nil {
		return err
	}
	if err := r.markBound(snapshot); err != nil {
		return err
	}
	snapshot.Time = t
	format := r.sim.Config.Output.Format
	if format == "csv" && annotation != "" && !r.Output.Begun {
		r.console.warn("CSV snapshots leave out the array %q; choose another output.format to keep it", annotation)
	}
	return r.folder.WriteSnapshot(snapshot, format)
}

func (r *runner) writeArchive() error {
	archiver, ok := r.sim.Integrator().(method.Archiver)
	if !ok {
		return nil
	}
	name, arrays := archiver.Archive(r.sim.Now().Natural)
	if name == "" {
		return nil
	}
	var members []npz.Array
	for _, array := range arrays {
		members = append(members, npz.Floats(array.Name, array.Data, array.Shape...))
	}
	r.Archive = name + ".npz"
	return npz.WriteFile(r.folder.Path(r.Archive), members...)
}
