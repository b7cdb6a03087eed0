// Package rescale converts a snapshot from one system of units to another.
package rescale

import (
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Petar names Msun, pc and pc/Myr, which PeTar and some versions of McLuster
// use. Files can be converted to and from it, but a run cannot use it.
const Petar = "petar"

// UnitsNamed returns one of Firn's systems, or Petar.
func UnitsNamed(name string) (nbody.Units, error) {
	if name != Petar {
		units, err := nbody.UnitsNamed(name)
		if err != nil {
			err = fmt.Errorf("%w, %s", err, Petar)
		}
		return units, err
	}
	units := astro()
	units.Name, units.Velocity = Petar, "pc/Myr"
	units.G *= units.NaturalTime() * units.NaturalTime()
	units.MetresPerSecond = units.Metres / units.Seconds
	return units, nil
}

func astro() nbody.Units {
	units, _ := nbody.UnitsNamed("astro")
	return units
}

// Convert changes the particles and the time from s.Units to other units. The
// scale is needed if either is Hénon's. Extra arrays have unknown dimensions,
// and are left as they are.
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
	if !fits {
		return errors.New("the values overflow in the new units")
	}
	// A G that was overridden stays so, and the orbits stay the same. The
	// systems' own constants differ by a few parts in 10^10.
	if g := source.G * length * velocity * velocity / mass; math.Abs(g/to.G-1) > 1e-9 {
		to.G = g
	}
	s.Time, s.Units = time[0], to
	for _, array := range s.Extra {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the array %s was not rescaled", array.Name))
	}
	return nil
}

// multiply reports whether every product is finite.
func multiply(values []float64, factor float64) bool {
	for i := range values {
		if values[i] *= factor; math.IsInf(values[i], 0) || math.IsNaN(values[i]) {
			return false
		}
	}
	return true
}
