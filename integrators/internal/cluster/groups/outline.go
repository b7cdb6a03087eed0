package groups

import "math"

// outline is what the rules need to know of a single body or a group.
type outline struct {
	GM      float64
	Reduced float64 // the reduced GM of its two sides
	Size    float64 // 0 for a single body
	Radius  float64 // the largest collision radius
	Fast    bool    // a stable hierarchy with too many orbits to follow one by one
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
	if o.Fast { // its mean orbits follow all but the strongest tides
		const strongTide, strongEnergy = 1e-3, 1e-6
		return max(o.tidalCube(strongEnergy*l.energy), 2*cube(o.Size)/(o.GM*strongTide))
	}
	faintest := l.faintest
	if l.few && !l.keepsPhases && cube(o.Size) < o.GM*l.slowestPeriod*l.slowestPeriod/(4*math.Pi*math.Pi) {
		// Coupled, so fast a pair would be slowed. Left alone, it keeps its phase.
		faintest = max(faintest, 1e-8*l.energy)
	}
	return max(o.tidalCube(faintest), 2*cube(o.Size)/(o.GM*l.faintestTide))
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
func (l *local) joinRadius(a, b *outline) float64 {
	if a.Fast || b.Fast { // in a group with a passer-by, it would be followed orbit by orbit
		return max(l.forcedRadius(a, b), min(max(a.isolation(b.GM), b.isolation(a.GM)), l.widest()))
	}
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
			if l.few { // there is no core to swallow, and a strong coupling costs digits
				radius = max(radius, fewIsolations*own.isolation(other.GM))
			}
		}
	}
	return max(radius, l.mutualRadius(a, b), l.forcedRadius(a, b))
}

// mutualRadius returns the separation below which the quadrupoles of two groups act on
// each other. Each group takes the other for a point, so apart they would lose that term.
func (l *local) mutualRadius(a, b *outline) float64 {
	if a.Reduced == 0 || b.Reduced == 0 {
		return 0
	}
	radius := math.Pow(a.Reduced*a.Size*a.Size*b.tidalCube(l.faintest), 0.2)
	if !l.few {
		radius = min(radius, l.spacing/4)
	}
	return radius
}

// forcedRadius returns the separation below which a and b must be one group, however
// crowded their surroundings. A wide group parts instead, so sizes cannot run away.
func (l *local) forcedRadius(a, b *outline) float64 {
	radius := min(intrudeSizes*(a.Size+b.Size), l.bound/2)
	if !a.Fast && !b.Fast {
		radius = max(radius, l.boundRadius(a.GM+b.GM)*(l.flyBy/l.bound)/8)
	}
	if touch := a.Radius + b.Radius; touch > 0 && a.Size+b.Size > 0 {
		radius = max(radius, max(a.Size, b.Size)+1.5*touch)
	}
	return radius
}

// ejects reports whether the sides of a node part so fast that they would cross the
// cluster within steps that did not see them coming, and are heavy enough to matter.
func (l *limits) ejects(n *node) bool {
	const fast, energetic = 4, 0.01
	excess2, typical := -n.orbit().beta, l.speed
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
