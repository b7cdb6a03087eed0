package runfolder

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

func TestALockHoldsBetweenNodesWithoutTheSystem(t *testing.T) {
	dir := t.TempDir()
	first, err := acquireAs(dir, "node1", time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	// Another node does not see this one's lock.
	if err := unix.Flock(int(first.file.Fd()), unix.LOCK_UN); err != nil {
		t.Fatal(err)
	}
	if _, err := acquireAs(dir, "node2", heartbeat/4); err == nil || !strings.Contains(err.Error(), `in use by another run on "node1"`) {
		t.Fatalf("got %v", err)
	}
	if err := first.Close(); err != nil {
		t.Fatal(err)
	}
	// Only a mark that a dead run has left on another node is watched for a while.
	for _, c := range []struct {
		mark string
		beat time.Duration
	}{{"", time.Hour}, {"node2\n7\n", time.Hour}, {"node1\n7\n", time.Millisecond}} {
		if err := os.WriteFile(filepath.Join(dir, ".lock"), []byte(c.mark), 0o600); err != nil {
			t.Fatal(err)
		}
		next, err := acquireAs(dir, "node2", c.beat)
		if err != nil || next.Close() != nil {
			t.Errorf("after the mark %q: %v", c.mark, err)
		}
	}
}
