package engine

import (
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Limits on the intervals in one run.
const (
	MaxSnapshots = 1_000_000
	MaxIntervals = 100_000_000 // of diagnostics, escaper searches or error checks
)

// manyBodies is the size from which a system is treated as a cluster.
const manyBodies = 64

// fillDefaults chooses the intervals that the user left open. They are powers of
// two in natural units, at which block steps meet.
func (s *Simulation) fillDefaults() {
	cfg, setup := s.Config, s.setup()
	scales := setup.Scales()
	span := math.Abs(s.span)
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
		setting.Default(&out.DiagnosticsEvery, *given/max(1, method.FloorPowerOfTwo(*given*s.Clock.factor/rows)))
	} else if given := out.DiagnosticsEvery; given != nil {
		out.SnapshotEvery = new(*given * max(1, method.FloorPowerOfTwo(2*frames/(*given*s.Clock.factor)*(1-0x1p-40))))
	}
	fill := func(key **float64, natural float64) { setting.Default(key, s.Clock.user(natural)) }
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

// convertTimes returns a copy of a method's options with each time converted.
func convertTimes(options any, convert func(key string, value float64) float64) any {
	converted := tomlkeys.Copy(options)
	tomlkeys.Walk(converted, func(key tomlkeys.Key) {
		if key.Tag.Get("unit") == "time" && key.Value.CanFloat() {
			key.Value.SetFloat(convert(key.Name, key.Value.Float()))
		}
	})
	return converted
}

// naturalOptions returns the method's options as its constructor takes them.
func (s *Simulation) naturalOptions() any {
	return convertTimes(s.Config.Options, func(_ string, user float64) float64 { return user * s.Clock.factor })
}

// keepOptions records the defaults that a constructor has written into options.
func (s *Simulation) keepOptions(options any) {
	given := map[string]float64{}
	convertTimes(s.Config.Options, func(key string, user float64) float64 {
		given[key] = user
		return user
	})
	s.Config.Options = convertTimes(options, func(key string, natural float64) float64 {
		if given[key]*s.Clock.factor == natural {
			return given[key]
		}
		return s.Clock.user(natural)
	})
}

// shortenSteps scales the keys that set a method's step, for error control.
func shortenSteps(options any, factor float64) {
	if factor == 1 {
		return
	}
	tomlkeys.Walk(options, func(key tomlkeys.Key) {
		name, own := strings.CutPrefix(key.Name, "integrator.")
		if !own || !key.Value.CanFloat() {
			return
		}
		switch value := key.Value.Float(); {
		case name == "step" || slices.Contains(strings.Split(name, "_"), "eta"):
			key.Value.SetFloat(value * factor)
		case name == "max_step": // it stays a power of two
			key.Value.SetFloat(value * method.FloorPowerOfTwo(factor*math.Sqrt2))
		case name == "tolerance": // as a fourth-order error would fall, but not below rounding
			key.Value.SetFloat(max(value*math.Pow(factor, 4), min(value, 1e-15)))
		}
	})
}
