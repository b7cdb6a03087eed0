package batch

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/run"
)

// The statuses of a member, beside those of a run's summary.
const (
	statusPending    = "pending"    // not begun
	statusUnfinished = "unfinished" // under way, killed, or run with other settings
)

const recordFile = ".member.json"

// record ties a member's folder to the settings that it was last run with.
type record struct {
	Fingerprint string `json:"fingerprint"`
	Failure     string `json:"failure,omitempty"` // one that left no summary
}

// outcome is what a member's folder says of it.
type outcome struct {
	status, reason string
	summary        *run.Summary // nil unless it is of these settings
}

func (e *Ensemble) writeRecord(m Member, r record) error {
	text, err := json.Marshal(r)
	if err == nil {
		err = os.MkdirAll(e.folder(m), 0o777)
	}
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(e.folder(m), recordFile), text)
}

func (e *Ensemble) outcomeOf(m Member) outcome {
	var r record
	dir := e.folder(m)
	text, err := os.ReadFile(filepath.Join(dir, recordFile))
	if err == nil && json.Unmarshal(text, &r) == nil && r.Fingerprint == m.fingerprint {
		if r.Failure != "" {
			return outcome{status: run.StatusFailed, reason: r.Failure}
		}
		if summary, err := run.ReadSummary(dir); err == nil {
			return outcome{summary.Status, summary.Reason, summary}
		}
	}
	if runfolder.HoldsRun(dir) {
		return outcome{status: statusUnfinished}
	}
	return outcome{status: statusPending}
}

// Status returns finished, stopped, failed, unfinished or pending.
func (e *Ensemble) Status(m Member) string { return e.outcomeOf(m).status }
