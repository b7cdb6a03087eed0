package test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/firn-nbody/firn/configs"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
)

// TestExamples runs the start of each example as firn init prints it, away from
// the repository. Those of other commands are run by those commands' tests.
func TestExamples(t *testing.T) {
	for _, name := range configs.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t, firn("init", name).expect(t, 0).stdout)
			document, err := tomlkeys.ReadFile(f.config)
			if err != nil {
				t.Fatal(err)
			}
			if document.Has("batch") {
				f.run().expect(t, 2, "is a table for the command")
				return
			}
			cfg, err := config.Bind(document)
			if err != nil {
				t.Fatal(err)
			}
			start := 0.0
			if cfg.Time.Start != nil {
				start = *cfg.Time.Start
			}
			span := (cfg.Time.End - start) / 8192
			f.run(fmt.Sprint("time.end=", start+span), fmt.Sprint("output.snapshot_every=", 2*max(span, -span)),
				fmt.Sprint("output.diagnostics_every=", 2*max(span, -span))).expect(t, 0)
			expectEqual(t, "times", f.times(), []float64{start, start + span})
			if e := f.summary().EnergyError; e != nil {
				expectNear(t, "the energy error", *e, 0, 1e-5)
			}
		})
	}
}

func TestBenchmarkConfigurationsAreValid(t *testing.T) {
	paths, _ := filepath.Glob("../configs/bench/*.toml")
	for _, path := range paths {
		if _, err := config.Load(path); err != nil {
			t.Error(err)
		}
	}
	if len(paths) == 0 {
		t.Error("there are none")
	}
}
