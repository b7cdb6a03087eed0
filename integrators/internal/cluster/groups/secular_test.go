package groups

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

// compareAveraged follows a group in full and by its mean orbits, and compares the inner e and j.
func compareAveraged(t *testing.T, g *group, span, tolerance float64) {
	t.Helper()
	direct, averaged := *g, *g
	averaged.Averaged, averaged.Energy = true, g.energy()
	for k := range g.nodes() {
		averaged.Mean[k] = meanOrbitOf(&g.Nodes[k])
	}
	v := newSolver(precision{1e-9, math.Inf(1), 0, 1}, "go")
	v.near = []source{{0, cubic{{X: 1e9}}}} // forces the regularised steps
	run(t, v, &direct, span)
	run(t, preciseSolver(), &averaged, span)
	start, want, got := meanOrbitOf(&g.Nodes[0]), meanOrbitOf(&direct.Nodes[0]), meanOrbitOf(&averaged.Nodes[0])
	near(t, "the inner orbit", apart(got, want)/apart(start, want), 0, tolerance)
	near(t, "the energy", averaged.energy()/g.energy(), 1, 1e-12)
}

// What the equations leave out falls as the square of the ratio of the axes, or faster than
// the octupole and Brown's term do. Without either, the misses are several times larger.
func TestMeanOrbitsFollowATriple(t *testing.T) {
	inner, third := around(t, single(0, 1), 0.1, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.4, Inclination: 0.7, Pericentre: 1, Node: 2}), single(2, 2)
	for _, ratio := range []float64{20, 40} {
		tree := around(t, inner, 2, kepler.Elements{SemiMajorAxis: ratio, Eccentricity: 0.5, MeanAnomaly: math.Pi})
		if ratio == 40 { // with the inner pair on the other side
			tree = joined(&third, &inner, tree.root().Scale(-1))
		}
		g := isolated(tree)
		g.Extent = 1.5 * ratio
		outerOrbits := math.Round(math.Sqrt(cube(ratio)) / 9)
		compareAveraged(t, g, outerOrbits*2*math.Pi*math.Sqrt(cube(ratio)/3.1), 8/(ratio*ratio))
	}
}

func TestAPairFollowsAWeakTide(t *testing.T) {
	tree := around(t, single(0, 0.7), 0.3, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.6, Inclination: 1, Pericentre: 2})
	far := xyz.Vec{X: 30, Y: 20, Z: -10}
	direct, v := isolated(tree), preciseSolver()
	v.near, direct.Extent = []source{{1, cubic{far}}}, 2
	run(t, v, direct, 200*math.Pi)
	start, want := meanOrbitOf(tree.root()), meanOrbitOf(direct.root())
	for _, passage := range []float64{1, math.Inf(1)} { // by kicks, and by the mean orbit
		g := isolated(tree)
		g.Tide, g.Outside.Passage = tideOf(1, far), passage
		for range 200 {
			run(t, preciseSolver(), g, math.Pi)
		}
		got := meanOrbitOf(g.root())
		near(t, "the orbit", apart(got, want)/apart(start, want), 0, 0.05)
	}
}

func apart(a, b meanOrbit) float64 { return math.Hypot(a.E.Sub(b.E).Norm(), a.J.Sub(b.J).Norm()) }
