package groups

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

func motionOf(t testing.TB, gm float64, orbit kepler.Elements) Motion {
	t.Helper()
	pos, vel, err := orbit.State(gm)
	if err != nil {
		t.Fatal(err)
	}
	return Motion{xyz.Of(pos), xyz.Of(vel)}
}

// around returns a tree with one more body, on an orbit about the rest.
func around(t testing.TB, inner Tree, gm float64, orbit kepler.Elements) Tree {
	outer := single(int32(inner.Count), gm)
	return joined(&inner, &outer, motionOf(t, inner.gm()+gm, orbit))
}

func isolated(tree Tree) *group {
	return &group{Tree: tree, Outside: surroundings{Passage: math.Inf(1)}, Pace: firstPace}
}

func preciseSolver() *solver { return newSolver(precision{5e-14, math.Inf(1), 0, 1}, "go") }

func run(t testing.TB, v *solver, g *group, dt float64) {
	t.Helper()
	if v.advance(g, dt, nil).failed {
		t.Fatal("the step collapsed")
	}
}

// energyOf returns G times a tree's energy.
func energyOf(tree *Tree) (sum float64) {
	for j := range tree.Count {
		vel := tree.offset(j).Vel
		sum += tree.GM[j] * vel.Dot(vel) / 2
		for i := range j {
			sum -= tree.GM[i] * tree.GM[j] / tree.separation(i, j).Pos.Norm()
		}
	}
	return sum
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if t.Logf("%s is off by %.3g", what, got-want); !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.15g, want %.15g ± %g", what, got, want, tolerance)
	}
}

// A source without mass forces the regularised steps on a pure two-body orbit.
func TestRegularisedStepsFollowEveryConic(t *testing.T) {
	// A tracer has no energy to keep, so a collision costs it a few digits.
	for secondary, tolerance := range map[float64]float64{0.5: 1e-12, 0: 1e-8} {
		for _, orbit := range []kepler.Elements{
			{SemiMajorAxis: 1}, {SemiMajorAxis: 1, Eccentricity: 0.999999, MeanAnomaly: 2},
			{SemiMajorAxis: 1, Eccentricity: 1, MeanAnomaly: 2}, {SemiMajorAxis: -1e-4, Eccentricity: 50, MeanAnomaly: -1e4},
		} {
			start := Motion{Pos: xyz.Vec{X: 2}}
			if orbit.Eccentricity != 1 {
				start = motionOf(t, 1, orbit)
			}
			a, b := single(0, 1-secondary), single(1, secondary)
			g, v := isolated(joined(&a, &b, start)), preciseSolver()
			v.near, g.Extent = []source{{0, cubic{{X: 1e9}}}}, 2
			run(t, v, g, 20)
			want := start.Plus(1, keplerChange(1, start, 20)).Pos
			near(t, "the position", g.root().Pos.Sub(want).Norm()/want.Norm(), 0, tolerance)
		}
	}
}

// The whole of Burrau's problem as one group; see Szebehely & Peters (1967).
func TestBurrausProblemInOneGroup(t *testing.T) {
	a, b, c := single(0, 3), single(1, 4), single(2, 5)
	pair := joined(&b, &c, Motion{Pos: xyz.Vec{X: 3}})
	g := isolated(joined(&pair, &a, Motion{Pos: xyz.Vec{X: 4.0 / 3, Y: 4}}))
	g.Extent = 5
	run(t, preciseSolver(), g, 80)
	near(t, "the energy", energyOf(&g.Tree)/(-769.0/60), 1, 1e-12)
	binary, escape := g.Nodes[0].orbit(), g.root().orbit()
	if g.Nodes[0].gm() != 9 || escape.bound() {
		t.Fatalf("the end is %+v", g.nodes())
	}
	near(t, "a", binary.axis(), 0.55, 0.005)
	near(t, "e", binary.e, 0.99, 0.005)
}

// Slow-down must keep the height of a Kozai-Lidov cycle, and its time too.
func TestSlowDownKeepsSecularEvolution(t *testing.T) {
	const inclination = 70 * math.Pi / 180
	cycle := func(ratio, slowest float64) (highest, when float64, steps int64) {
		inner := around(t, single(0, 1), 1e-3, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.1, Inclination: inclination, Pericentre: 1})
		g, v := isolated(around(t, inner, 1, kepler.Elements{SemiMajorAxis: ratio})), newSolver(precision{1e-9, math.Inf(1), slowest, 1}, "go")
		g.Extent, g.Outside.Passage = ratio, math.Pi*math.Sqrt(cube(ratio)) // too brief to slow the whole
		before := energyOf(&g.Tree)
		for i := 1.0; i <= 225; i++ {
			run(t, v, g, cube(ratio)/75)
			if o := g.Nodes[0].orbit(); o.e > highest {
				highest, when = o.e, i/75
			}
		}
		near(t, "the energy", energyOf(&g.Tree)/before, 1, 1e-12)
		return highest, when, v.steps
	}
	_, wantTime, _ := cycle(20, 0)
	highest, when, steps := cycle(100, math.Inf(1))
	near(t, "the highest e", highest, math.Sqrt(1-5.0/3*math.Pow(math.Cos(inclination), 2)), 0.005)
	near(t, "its time", when/wantTime, 1, 0.03)
	if orbits := 3 * cube(100) / (2 * math.Pi); float64(steps) > orbits { // an orbit takes about five
		t.Errorf("%d steps for %g orbits", steps, orbits)
	}
}

func TestTheTidalTensorMatchesItsSources(t *testing.T) {
	sources := []source{
		{2, cubicThrough(Motion{xyz.Vec{X: 300, Y: 100, Z: -50}, xyz.Vec{X: -1, Y: 2, Z: 0}}, Motion{xyz.Vec{X: 295, Y: 110, Z: -50}, xyz.Vec{X: -1, Y: 2, Z: 0}}, 5)},
		{1, cubicThrough(Motion{xyz.Vec{X: 0, Y: -200, Z: 150}, xyz.Vec{X: 1, Y: 0, Z: 0}}, Motion{xyz.Vec{X: 5, Y: -200, Z: 150}, xyz.Vec{X: 1, Y: 0, Z: 0}}, 5)},
	}
	tree := around(t, single(0, 0.5), 0.5, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.6, Inclination: 1})
	var changes [2][]Motion
	for i := range changes {
		g, v := isolated(tree), preciseSolver()
		if v.near = sources; i == 1 {
			v.near, v.far = nil, sources
		}
		run(t, v, g, 5)
		free := tree.root().Plus(1, keplerChange(1, tree.root().Motion, 5))
		changes[i] = append(v.impulses(v.gathered, nil)[:2], g.root().Plus(-1, free))
	}
	for k, want := range changes[0] {
		off := changes[1][k].Plus(-1, want)
		near(t, "a change of position", off.Pos.Norm()/want.Pos.Norm(), 0, 1e-3)
		near(t, "a change of velocity", off.Vel.Norm()/want.Vel.Norm(), 0, 1e-3)
	}
}

func TestRearrangingAndPartingKeepTheSeparations(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	vector := func() xyz.Vec {
		return xyz.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	for range 50 {
		tree := single(0, 1)
		for tree.Count < maxMembers {
			next := single(int32(tree.Count), float64(random.IntN(3)))
			tree = joined(&tree, &next, Motion{vector(), vector()})
		}
		before := tree
		if tree.rearrange(); tree.rearrange() {
			t.Fatal("rearranging does not settle")
		}
		for _, part := range []Tree{tree, tree.part(tree.root().Sides[0]), tree.part(tree.root().Sides[1])} {
			for j := range part.Count {
				for i := range j {
					off := part.separation(i, j).Plus(-1, before.separation(int(part.Bodies[i]), int(part.Bodies[j])))
					if !(off.Pos.Norm()+off.Vel.Norm() < 1e-13) {
						t.Fatalf("a separation is off by %v", off)
					}
				}
			}
		}
	}
}

func TestTimeToReachARadius(t *testing.T) {
	for _, elements := range []kepler.Elements{
		{SemiMajorAxis: 1, Eccentricity: 0.9, MeanAnomaly: 1}, {SemiMajorAxis: 1, Eccentricity: 0.9, MeanAnomaly: -1},
		{SemiMajorAxis: 1e6, Eccentricity: 1 - 1e-7, MeanAnomaly: -1e-8}, {SemiMajorAxis: -0.1, Eccentricity: 2, MeanAnomaly: -30},
	} {
		start := motionOf(t, 2, elements)
		o := orbitOf(2, start)
		end := start.Plus(1, keplerChange(2, start, o.timeToReach(0.2)))
		near(t, "the separation", end.Pos.Norm(), 0.2, 1e-11)
		if end.Pos.Dot(end.Vel) >= 0 || !math.IsInf(o.timeToReach(0.09), 1) {
			t.Errorf("%+v: wrong passage", elements)
		}
	}
}

// BenchmarkPerturbedOrbit follows a binary with one near perturber, as in a cluster.
func BenchmarkPerturbedOrbit(b *testing.B) {
	g := isolated(around(b, single(0, 0.6), 0.4, kepler.Elements{SemiMajorAxis: 1, Eccentricity: 0.7, Inclination: 0.3}))
	v := newSolver(precision{1e-10, 1, 0, 1}, "go")
	g.Extent, v.near = 1.7, []source{{0.5, cubic{{Z: 15}}}}
	for b.Loop() {
		run(b, v, g, 4*math.Pi)
	}
	b.ReportMetric(float64(v.kicks)/float64(2*b.N), "forces/orbit")
	b.ReportMetric(float64(v.steps)/float64(2*b.N), "steps/orbit")
}
