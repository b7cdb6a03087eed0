// Package rescale converts a snapshot from one system of units to another.
package rescale

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

func astro() nbody.Units {
	units, _ := nbody.UnitsNamed("astro")
	return units
}

// Convert changes the particles and the time from s.Units to other units. The
// scale is needed if either is Hénon's. Extra arrays other than radii have
// unknown dimensions, and are left as they are.
func Convert(s *snapshots.Snapshot, to nbody.Units, scale Scale) error {
	source, target := scale.Sized(s.Units), scale.Sized(to)
	mass, length := source.Kilograms/target.Kilograms, source.Metres/target.Metres
	velocity := source.MetresPerSecond / target.MetresPerSecond

	p := s.Particles
	time := []float64{s.Time}
	fits := multiply(time, source.Seconds/target.Seconds) && multiply(p.Mass, mass)
	for k := range 3 {
		fits = fits && multiply(p.Pos[k], length) && multiply(p.Vel[k], velocity)
	}
	hasLuminosity := slices.ContainsFunc(s.Extra, func(array snapshots.Array) bool { return array.Name == extra.Luminosity })
	for _, array := range s.Extra {
		if extra.IsLength(array.Name, hasLuminosity) {
			fits = fits && multiply(array.Data, length)
		} else {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the array %s was not rescaled", array.Name))
		}
	}
	if !fits {
		return errors.New("the values overflow in the new units")
	}
	// A G that was overridden stays so, and the orbits stay the same. The
	// systems' own constants differ by a few parts in 10^10.
	if g := source.G * length * velocity * velocity / mass; math.Abs(g/to.G-1) > 1e-9 {
		to.G = g
	}
	s.Time, s.Units = time[0], to
	return nil
}

// multiply reports whether every product is finite. NaN, a radius that is not given, stays so.
func multiply(values []float64, factor float64) bool {
	for i, value := range values {
		if values[i] *= factor; math.IsInf(values[i], 0) || math.IsNaN(values[i]) && !math.IsNaN(value) {
			return false
		}
	}
	return true
}
