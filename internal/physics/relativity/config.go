// Package relativity holds the table [relativity], and what becomes of two black holes that merge.
package relativity

import (
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/nbody"
)

// lightSpeed is in km/s.
const lightSpeed = 299792.458

// Config is the table [relativity].
type Config struct {
	Terms    []float64 `toml:"terms" doc:"The post-Newtonian orders: any of 1, 2, 2.5, 3 and 3.5."`
	C        *float64  `toml:"c" unit:"velocity" default:"the true one; Hénon units have none" doc:"The speed of light."`
	Recoil   bool      `toml:"recoil" doc:"Whether a merger's remnant gets its kick."`
	Spin     float64   `toml:"spin" doc:"The spin, from 0 to 1 and in a random direction, of a black hole that has none of its own."`
	Accreted float64   `toml:"accreted" doc:"The part of a disrupted star that the black hole keeps."`
}

// SetDefaults fills in the defaults.
func (c *Config) SetDefaults() { *c = Config{Terms: []float64{1, 2, 2.5}, Recoil: true, Accreted: 0.5} }

// Validate refuses bad values.
func (c *Config) Validate() error {
	for k, order := range c.Terms {
		if !slices.Contains([]float64{1, 2, 2.5, 3, 3.5}, order) || slices.Contains(c.Terms[:k], order) {
			return setting.Bad("terms", "must list orders among 1, 2, 2.5, 3 and 3.5, each once, and cannot have this %g", order)
		}
	}
	switch {
	case len(c.Terms) == 0:
		return setting.Bad("terms", "is empty; list some of 1, 2, 2.5, 3 and 3.5")
	case slices.Contains(c.Terms, 3.5) && !slices.Contains(c.Terms, 2.5):
		return setting.Bad("terms", "has 3.5 without 2.5, which it corrects; alone it would feed the orbit")
	case !(c.Spin >= 0 && c.Spin <= 1):
		return setting.Bad("spin", "must be between 0 and 1, not %g", c.Spin)
	case !(c.Accreted >= 0 && c.Accreted <= 1):
		return setting.Bad("accreted", "must be between 0 and 1, not %g", c.Accreted)
	}
	return setting.Positive("c", c.C)
}

// In returns the terms in some units. Their unit of speed is kms km/s, or 0 if it is not known.
func (c *Config) In(units nbody.Units, kms float64) (*postnewton.Terms, error) {
	if units.MetresPerSecond > 0 {
		kms = units.MetresPerSecond / 1e3
	}
	if c.C == nil && kms == 0 {
		return nil, setting.Bad("relativity.c", "is required in Hénon units, which have no scale")
	}
	has := func(order float64) bool { return slices.Contains(c.Terms, order) }
	return &postnewton.Terms{C: setting.Or(c.C, lightSpeed/kms), PN1: has(1), PN2: has(2), PN25: has(2.5), PN3: has(3), PN35: has(3.5)}, nil
}
