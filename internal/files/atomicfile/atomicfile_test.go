package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectFolder(t *testing.T, path, content string, files int) {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(data) != content || len(entries) != files {
		t.Errorf("got %q among %d files, want %q among %d", data, len(entries), content, files)
	}
}

func TestFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.txt")
	must(t, WriteBytes(path, []byte("old")))
	failure := errors.New("no space")
	err := Write(path, func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		expectFolder(t, path, "old", 2)
		return failure
	})
	if !errors.Is(err, failure) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
	expectFolder(t, path, "old", 1)
}

func TestReplacingKeepsLinkAndMode(t *testing.T) {
	path, link := filepath.Join(t.TempDir(), "a.txt"), filepath.Join(t.TempDir(), "link")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, os.Symlink(path, link))
	must(t, WriteBytes(link, []byte("new")))
	expectFolder(t, path, "new", 1)
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode became %v", info.Mode())
	}
}

func TestErrorsNameTheRealPath(t *testing.T) {
	for _, path := range []string{filepath.Join(t.TempDir(), "absent", "a.txt"), t.TempDir()} {
		err := WriteBytes(path, nil)
		if err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), temporarySuffix) {
			t.Errorf("%s: got %v", path, err)
		}
	}
}

func TestRemoveLeftovers(t *testing.T) {
	dir := t.TempDir()
	must(t, WriteBytes(filepath.Join(dir, "a.txt"), []byte("kept")))
	must(t, os.WriteFile(filepath.Join(dir, ".1"+temporarySuffix), nil, 0o600))
	must(t, RemoveLeftovers(dir))
	expectFolder(t, filepath.Join(dir, "a.txt"), "kept", 1)
}
