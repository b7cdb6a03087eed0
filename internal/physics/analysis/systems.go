package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// System is a single body, or a multiple that the cluster sees as one.
type System struct {
	particles.Point
	Members   []int
	Potential float64 // of all the other systems, for a unit mass

	Energy, OwnPotential float64 // of its members about each other
}

const (
	maxLevels = 4 // of a hierarchy
	maxClump  = 4 // systems in an encounter that has no hierarchy

	// isolation is the least distance of the next system from a multiple beyond a binary, over its extent.
	// The tide alone would let a black hole gather all the light stars about it.
	isolation = 1.5
)

// census is the systems at one level of the search. Its survey is of their centres of mass.
type census struct {
	*survey
	Gravity
	bodies   *nbody.Particles
	relative func(i, j int) (x, v [3]float64)
	systems  []System
	binaries []Binary
}

// findSystems joins bodies to binaries, and then systems to larger ones, until none is found.
func (g Gravity) findSystems(bodies *survey, potentials []float64, groups []method.Group) *census {
	p := bodies.Particles
	c := &census{survey: bodies, Gravity: g, bodies: p, relative: relativeStates(p, groups), systems: make([]System, p.Len())}
	indices := particles.Where(p, func(int) bool { return true })
	for i := range c.systems {
		c.systems[i] = System{Point: particles.At(p, i), Members: indices[i : i+1 : i+1], Potential: potentials[i]}
	}
	for level := 0; level < maxLevels && len(c.points) > 1; level++ {
		if !c.joinLevel(level == 0) {
			break
		}
	}
	slices.SortFunc(c.binaries, func(a, b Binary) int { return cmp.Compare(a.IDs[0], b.IDs[0]) })
	return c
}

// joinLevel replaces the systems that belong together, and reports whether there were any.
func (c *census) joinLevel(first bool) bool {
	taken := make([]bool, len(c.systems))
	var joined []System
	var near, other nearest
	hopeful := c.hopeful(first)
	// Pairs come first, so that a larger clump is one without a hierarchy.
	for size := 2; size <= min(maxClump, len(c.points)); size++ {
		for _, at := range hopeful {
			if taken[at.index] {
				continue
			}
			c.search(&near, at, size)
			clump := append([]int{at.index}, near.indices[:size-1]...)
			if slices.ContainsFunc(clump, func(k int) bool { return taken[k] }) {
				continue
			}
			if size == 2 {
				if c.search(&other, point{c.Pos.At(clump[1]), clump[1]}, 1); other.indices[0] != at.index {
					continue
				}
			}
			if c.holds(clump, near.indices[size-1], math.Sqrt(near.squares[size-1])) {
				for _, k := range clump {
					taken[k] = true
				}
				joined = append(joined, c.join(clump))
			}
		}
	}
	if len(joined) == 0 {
		return false
	}
	for k, system := range c.systems {
		if !taken[k] {
			joined = append(joined, system)
		}
	}
	centres := nbody.NewParticles(len(joined))
	for k, system := range joined {
		centres.Mass[k] = system.Mass
		centres.Pos.Set(k, system.Pos)
		centres.Vel.Set(k, system.Vel)
	}
	c.systems, c.survey = joined, surveyOf(centres)
	return true
}

// hopeful returns the systems that may be bound to their nearest neighbour. After the
// first level, only a multiple can have a new companion.
func (c *census) hopeful(first bool) (found []point) {
	var near nearest
	for _, at := range c.points {
		if first || len(c.systems[at.index].Members) > 1 {
			if c.search(&near, at, 1); c.mayHold(at.index, near.indices[0]) {
				found = append(found, at)
			}
		}
	}
	return found
}

// apart returns system j relative to system i.
func (c *census) apart(i, j int) (x, v [3]float64) {
	a, b := &c.systems[i], &c.systems[j]
	if len(a.Members) == 1 && len(b.Members) == 1 {
		return c.relative(a.Members[0], b.Members[0])
	}
	return vec.Sub(b.Pos, a.Pos), vec.Sub(b.Vel, a.Vel)
}

// mayHold allows a pair twice its speed of escape, which it may have within a bound clump. Most stars fail it.
func (c *census) mayHold(i, j int) bool {
	x, v := c.apart(i, j)
	return vec.Dot(v, v) < 8*(c.Mass[i]+c.Mass[j])*c.well(x)
}

// energies returns those of some systems about each other, and the greatest distance between two.
func (c *census) energies(clump []int) (mass, kinetic, potential, width float64) {
	for a, i := range clump {
		mass += c.Mass[i]
		for _, j := range clump[:a] {
			x, v := c.apart(i, j)
			kinetic += c.Mass[i] * c.Mass[j] * vec.Dot(v, v) / 2
			potential -= c.Mass[i] * c.Mass[j] * c.well(x)
			width = max(width, vec.Norm(x))
		}
	}
	return mass, kinetic / mass, potential, width
}

// holds reports whether some systems are bound, and safe from the field and from the next
// system, which is at some distance. It lists a pair of bodies that is as a binary.
func (c *census) holds(clump []int, next int, distance float64) bool {
	mass, kinetic, potential, extent := c.energies(clump)
	if !(kinetic+potential < 0) {
		return false
	}
	var pair Binary
	if len(clump) == 2 {
		first, second := c.systems[clump[0]].Members[0], c.systems[clump[1]].Members[0]
		if c.bodies.ID[first] > c.bodies.ID[second] {
			clump, first, second = []int{clump[1], clump[0]}, second, first
		}
		pair = Binary{IDs: [2]int64{c.bodies.ID[first], c.bodies.ID[second]}, Masses: [2]float64{c.Mass[clump[0]], c.Mass[clump[1]]}}
		if x, v := c.apart(clump[0], clump[1]); !c.setOrbit(&pair, x, v) {
			return false
		}
		extent = pair.SemiMajorAxis * (1 + pair.Eccentricity)
	}
	tide := 2 * c.G * c.Mass[next] / (distance * distance * distance)
	if c.Field != nil {
		tide += max(0, c.radialTide(c.Pos.At(clump[0])))
	}
	if !(tide*extent*extent*extent < maxPerturbation*c.G*mass) {
		return false
	}
	if len(clump) == 2 && len(c.systems[clump[0]].Members)+len(c.systems[clump[1]].Members) == 2 {
		c.binaries = append(c.binaries, pair)
		return true
	}
	return distance > isolation*extent
}

func (c *census) join(clump []int) System {
	_, kinetic, potential, _ := c.energies(clump)
	joined := System{Energy: kinetic + potential, OwnPotential: potential}
	for _, k := range clump {
		part := &c.systems[k]
		// The sum on the back end saw absolute coordinates, so those are taken out of it.
		outside := part.Mass * part.Potential
		for _, i := range part.Members {
			for _, other := range clump {
				for _, j := range c.systems[other].Members {
					if other != k {
						outside += c.bodies.Mass[i] * c.bodies.Mass[j] * c.well(vec.Sub(c.bodies.Pos.At(i), c.bodies.Pos.At(j)))
					}
				}
			}
		}
		joined.Point, joined.Members = joined.With(part.Point), append(joined.Members, part.Members...)
		joined.Potential += outside
		joined.Energy, joined.OwnPotential = joined.Energy+part.Energy, joined.OwnPotential+part.OwnPotential
	}
	joined.Potential /= joined.Mass
	return joined
}
