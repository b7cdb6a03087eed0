package config

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"
)

// Duration is a length of wall-clock time.
type Duration time.Duration

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalText reads seconds, Go's "1h30m" or Slurm's "[D-]HH:MM:SS". It
// refuses "12:00", which Slurm and a clock read differently.
func (d *Duration) UnmarshalText(text []byte) error {
	seconds, err := strconv.ParseFloat(string(text), 64)
	if parts := regexp.MustCompile(`^(?:(\d+)-)?(\d+):(\d\d):(\d\d)$`).FindSubmatch(text); parts != nil {
		for i, unit := range []float64{86400, 3600, 60, 1} {
			count, _ := strconv.ParseFloat(string(parts[i+1]), 64) // no days gives 0
			seconds += count * unit
		}
	} else if err != nil {
		length, err := time.ParseDuration(string(text))
		if seconds = length.Seconds(); err != nil {
			seconds = -1
		}
	}
	if !(seconds >= 0 && seconds <= 1e9) {
		return fmt.Errorf(`must be from 0 to 1e9 seconds, or a time such as "23h30m" or "1-23:30:00", not %.40q`, text)
	}
	*d = Duration(math.Ceil(seconds*1e3-1e-3)) * Duration(time.Millisecond)
	return nil
}
