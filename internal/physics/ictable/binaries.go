package ictable

import (
	"cmp"
	"math"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Binaries is the table [ic.binaries].
type Binaries struct {
	Count         *int      `toml:"count,omitempty" doc:"Number of binaries."`
	Fraction      *float64  `toml:"fraction,omitempty" doc:"Fraction of the stars that are in binaries and triples, instead of count."`
	SemiMajorAxis []float64 `toml:"semi_major_axis,omitempty" default:"[0.01, 1] × virial radius / n" unit:"length" doc:"[smallest, largest], drawn log-uniformly; with periods, only limits."`
	Eccentricity  string    `toml:"eccentricity,omitempty" default:"thermal, or sana with its periods" doc:"thermal, circular or sana."`
	Periods       string    `toml:"periods,omitempty" doc:"An observed distribution: kroupa, duquennoy-mayor or sana; needs physical units."`
	MassRatio     string    `toml:"mass_ratio,omitempty" default:"random, or that of the periods" doc:"How partners are chosen: random, uniform, duquennoy-mayor or sana."`
	SanaAbove     *float64  `toml:"sana_above,omitempty" doc:"Stars above this mass in Msun are paired first, with Sana's periods, mass ratios and eccentricities."`
}

// Triples is the table [ic.triples].
type Triples struct {
	Count         *int      `toml:"count,omitempty" doc:"Number of binaries that get a third star."`
	Fraction      *float64  `toml:"fraction,omitempty" doc:"Fraction of the binaries that do, instead of count."`
	SemiMajorAxis []float64 `toml:"semi_major_axis,omitempty" default:"as for the binaries, with ten times their largest" unit:"length" doc:"[smallest, largest] of the outer orbit, drawn log-uniformly."`
}

func (b *Binaries) validate(table string, stars *int, masses *Masses) error {
	if b == nil {
		return nil
	}
	if (b.Count == nil) == (b.Fraction == nil) {
		return setting.Bad(table, "needs either count or fraction")
	}
	if b.Periods == "sana" {
		b.Eccentricity = cmp.Or(b.Eccentricity, "sana")
	}
	if b.Periods == "sana" || b.Periods == "duquennoy-mayor" {
		b.MassRatio = cmp.Or(b.MassRatio, b.Periods)
	} else if b.MassRatio != "" && b.MassRatio != "random" && masses.Equal() {
		return setting.Bad(table+".mass_ratio", "needs a mass function, from which the partners are taken")
	}
	if b.SanaAbove != nil && b.Periods == "" {
		return setting.Bad(table+".sana_above", "needs periods, for the lighter stars")
	}
	b.Eccentricity = cmp.Or(b.Eccentricity, "thermal")
	return cmp.Or(
		validateRange(table, b.SemiMajorAxis),
		setting.OneOf(table+".periods", cmp.Or(b.Periods, "kroupa"), []string{"kroupa", "duquennoy-mayor", "sana"}),
		setting.OneOf(table+".mass_ratio", cmp.Or(b.MassRatio, "random"), []string{"random", "uniform", "duquennoy-mayor", "sana"}),
		setting.Positive(table+".sana_above", b.SanaAbove),
		setting.Within(table+".count", b.Count, 0, setting.Or(stars, MaxBodies)/2),
		setting.Within(table+".fraction", b.Fraction, 0, 1),
		setting.OneOf(table+".eccentricity", b.Eccentricity, []string{"thermal", "circular", "sana"}),
	)
}

func validateRange(table string, a []float64) error {
	if a != nil && (len(a) != 2 || !(a[0] >= setting.Smallest && a[0] <= a[1] && a[1] <= setting.Largest)) {
		return setting.Bad(table+".semi_major_axis", "must be [smallest, largest] with 0 < smallest ≤ largest, not %v", a)
	}
	return nil
}

func (t *Triples) validate(table string, binaries *Binaries) error {
	switch {
	case t == nil:
		return nil
	case binaries == nil:
		return setting.Bad(table, "needs the table binaries, which gives the inner pairs")
	case (t.Count == nil) == (t.Fraction == nil):
		return setting.Bad(table, "needs either count or fraction")
	}
	return cmp.Or(
		validateRange(table, t.SemiMajorAxis),
		setting.Within(table+".count", t.Count, 0, MaxBodies/3),
		setting.Within(table+".fraction", t.Fraction, 0, 1),
	)
}

// Multiples returns the number of binaries among some stars, and how many of them have a third star.
func (c *Cluster) Multiples(stars int) (binaries, triples int) {
	if c.Binaries == nil {
		return 0, 0
	}
	share := 0.0
	if c.Triples != nil {
		triples, share = setting.Or(c.Triples.Count, 0), setting.Or(c.Triples.Fraction, 0)
	}
	if c.Binaries.Count != nil {
		binaries = *c.Binaries.Count
		return binaries, triples + int(math.Round(share*float64(binaries)))
	}
	wanted := max(0, *c.Binaries.Fraction*float64(stars)-float64(triples)) / (2 + share)
	triples += min(int(math.Round(share*wanted)), stars/3)
	binaries = max(0, min((stars-triples)/2, int(math.Round(wanted))))
	if share > 0 {
		triples = min(triples, binaries)
	}
	return binaries, triples
}
