// Package runfolder owns the files of a run. It lets one process write at a time,
// and can rewind the output to a mark, so that a run resumed after a crash has no
// missing or repeated row or snapshot.
package runfolder

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/checkpoint"
	"github.com/firn-nbody/firn/snapshots"
)

// The names of a run's files.
const (
	ConfigFile  = "config.toml"
	SummaryFile = "summary.json"
	ReportFile  = "report.html"
	StopFile    = "STOP"

	snapshotDir   = "snapshots"
	checkpointDir = "checkpoints"
	configHeader  = "# Written by Firn, with every default filled in. To change a run, use firn resume --set.\n\n"
)

// The files that a fit adds to the run of its best model.
const (
	FitFile       = "fit.json"
	ResidualsFile = "residuals.csv"
)

// Folder is a locked run folder.
type Folder struct {
	Dir         string
	Checkpoints checkpoint.Store

	lock      *lock
	snapshots int // written so far
	tables    []*table
}

// Open creates the folder if need be, and locks it until Close.
func Open(dir string) (*Folder, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot create the run's folder: %w", err)
	}
	lock, err := acquire(dir)
	if err != nil {
		return nil, err
	}
	return &Folder{Dir: dir, Checkpoints: checkpoint.Store{Dir: filepath.Join(dir, checkpointDir)}, lock: lock}, nil
}

// Close releases the files and the lock.
func (f *Folder) Close() error {
	f.Checkpoints.Close()
	return errors.Join(f.closeTables(), f.lock.Close())
}

// Path returns the path of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.Dir, name) }

// HasCheckpoint reports whether dir holds a run that can be resumed.
func HasCheckpoint(dir string) bool { return CheckpointsOf(dir).Exists() }

// CheckpointsOf returns the checkpoints of the run in dir, for reading without its lock.
func CheckpointsOf(dir string) *checkpoint.Store {
	return &checkpoint.Store{Dir: filepath.Join(dir, checkpointDir)}
}

// HoldsRun reports whether dir holds a run, or what is left of one.
func HoldsRun(dir string) bool {
	return HasCheckpoint(dir) || len(snapshotFiles(dir, 0)) > 0 ||
		exists(filepath.Join(dir, SummaryFile)) || exists(filepath.Join(dir, "diagnostics.csv"))
}

// StopRequested reports whether dir holds a STOP file.
func StopRequested(dir string) bool { return exists(filepath.Join(dir, StopFile)) }

// HoldsSnapshot reports whether file is one of the snapshots that Clear deletes from dir.
func HoldsSnapshot(dir, file string) bool {
	wanted, err := os.Stat(file)
	return err == nil && slices.ContainsFunc(snapshotFiles(dir, 0), func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, wanted)
	})
}

// Clear deletes a run's checkpoints, snapshots, summary and report, and the
// other named files. It leaves everything else.
func (f *Folder) Clear(names ...string) error {
	// Checkpoints go first, so that an interrupted Clear leaves nothing to resume.
	if err := f.Checkpoints.Clear(); err != nil {
		return err
	}
	return errors.Join(removeAll(snapshotFiles(f.Dir, 0)), f.Remove(append(names, SummaryFile, ReportFile, StopFile)...))
}

// Remove deletes those of the named files that exist.
func (f *Folder) Remove(names ...string) error {
	var paths []string
	for _, name := range names {
		paths = append(paths, f.Path(filepath.Base(name)))
	}
	return removeAll(paths)
}

// Prepare creates the subfolders, and deletes what a killed process left half written.
func (f *Folder) Prepare() error {
	for _, dir := range []string{f.Dir, f.Path(snapshotDir), f.Checkpoints.Dir} {
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		if err := atomicfile.RemoveLeftovers(dir); err != nil {
			return err
		}
	}
	return nil
}

// WriteConfig writes config.toml. One that Firn did not write is kept under the
// name that it returns.
func (f *Folder) WriteConfig(text []byte) (kept string, err error) {
	path := f.Path(ConfigFile)
	if old, err := os.ReadFile(path); err == nil && !bytes.HasPrefix(old, []byte(configHeader[:len("# Written by Firn")])) {
		if kept, err = setAside(path, "original"); err != nil {
			return "", err
		}
	}
	return kept, atomicfile.WriteBytes(path, append([]byte(configHeader), text...))
}

// WriteSnapshot writes the next snapshot, in the format with that extension.
func (f *Folder) WriteSnapshot(snapshot *snapshots.Snapshot, format string) error {
	err := snapshot.Write(filepath.Join(f.Dir, snapshotDir, fmt.Sprintf("%06d.%s", f.snapshots, format)))
	if err == nil {
		f.snapshots++
	}
	return err
}

// SnapshotFiles lists the snapshots of the run in dir, in order.
func SnapshotFiles(dir string) []string {
	paths := snapshotFiles(dir, 0)
	slices.SortStableFunc(paths, func(a, b string) int { return len(a) - len(b) }) // past 999999
	return paths
}

// snapshotFiles lists the snapshots in dir from a number onwards.
func snapshotFiles(dir string, from int) []string {
	pattern := regexp.MustCompile(`^(\d{6,})\.(npz|txt|csv|hdf5)$`)
	entries, _ := os.ReadDir(filepath.Join(dir, snapshotDir)) // no folder, no snapshots
	var paths []string
	for _, entry := range entries {
		if match := pattern.FindStringSubmatch(entry.Name()); match != nil {
			if number, _ := strconv.Atoi(match[1]); number >= from {
				paths = append(paths, filepath.Join(dir, snapshotDir, entry.Name()))
			}
		}
	}
	return paths
}

// setAside renames a file to an unused name with the suffix.
func setAside(path, suffix string) (string, error) {
	kept := path + "." + suffix
	for i := 2; exists(kept); i++ {
		kept = fmt.Sprintf("%s.%s%d", path, suffix, i)
	}
	return kept, os.Rename(path, kept)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func removeAll(paths []string) error {
	for _, path := range paths {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
