// Package report turns a run's folder into one self-contained HTML page, and
// into pictures. It only reads what the run has written so far, so it also
// serves a run in progress.
package report

import (
	"path/filepath"
	"slices"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/files/runfolder"
)

// figureDir is the folder, inside a run's, that Export fills.
const figureDir = "figures"

// Report is what there is to show of one run.
type Report struct {
	// Warnings names the files that could not be read. The page lists them too.
	Warnings []string

	run     *run
	figures []figure
}

// figure is a chart with the name of its file and a sentence on how to read it.
type figure struct {
	name, caption string
	chart.Chart
}

// Write reads the run in dir, writes its page there and returns the page's path.
func Write(dir string) (string, error) {
	r, err := Read(dir)
	if err != nil {
		return "", err
	}
	return r.WritePage()
}

// Read gathers the report of the run in dir. It needs config.toml, and makes do
// without any other file.
func Read(dir string) (*Report, error) {
	run, err := readRun(dir)
	if err != nil {
		return nil, err
	}
	figures := slices.Concat(run.energyFigures(), run.clusterFigures(), run.starFigures(), run.holeFigures(), run.orbitFigures(), run.transitFigures(), run.timeFigures())
	figures = slices.DeleteFunc(figures, func(f figure) bool { return f.Empty() })
	return &Report{Warnings: run.warnings, run: run, figures: figures}, nil
}

// WritePage writes report.html and returns its path.
func (r *Report) WritePage() (string, error) {
	path := filepath.Join(r.run.dir, runfolder.ReportFile)
	return path, atomicfile.Write(path, r.render)
}

// Export writes every figure in each of the formats, which are those of
// chart.Formats, and returns the paths written.
func (r *Report) Export(formats ...string) ([]string, error) {
	var paths []string
	for _, format := range formats {
		for _, f := range r.figures {
			path := filepath.Join(r.run.dir, figureDir, f.name+"."+format)
			if err := f.Save(path); err != nil {
				return paths, err
			}
			paths = append(paths, path)
		}
	}
	return paths, nil
}
