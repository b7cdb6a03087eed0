package run

import (
	"math"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/run/engine"
)

// record is what a checkpoint holds beside the configuration and the simulation.
type record struct {
	Given    string // the configuration before the defaults that depend on the bodies
	OwnField bool   // a Go program added a field
	InitialN int
	Archive  string // the file that the method left at the end

	Output output
	Anchor output // Output at the moment to which error control may go back

	Setup, Writing, Wall time.Duration
}

// output is how far the files have come.
type output struct {
	Mark                  runfolder.Mark
	Begun, Finished       bool
	LastSnapshot, LastRow engine.Instant
	NextSnapshot, NextRow engine.Instant

	// The last row of diagnostics.csv, and the largest errors so far.
	Energy, Error, ClusterError float64
	BulkError, TracerError      float64
	WorstError, WorstWarned     float64
}

func (r *record) sync(c *state.Codec) {
	c = c.Within("run")
	c.Sync("given", &r.Given)
	c.Sync("own field", &r.OwnField)
	c.Sync("initial n", &r.InitialN)
	c.Sync("archive", &r.Archive)
	state.SyncAs[outputRecord](c, "output", &r.Output)
	state.SyncAs[outputRecord](c, "anchor", &r.Anchor)
	if c.Holds("output errors") {
		state.SyncAs[errorsRecord](c, "output errors", &r.Output)
		state.SyncAs[errorsRecord](c, "anchor errors", &r.Anchor)
	} else {
		r.Output.TracerError = math.NaN()
	}
	c.Sync("setup", &r.Setup)
	c.Sync("writing", &r.Writing)
	c.Sync("wall", &r.Wall)
}

// checkpoint saves the run once the output that it refers to is on the disk.
func (r *runner) checkpoint() (err error) {
	defer r.timeWriting(time.Now(), r.sim.Analysis)
	if r.Output.Mark, err = r.folder.Commit(); err != nil {
		return err
	}
	return r.save()
}

func (r *runner) save() error {
	r.Wall = r.wallBefore + time.Since(r.began)
	err := r.folder.Checkpoints.Save(func(c *state.Codec) {
		c.Sync("config", new(string(r.sim.Config.Encode())))
		r.sync(c)
		r.sim.Save(c.Within("simulation"))
	})
	r.saved = time.Now()
	return err
}

// timeWriting counts the time since began, less the analysis done meanwhile.
func (r *runner) timeWriting(began time.Time, analysisBefore time.Duration) {
	r.Writing += time.Since(began) - (r.sim.Analysis - analysisBefore)
}

func (r *runner) setAnchor() (err error) {
	r.Output.Mark, err = r.folder.Flush()
	r.Anchor = r.Output
	return err
}

// goBack takes the output back to the anchor, when error control has done so
// with the simulation. Neither checkpoint may refer to what is then deleted.
func (r *runner) goBack() error {
	if _, err := r.folder.Commit(); err != nil {
		return err
	}
	r.Output = r.Anchor
	for range 2 {
		if err := r.save(); err != nil {
			return err
		}
	}
	return r.rewind()
}

// rewind deletes whatever was written after the record.
func (r *runner) rewind() error {
	warnings, err := r.folder.Rewind(r.Output.Mark)
	for _, warning := range warnings {
		r.console.warn("%s", warning)
	}
	return err
}

// earlierFiles lists the tables and archive of the run that a folder holds.
func earlierFiles(folder *runfolder.Folder) []string {
	names := []string{diagnosticsTable + ".csv", binariesTable + ".csv", elementsTable + ".csv", "events.csv", runfolder.FitFile, runfolder.ResidualsFile}
	records, _, err := folder.Checkpoints.Load()
	if err != nil {
		return names
	}
	var old record
	if old.sync(records); old.Archive != "" {
		names = append(names, old.Archive)
	}
	for _, table := range old.Output.Mark.Tables {
		names = append(names, table.Name+".csv")
	}
	return names
}
