package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// fewBodies is the most bodies with mass that count as a few-body system, whose
// users expect more digits, and the phases of their orbits.
const fewBodies = 16

// Few reports whether a run is so small that accuracy costs next to nothing.
func Few(setup *method.Setup) bool { return setup.Particles.Len() <= fewBodies }

// Scales returns setup.Scales(), but for a few bodies that start near a pericentre
// it gives the far larger scales of their orbit.
func Scales(setup *method.Setup) method.Scales {
	scales, p := setup.Scales(), setup.Particles
	if !Few(setup) || setup.Field != nil {
		return scales
	}
	gm := setup.GM()
	var products, energy float64
	for j := range gm {
		for i := range j {
			x, v := xyz.Of(p.Pos.At(i)).Sub(xyz.Of(p.Pos.At(j))), xyz.Of(p.Vel.At(i)).Sub(xyz.Of(p.Vel.At(j)))
			if product := gm[i] * gm[j]; product > 0 {
				products += product
				energy += product * (v.Dot(v)/(2*scales.GM) - 1/math.Hypot(x.Norm(), setup.Softening))
			}
		}
	}
	// The upper limit leaves a host enough levels of steps for the pericentre itself.
	if radius := min(-products/(2*energy), 1e6*scales.Radius); radius > 16*scales.Radius {
		scales.Radius, scales.Time = radius, math.Sqrt(cube(radius)/scales.GM)
	}
	return scales
}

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
)

// limits are the thresholds of a run. Energies here are G times the true ones.
type limits struct {
	few    bool
	meanGM float64

	// For two bodies of the mean mass: the apocentre below which a bound pair is a
	// group, and the separation below which any pair is.
	bound, flyBy float64

	// energy is that of the whole system, without its binaries. A tidal energy
	// counts above faintest, and makes its source a member above strongest.
	energy, faintest, strongest float64

	// faintestTide is the least tide that counts, relative to a group's own pull.
	faintestTide float64

	crossing, pull float64 // the typical time and acceleration
}

// system describes the bodies as they began. An edit leaves it alone, since new limits
// would change the intervals that other groups are in the middle of.
type system struct {
	method.Scales
	Massive int
	Energy  float64 // times G, without the binaries
}

func newSystem(setup *method.Setup) system {
	s, sum := system{Scales: Scales(setup), Massive: setup.Massive()}, 0.0
	for _, own := range setup.GM() {
		s.Energy += own * sum / (3 * s.Radius)
		sum += own
	}
	return s
}

func newLimits(scales *system) limits {
	n := float64(max(scales.Massive, 1))
	l := limits{few: n <= fewBodies, meanGM: scales.MeanGM, crossing: scales.Time, energy: scales.Energy}
	l.pull = scales.GM / (scales.Radius * scales.Radius)
	l.bound = scales.Radius / (40 * math.Cbrt(n))
	switch {
	case !l.few:
		l.flyBy = min(l.bound/2, scales.Radius/n)
	case n > 2:
		l.flyBy = l.bound // closer in, absolute coordinates lose the digits that chaos needs
	default:
		l.flyBy = l.bound / 8
	}
	l.faintest, l.faintestTide = l.energy*min(4e-12*n, 4e-6/n), 1e-5
	if l.few {
		l.faintest, l.faintestTide = 1e-13*l.energy, 1e-12
	}
	l.strongest = l.energy * min(4e-9*n, 4e-3/n)
	return l
}

func (l *limits) precision() precision {
	if l.few {
		return precision{5e-14, math.Inf(1), l.crossing / 16384}
	}
	return precision{1e-10, l.energy / 10, l.crossing / 128}
}

// boundRadius returns bound for any pair, at the same orbital period.
func (l *limits) boundRadius(gm float64) float64 { return l.bound * math.Cbrt(gm/(2*l.meanGM)) }

// widest is the furthest that a group reaches for a strong perturber. Wider groups
// would in turn be strongly perturbed, and could swallow a cluster's core.
func (l *limits) widest() float64 { return 1.5 * l.bound }

// outline is what the rules need to know of a single body or a group.
type outline struct {
	GM      float64
	Reduced float64 // the reduced GM of its two sides
	Size    float64 // 0 for a single body
	Radius  float64 // the largest collision radius
}

// tidalCube returns the cube of the distance at which a unit GM has this tidal energy.
func (o *outline) tidalCube(energy float64) float64 {
	if o.Reduced == 0 {
		return 0
	}
	return o.Reduced * o.Size * o.Size / energy
}

// perturbedCube returns the cube of the distance within which a unit GM perturbs o.
func (l *limits) perturbedCube(o *outline) float64 {
	return max(o.tidalCube(l.faintest), 2*cube(o.Size)/(o.GM*l.faintestTide))
}

// near reports whether a perturber's terms beyond the quadrupole matter.
func (l *limits) near(o *outline, gm, distance float64) bool {
	const nearSizes = 20
	return l.few || distance < nearSizes*o.Size || gm*o.Reduced*cube(o.Size) > 8*l.faintest*distance*cube(distance)
}

// isolation returns the distance within which a mass perturbs o strongly.
func (o *outline) isolation(gm float64) float64 {
	if 2*gm <= o.GM {
		return joinSizes * o.Size
	}
	return joinSizes * o.Size * math.Cbrt(2*gm/o.GM)
}

// joinRadius returns the separation below which a and b should be one group.
func (l *limits) joinRadius(a, b *outline) float64 {
	bound := l.boundRadius(a.GM + b.GM)
	radius := bound * (l.flyBy / l.bound)
	if !l.few && l.energy > 0 {
		// The host's error in an encounter is a fixed part of the energy at stake.
		radius = max(radius, min(a.GM*b.GM/l.energy, bound))
	}
	for _, sides := range [2][2]*outline{{a, b}, {b, a}} {
		if own, other := sides[0], sides[1]; own.Size > 0 {
			tidal := min(math.Cbrt(other.GM*own.tidalCube(l.strongest)), l.bound)
			radius = max(radius, tidal, min(own.isolation(other.GM), l.widest()))
		}
	}
	return max(radius, l.forcedRadius(a, b))
}

// forcedRadius returns the separation below which a and b must be one group, however
// crowded their surroundings. A wide group parts instead, so sizes cannot run away.
func (l *limits) forcedRadius(a, b *outline) float64 {
	radius := max(l.boundRadius(a.GM+b.GM)*(l.flyBy/l.bound)/8, min(intrudeSizes*(a.Size+b.Size), l.bound/2))
	if touch := a.Radius + b.Radius; touch > 0 && a.Size+b.Size > 0 {
		radius = max(radius, max(a.Size, b.Size)+1.5*touch)
	}
	return radius
}

// ejects reports whether the sides of a node part so fast that they would cross the
// cluster within steps that did not see them coming, and are heavy enough to matter.
func (l *limits) ejects(n *node) bool {
	const fast, energetic = 4, 0.01
	excess2, typical := -n.orbit().beta, l.pull*l.crossing
	return !l.few && excess2 > fast*fast*typical*typical && n.reduced()*excess2/2 > energetic*l.energy
}

// approach returns the part of its distance by which a perturber may move in one
// step. The error of the coupling goes as its square times the tidal energy.
func (l *limits) approach(o *outline, gm, distance float64) float64 {
	const longest, shortest = 0.2, 0.03
	if strength := gm * o.tidalCube(l.strongest) / cube(distance); strength > 1 {
		return max(longest/math.Sqrt(strength), shortest)
	}
	return longest
}
