package ictable

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Binaries is the table [ic.binaries].
type Binaries struct {
	Count         *int      `toml:"count,omitempty" doc:"Number of binaries."`
	Fraction      *float64  `toml:"fraction,omitempty" doc:"Fraction of the stars that are in binaries, instead of count."`
	SemiMajorAxis []float64 `toml:"semi_major_axis,omitempty" default:"[0.01, 1] × virial radius / n" unit:"length" doc:"[smallest, largest], drawn log-uniformly."`
	Eccentricity  string    `toml:"eccentricity,omitempty" default:"thermal" doc:"thermal or circular."`
}

func (b *Binaries) validate(table string, stars *int) error {
	if b == nil {
		return nil
	}
	if (b.Count == nil) == (b.Fraction == nil) {
		return setting.Bad(table, "needs either count or fraction")
	}
	if b.Eccentricity == "" {
		b.Eccentricity = "thermal"
	}
	if a := b.SemiMajorAxis; a != nil && (len(a) != 2 || !(a[0] >= setting.Smallest && a[0] <= a[1] && a[1] <= setting.Largest)) {
		return setting.Bad(table+".semi_major_axis", "must be [smallest, largest] with 0 < smallest ≤ largest, not %v", a)
	}
	return cmp.Or(
		setting.Within(table+".count", b.Count, 0, setting.Or(stars, MaxBodies)/2),
		setting.Within(table+".fraction", b.Fraction, 0, 1),
		setting.OneOf(table+".eccentricity", b.Eccentricity, []string{"thermal", "circular"}),
	)
}

// Among returns the number of binaries among some stars. b may be nil.
func (b *Binaries) Among(stars int) int {
	switch {
	case b == nil:
		return 0
	case b.Count != nil:
		return *b.Count
	}
	return min(stars/2, int(math.Round(*b.Fraction*float64(stars)/2)))
}
