package run

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"time"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/internal/run/report"
)

// The values of Summary.Status.
const (
	StatusFinished = "finished"
	StatusStopped  = "stopped"
	StatusFailed   = "failed"
)

// Summary is the content of summary.json. Energies are those of the last row of
// diagnostics.csv, and times add up over all the processes of a run.
type Summary struct {
	Status   string `json:"status"`
	Reason   string `json:"reason,omitempty"`  // of a stop, a failure or an early end
	Warning  string `json:"warning,omitempty"` // that the energy error is large
	Version  string `json:"version"`
	Method   string `json:"method"`
	Backend  string `json:"backend"`
	Hardware string `json:"hardware"`
	Threads  int    `json:"threads"`
	Units    string `json:"units"`

	N        int     `json:"n"`
	InitialN int     `json:"initial_n"`
	Start    float64 `json:"start"`
	Time     float64 `json:"time"`

	// The errors are nil when nothing is conserved.
	Energy             float64  `json:"energy"`
	EnergyError        *float64 `json:"energy_error"`
	ClusterEnergyError *float64 `json:"cluster_energy_error"`
	MaxEnergyError     *float64 `json:"max_energy_error"`
	BulkEnergyError    *float64 `json:"bulk_energy_error"`
	TracerError        *float64 `json:"tracer_error"`

	IntegrationSeconds float64 `json:"integration_seconds"`
	DiagnosticsSeconds float64 `json:"diagnostics_seconds"`
	OutputSeconds      float64 `json:"output_seconds"`
	SetupSeconds       float64 `json:"setup_seconds"`
	WallSeconds        float64 `json:"wall_seconds"`

	PairInteractions int64            `json:"pair_interactions"`
	Counts           map[string]int64 `json:"counts"`

	// EnergyRemoved divides the column energy_removed among its causes.
	EnergyRemoved map[string]float64 `json:"energy_removed,omitempty"`
	Radiated      *engine.Radiated   `json:"radiated,omitempty"`

	Dir    string `json:"-"`
	Report string `json:"-"` // the page's path, if one was written
}

// ReadSummary reads the summary in a run's folder. A run under way has none.
func ReadSummary(dir string) (*Summary, error) {
	text, err := os.ReadFile(filepath.Join(dir, runfolder.SummaryFile))
	if err != nil {
		return nil, err
	}
	summary := &Summary{Dir: dir}
	if err := json.Unmarshal(text, summary); err != nil {
		return nil, fmt.Errorf("%s: %w", filepath.Join(dir, runfolder.SummaryFile), err)
	}
	return summary, nil
}

// Version returns the module's version as the Go tools recorded it.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// conclude writes the summary of a run that has ended with err, and its report.
func (r *runner) conclude(err error) (*Summary, error) {
	summary := r.summarise()
	if stopped, ok := errors.AsType[*Stopped](err); ok {
		summary.Status, summary.Reason = StatusStopped, stopped.Cause.Error()
	} else if err != nil {
		summary.Status, summary.Reason = StatusFailed, err.Error()
		_, _ = r.folder.Flush() // the rows that lead up to the failure, if the disk takes them
		err = fmt.Errorf("%w\nThe last good checkpoint is kept for firn resume %s, which takes --set", err, r.folder.Dir)
	}
	if size, _ := r.Output.largestError(); size > r.sim.Config.Output.EnergyWarning {
		summary.Warning = "large energy error"
	}
	text, problem := json.MarshalIndent(summary, "", "  ")
	if problem == nil {
		problem = atomicfile.WriteBytes(r.folder.Path(runfolder.SummaryFile), append(text, '\n'))
	}
	// A stopped run may have only seconds left to live.
	if problem == nil && summary.Status != StatusStopped && r.Output.Begun && r.sim.Config.Output.Report {
		summary.Report = r.writeReport()
	}
	if err == nil && summary.Warning != "" {
		r.console.warn("THE RUN ENDS WITH A LARGE ENERGY ERROR: %s", r.energyComplaint())
	}
	return summary, cmp.Or(err, problem)
}

// writeReport returns the page's path. The results are whole without it.
func (r *runner) writeReport() string {
	_ = r.sim.Close() // the report needs its memory
	path, err := report.Write(r.folder.Dir)
	if err != nil {
		r.console.warn("no report was written: %v", err)
		return ""
	}
	return path
}

func (r *runner) summarise() *Summary {
	cfg, hardware, counts := r.sim.Config, r.env.Backend.Describe(), r.sim.Counts()
	pairs := counts[engine.PairInteractions]
	delete(counts, engine.PairInteractions)
	reached := r.sim.Reached()
	if r.Output.Finished {
		reached = r.Output.LastRow
	}
	accounts := map[string]float64{}
	for _, account := range r.sim.Accounts() {
		accounts[account.Name] = account.Removed
	}
	return &Summary{
		Status: StatusFinished, Reason: r.sim.Halt(), Version: Version(), Method: cfg.Method.Name,
		Backend: hardware.Name, Hardware: hardware.Detail, Threads: hardware.Threads, Units: cfg.Units.System,
		N: r.sim.Len(), InitialN: r.InitialN, Start: *cfg.Time.Start, Time: reached.User,
		Energy: r.Output.Energy, EnergyError: finite(r.Output.Error),
		ClusterEnergyError: finite(r.Output.ClusterError), MaxEnergyError: finite(r.Output.WorstError),
		BulkEnergyError: finite(r.Output.BulkError), TracerError: finite(r.Output.TracerError),
		IntegrationSeconds: r.sim.Integration.Seconds(), DiagnosticsSeconds: r.sim.Analysis.Seconds(),
		OutputSeconds: r.Writing.Seconds(), SetupSeconds: r.Setup.Seconds(),
		WallSeconds:      (r.wallBefore + time.Since(r.began)).Seconds(),
		PairInteractions: pairs, Counts: counts, EnergyRemoved: accounts, Radiated: r.sim.Radiated(), Dir: r.folder.Dir,
	}
}

// finite returns nil for what JSON cannot hold.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}
