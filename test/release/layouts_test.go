package release

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/checkpoint"
)

// A record keeps its layout for ever. One that is only read now, from older
// checkpoints, has "retired " before its line, and the stored runs test it.
func TestNoSavedLayoutChanges(t *testing.T) {
	testdata, err := filepath.Abs("testdata")
	must(t, err)
	t.Chdir(t.TempDir())
	var present []string
	for _, c := range storedCases() {
		c.start(t, testdata, c.name(), c.end/2)
		present = append(present, savedLayouts(t, c.name())...)
	}
	checkPromises(t, filepath.Join(testdata, "layouts.txt"), present)
}

func savedLayouts(t *testing.T, dir string) (lines []string) {
	records, _, err := (&checkpoint.Store{Dir: filepath.Join(dir, "checkpoints")}).Load()
	must(t, err)
	var layouts []string
	records.Sync(checkpoint.Layouts, &layouts)
	must(t, records.Err())
	// Methods share the names of their records, so each method has its own lines.
	_, method, _ := strings.Cut(dir, "-")
	for _, line := range layouts {
		if own, ok := strings.CutPrefix(line, "simulation/integrator/"); ok {
			line = fmt.Sprint(method, "/", own)
		}
		lines = append(lines, line)
	}
	return lines
}
