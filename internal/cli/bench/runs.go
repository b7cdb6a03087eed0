package bench

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Case is the summary of one run, and its cost.
type Case struct {
	Name               string  `json:"case"`
	SecondsPerTimeUnit float64 `json:"seconds_per_time_unit"` // of integration, start-up included
	*run.Summary
}

// Runs runs configurations one after another in a temporary folder. It checks
// them all before it starts the first.
func Runs(ctx context.Context, paths, assignments []string, warnings io.Writer) ([]Case, error) {
	configs := make([]*config.Config, len(paths))
	for k, path := range paths {
		var err error
		if configs[k], err = config.Load(path, assignments...); err != nil {
			return nil, run.BadInput(err)
		}
	}
	dir, err := os.MkdirTemp("", "firn-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	var cases []Case
	for k, cfg := range configs {
		cfg.Output.Dir = dir
		summary, err := run.Start(ctx, cfg, run.Options{Force: true, Warnings: warnings})
		if err != nil {
			return nil, err
		}
		c := Case{Name: strings.TrimSuffix(filepath.Base(paths[k]), ".toml"), Summary: summary}
		if span := math.Abs(summary.Time - summary.Start); span > 0 {
			c.SecondsPerTimeUnit = summary.IntegrationSeconds / span
		}
		cases = append(cases, c)
	}
	return cases, nil
}
