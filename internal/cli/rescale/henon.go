package rescale

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// Scale is the size of the units of mass and length of a model in Hénon units.
type Scale struct{ SolarMasses, Parsecs float64 }

// Sized gives Hénon units the sizes at which their G is the physical one.
// Other systems have their sizes already.
func (s Scale) Sized(units nbody.Units) nbody.Units {
	if units.Metres > 0 {
		return units
	}
	a := astro()
	units.Kilograms, units.Metres = s.SolarMasses*a.Kilograms, s.Parsecs*a.Metres
	units.MetresPerSecond = math.Sqrt(a.G*s.SolarMasses/(units.G*s.Parsecs)) * a.MetresPerSecond
	units.Seconds = units.Metres / units.MetresPerSecond
	return units
}

// StandardScale returns the scale at which a snapshot in physical units has
// M = 1 and, in the frame of its centre of mass, E = -1/4. It adds a warning
// to the snapshot if that scale is unlikely to be the one wanted.
func StandardScale(s *snapshots.Snapshot) (Scale, error) {
	massive := particles.WithMass(s.Particles)
	if len(massive) < 2 {
		return Scale{}, fmt.Errorf("a scale needs two bodies with mass, not %d", len(massive))
	}
	p := s.Particles.Select(massive)
	sums, err := opaque.Unwrapped(cpu.Open(cpu.Options{}))
	if err != nil {
		return Scale{}, err
	}
	defer sums.Close()
	totals, err := analysis.Gravity{G: s.Units.G, Backend: sums}.Totals(p, nil)
	if err != nil {
		return Scale{}, err
	}
	energy := totals.InternalKinetic + totals.Potential
	if !(energy < 0) || math.IsInf(energy, 0) {
		return Scale{}, fmt.Errorf("the energy is %.6g in %s units, so no scale makes it -1/4", energy, s.Units.Name)
	}
	length := -s.Units.G * totals.Mass * totals.Mass / (4 * energy)

	// In equilibrium a cluster's half-mass radius is about 0.8 of this length.
	radius := analysis.LagrangianRadii(p, particles.Centre(p).Pos, 0.5)[0]
	if ratio := totals.VirialRatio(); ratio < 0.1 || ratio > 0.9 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("the virial ratio is %.3g, where equilibrium has 0.5; is the input in %s units?", ratio, s.Units.Name))
	} else if radius > 3*length {
		s.Warnings = append(s.Warnings, fmt.Sprintf("E = -1/4 makes the half-mass radius %.3g, probably because binaries hold most of the energy; "+
			"give --mass-unit and --length-unit to scale by the cluster instead", radius/length))
	}
	return Scale{totals.Mass * s.Units.Kilograms / astro().Kilograms, length * s.Units.Metres / astro().Metres}, nil
}
