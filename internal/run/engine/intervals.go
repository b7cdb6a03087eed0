package engine

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Limits on the intervals in one run.
const (
	MaxSnapshots = 1_000_000
	MaxIntervals = 100_000_000 // of diagnostics, escaper searches or error checks
)

// manyBodies is the size from which a system is treated as a cluster.
const manyBodies = 64

// fillIntervals chooses the intervals that the user left open. They are powers of
// two in natural units, at which block steps meet.
func (p *Plan) fillIntervals(setup *method.Setup) {
	cfg := p.Config
	scales := setup.Scales()
	span := math.Abs(p.span)
	if span == 0 {
		span = scales.Time
	}
	crossing := method.FloorPowerOfTwo(2 * scales.Time)
	rows := method.FloorPowerOfTwo(span / 512)
	if setup.Particles.Len() >= manyBodies {
		// Measuring a cluster costs as much as many steps.
		rows = max(rows, min(2*crossing, method.FloorPowerOfTwo(span/4)))
	}
	frames := max(rows, method.FloorPowerOfTwo(span/64))
	// Beside an interval that the user gave, the other is a power of two times
	// it, so that every snapshot has its row.
	out := &cfg.Output
	if given := out.SnapshotEvery; given != nil {
		setting.Default(&out.DiagnosticsEvery, *given/max(1, method.FloorPowerOfTwo(*given*p.Clock.factor/rows)))
	} else if given := out.DiagnosticsEvery; given != nil {
		out.SnapshotEvery = new(*given * max(1, method.FloorPowerOfTwo(2*frames/(*given*p.Clock.factor)*(1-0x1p-40))))
	}
	fill := func(key **float64, natural float64) { setting.Default(key, p.Clock.user(natural)) }
	fill(&out.DiagnosticsEvery, rows)
	fill(&out.SnapshotEvery, frames)
	checks := max(crossing, method.FloorPowerOfTwo(span/0x1p16))
	if cfg.Escapers != nil {
		fill(&cfg.Escapers.Every, checks)
	}
	if cfg.ErrorControl != nil {
		fill(&cfg.ErrorControl.Every, checks)
	}
}

// checkIntervals refuses intervals that are too many, or too short to advance the time.
func checkIntervals(cfg *config.Config) error {
	start, end := *cfg.Time.Start, cfg.Time.End
	check := func(key string, every *float64, limit float64) error {
		if count := math.Abs(end-start) / *every; !(count <= limit) {
			return setting.Bad(key, "gives %.3g intervals between t = %g and %g; the limit is %.0f", count, start, end, limit)
		}
		if *every < 0x1p-46*max(math.Abs(start), math.Abs(end)) && end != start {
			return setting.Bad(key, "is too short to advance a time of %g: %g", end, *every)
		}
		return nil
	}
	err := check("output.snapshot_every", cfg.Output.SnapshotEvery, MaxSnapshots)
	if err == nil {
		err = check("output.diagnostics_every", cfg.Output.DiagnosticsEvery, MaxIntervals)
	}
	if err == nil && cfg.Escapers != nil {
		err = check("escapers.every", cfg.Escapers.Every, MaxIntervals)
	}
	if err == nil && cfg.ErrorControl != nil {
		err = check("error_control.every", cfg.ErrorControl.Every, MaxIntervals)
	}
	return err
}
