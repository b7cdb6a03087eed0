package test

import (
	"bytes"
	"context"
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/cli"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/snapshots"
)

// asProgram makes the test binary behave as firn, for tests that need a process.
const asProgram = "FIRN_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		os.Exit(cli.Main())
	}
	os.Exit(m.Run())
}

// result is what a command line did.
type result struct {
	status         int
	stdout, stderr string
}

func firnWith(ctx context.Context, args ...string) result {
	var stdout, stderr strings.Builder
	status := cli.Execute(ctx, args, &stdout, &stderr)
	return result{status, stdout.String(), stderr.String()}
}

func firn(args ...string) result { return firnWith(context.Background(), args...) }

// expect checks the exit status, and that standard error holds each of the phrases.
func (r result) expect(t *testing.T, status int, phrases ...string) result {
	t.Helper()
	if r.status != status {
		t.Fatalf("exit status %d, want %d:\n%s", r.status, status, r.stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(r.stderr, phrase) {
			t.Errorf("standard error lacks %q:\n%s", phrase, r.stderr)
		}
	}
	return r
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// folder is a run's folder, with the configuration that it is run from.
type folder struct {
	t           *testing.T
	config, dir string
}

func newFolder(t *testing.T, toml string) folder {
	t.Helper()
	root := t.TempDir()
	return folder{t, writeFile(t, filepath.Join(root, "c.toml"), toml), filepath.Join(root, "out")}
}

// withSets turns every argument that is not a flag into a --set.
func withSets(args []string, more []string) []string {
	for _, arg := range more {
		if !strings.HasPrefix(arg, "--") {
			args = append(args, "--set")
		}
		args = append(args, arg)
	}
	return args
}

func (f folder) runArgs(more ...string) []string {
	return withSets([]string{"run", f.config, "--out", f.dir, "--set", "output.report=false"}, more)
}

func (f folder) run(more ...string) result { return firn(f.runArgs(more...)...) }

func (f folder) resume(more ...string) result {
	return firn(withSets([]string{"resume", f.dir}, more)...)
}

// finished runs a configuration to its end.
func finished(t *testing.T, toml string, more ...string) folder {
	t.Helper()
	f := newFolder(t, toml)
	f.run(more...).expect(t, 0)
	return f
}

func (f folder) snapshots() []*snapshots.Snapshot {
	f.t.Helper()
	var all []*snapshots.Snapshot
	for _, path := range runfolder.SnapshotFiles(f.dir) {
		snapshot, err := snapshots.Read(path)
		if err != nil {
			f.t.Fatal(err)
		}
		all = append(all, snapshot)
	}
	return all
}

func (f folder) times() (times []float64) {
	for _, snapshot := range f.snapshots() {
		times = append(times, snapshot.Time)
	}
	return times
}

func (f folder) last() *snapshots.Snapshot {
	all := f.snapshots()
	return all[len(all)-1]
}

func (f folder) summary() *run.Summary {
	f.t.Helper()
	summary, err := run.ReadSummary(f.dir)
	if err != nil {
		f.t.Fatal(err)
	}
	return summary
}

// texts returns a column of one of the run's tables.
func (f folder) texts(table, name string) (column []string) {
	f.t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(readFile(f.t, f.dir, table+".csv"))).ReadAll()
	if err != nil || len(rows) == 0 || !slices.Contains(rows[0], name) {
		f.t.Fatalf("no column %s in %s.csv: %v", name, table, err)
	}
	for _, row := range rows[1:] {
		column = append(column, row[slices.Index(rows[0], name)])
	}
	return column
}

func (f folder) column(table, name string) (column []float64) {
	f.t.Helper()
	for _, text := range f.texts(table, name) {
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			f.t.Fatal(err)
		}
		column = append(column, value)
	}
	return column
}

// results returns the files that must not depend on how a run was carried out.
func (f folder) results() map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(f.dir), ".", func(name string, entry fs.DirEntry, _ error) error {
		varies := slices.Contains([]string{runfolder.ConfigFile, runfolder.SummaryFile, runfolder.ReportFile}, name)
		if entry != nil && !entry.IsDir() && !varies && !strings.HasSuffix(name, ".ckpt") {
			files[name] = string(readFile(f.t, f.dir, name))
		}
		return nil
	})
	return files
}

func (f folder) expectSameAs(want folder) {
	f.t.Helper()
	ours, theirs := f.results(), want.results()
	if len(ours) != len(theirs) || len(ours) == 0 {
		f.t.Errorf("%d files, want %d", len(ours), len(theirs))
	}
	for name, content := range theirs {
		if ours[name] != content {
			f.t.Fatalf("%s differs", name)
		}
	}
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %g", what, got, want, tolerance)
	}
}

func expectEqual[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}
