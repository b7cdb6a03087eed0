package groups

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
)

const (
	// hysteresis is how much wider than it formed a group must grow to part.
	hysteresis = 1.5
	// keptBinary takes its place for a binary, which would otherwise form and part at every pericentre.
	keptBinary = 4
	// An outsider may join a group within joinSizes times its size, and must within intrudeSizes.
	joinSizes, intrudeSizes = 6, 2
	// A group forms only with no third point within clearSizes times its size, unless
	// it must.
	clearSizes = 4
	// A light point intrudes on a bound orbit as one with this part of half its mass would.
	lightIntruder = 0.1
	// Among a few bodies, a group reaches this much further for an outsider.
	fewIsolations = 3
)

// limits are the thresholds that all groups share. Energies here are G times the true ones.
type limits struct {
	few, keepsPhases bool
	meanGM           float64

	// energy is that of all systems, without their binaries. A tidal energy couples a
	// group to its source above faintest, and makes the source a member above strongest.
	energy, faintest, strongest float64

	// faintestTide couples them too. It is relative to the group's own pull.
	faintestTide float64

	speed float64 // the typical one

	boundPerSpacing, flyByPerBound float64
	encounter                      float64 // the largest flyBy
	precision
}

func newLimits(s *scales.System, span float64) limits {
	n := float64(max(s.Count, 1))
	l := limits{few: s.Few(), meanGM: s.MeanGM, energy: s.Energy, speed: math.Sqrt(s.GM / s.Radius)}
	l.boundPerSpacing = s.Radius * s.Blend(1.0/25, 1.0/15)
	// With a few bodies, absolute coordinates would lose the digits that chaos needs.
	l.flyByPerBound, l.encounter = s.Blend(1, 0.5), s.Radius/n*s.Blend(16, 1)
	if n <= 2 {
		l.flyByPerBound = 1.0 / 8
	}
	l.faintest = l.energy * s.Blend(1e-13, min(4e-11*n, 4e-5/n))
	l.faintestTide = s.Blend(1e-12, 3e-4)
	l.strongest = l.energy * min(4e-9*n, 4e-3/n)
	l.precision = precision{s.Blend(5e-14, 1e-9), l.energy * s.Blend(1e12, 0.1), s.Time * s.Blend(1.0/16384, 1.0/128), s.Time}
	if l.keepsPhases = s.Count <= maxMembers || s.Dominated; l.keepsPhases {
		// Orbits keep their phases for as long as a run can afford to follow them.
		l.slowestPeriod = min(l.slowestPeriod, span*cube(n)/1e10)
	}
	return l
}

// local are the limits in one place.
type local struct {
	*limits
	spacing float64 // of the bodies there

	// For two bodies of the mean mass: the apocentre below which a bound pair is a
	// group, and the separation below which any pair is.
	bound, flyBy float64
}

// around returns the limits where the densest of some bodies is. Tracers have no say.
func (s *Set) around(bodies ...int32) local {
	spacing := float32(math.MaxFloat32)
	for _, body := range bodies {
		if int(body) < len(s.scales.Spacing) {
			spacing = min(spacing, s.scales.Spacing[body])
		}
	}
	if spacing == math.MaxFloat32 {
		spacing = 1
	}
	bound := float64(spacing) * s.limits.boundPerSpacing
	return local{&s.limits, float64(spacing) * s.scales.Radius, bound, min(bound*s.limits.flyByPerBound, s.limits.encounter)}
}

// at returns the limits for one point, and for another unless that is none.
func (s *Set) at(a, b int32) local {
	var all [2 * maxMembers]int32
	bodies := all[:0]
	for _, point := range [2]int32{a, b} {
		if point == none {
			continue
		}
		if bodies = append(bodies, s.Members(point)...); !s.Grouped(point) {
			bodies = append(bodies, point)
		}
	}
	return s.around(bodies...)
}

// boundRadius returns bound for any pair, at the same orbital period.
func (l *local) boundRadius(gm float64) float64 { return l.bound * math.Cbrt(gm/(2*l.meanGM)) }

// tight reports whether an orbit's apocentre is within slack times boundRadius.
func (l *local) tight(o *orbit, slack float64) bool {
	return cube(o.apocentre())*2*l.meanGM < cube(slack*l.bound)*o.gm
}

// widest is the furthest that a group reaches for a strong perturber. Wider groups
// would in turn be strongly perturbed, and could swallow a cluster's core.
func (l *local) widest() float64 { return 1.5 * l.bound }
