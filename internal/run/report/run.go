package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// run is a folder's contents, thinned to what a page can show.
type run struct {
	dir         string
	config      *config.Config
	configText  string
	units       nbody.Units
	summary     summary
	diagnostics *table
	film        film
	warnings    []string
}

// summary is the part of summary.json that the page shows.
type summary struct {
	Status      string  `json:"status"`
	Reason      string  `json:"reason"`
	Backend     string  `json:"backend"`
	Setup       float64 `json:"setup_seconds"`
	Integration float64 `json:"integration_seconds"`
	Diagnostics float64 `json:"diagnostics_seconds"`
	Output      float64 `json:"output_seconds"`
	Wall        float64 `json:"wall_seconds"`
}

const maxTextBytes = 1 << 28

func readRun(dir string) (*run, error) {
	r := &run{dir: dir}
	text, err := textfile.ReadFile(r.path(runfolder.ConfigFile), maxTextBytes)
	if err != nil {
		return nil, fmt.Errorf("%s is not a run's folder: %w", dir, err)
	}
	if r.config, err = config.Load(r.path(runfolder.ConfigFile)); err != nil {
		return nil, err
	}
	r.configText, r.units = string(text), r.config.UnitSystem()
	r.warn(r.readSummary())
	r.diagnostics = r.readTable("diagnostics.csv")
	r.readFilm()
	return r, nil
}

func (r *run) path(name string) string { return filepath.Join(r.dir, name) }

// warn notes a file that could not be read. One that is absent is no fault.
func (r *run) warn(err error) {
	const most = 10
	if err != nil && !errors.Is(err, fs.ErrNotExist) && len(r.warnings) < most {
		r.warnings = append(r.warnings, clip(err.Error(), 500))
	}
}

func (r *run) readSummary() error {
	text, err := os.ReadFile(r.path(runfolder.SummaryFile))
	if err == nil {
		err = json.Unmarshal(text, &r.summary)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", runfolder.SummaryFile, err)
	}
	return nil
}

// inField reports whether an external field acts, which may be a Go program's own.
func (r *run) inField() bool {
	external := r.diagnostics.last("external")
	return r.config.Field != nil || external < 0 || external > 0
}

// nameOf returns a listed body's name, or else its ID.
func (r *run) nameOf(id int64) string {
	for place, body := range r.config.IC.Bodies {
		if body.Name != nil && (body.ID == nil && int64(place) == id || body.ID != nil && *body.ID == id) {
			return clip(*body.Name, 40)
		}
	}
	return fmt.Sprint("ID ", id)
}

// labelled adds a unit to a label, where the units have names.
func labelled(label, unit string) string {
	if unit == "" {
		return label
	}
	return label + " (" + unit + ")"
}

func clip(text string, limit int) string {
	count := 0
	for at := range text {
		if count++; count > limit {
			return text[:at] + "…"
		}
	}
	return text
}

func withUnit(value float64, digits int, unit string) string {
	return strings.TrimSpace(fmt.Sprintf("%.*g %s", digits, value, unit))
}
