package powerseries

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
)

func onThreads(tb testing.TB, setup method.Setup, threads int) method.Setup {
	backend, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: threads}))
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { backend.Close() })
	setup.Backend = backend
	return setup
}

func start(tb testing.TB, setup method.Setup, tolerance float64) *testsupport.Run {
	return testsupport.Start(tb, Method().New, setup, &general.Options[keys]{Integrator: keys{tolerance, setup.Span}})
}

// binary is table 1: circular orbits at the angular rate 1/3.
func binary() method.Setup {
	return testsupport.Setup(testsupport.Bodies([7]float64{1, -2, 0, 0, 0, -2. / 3}, [7]float64{2, 1, 0, 0, 0, 1. / 3}), 1, 5000)
}

func binaryError(x, y float64) float64 {
	sin, cos := math.Sincos(5000. / 3)
	return math.Hypot(x+2*cos, y+2*sin)
}

func TestBinaryOfThePaper(t *testing.T) {
	for tolerance, steps := range map[float64]int64{defaultTolerance: 620, 10 * defaultTolerance: 569} {
		run := start(t, binary(), tolerance)
		p, counts := run.Final(), run.Integrator.(method.Counter).Counts()
		miss := binaryError(p.Pos[0][0], p.Pos[1][0])
		t.Logf("tolerance %.2g: %d steps, error %.2g", tolerance, counts["steps"], miss)
		if counts["steps"] != steps || counts["evaluations"] != maxOrder*steps || miss > 1e-9 {
			t.Errorf("got %v, want %d steps at order 28 and an error below 1e-9", counts, steps)
		}
	}
}

func TestBinaryAtFixedOrderAndStep(t *testing.T) {
	setup := onThreads(t, binary(), 1)
	s := newStepper(setup, general.NewProblem(setup), keys{defaultTolerance, setup.Span})
	s.Unit = 1
	for range 800 {
		for s.begin(); s.Order < maxOrder; {
			s.raise()
		}
		s.Advance(6.25)
	}
	miss := binaryError(s.Y[0], s.Y[1])
	t.Logf("error %.2g", miss)
	if miss > 1e-10 {
		t.Error("want the paper's 1e-10")
	}
}

// The paper's errors are for the whole Solar System over 50,000 years, from a state
// that it does not print. The tolerance is for the whole run, so a short one has errors of the same size.
func TestEnergyErrorFollowsTheTolerance(t *testing.T) {
	setup := testsupport.OuterSolarSystem(6, 365.25*20)
	for i, planet := range []struct{ mass, axis, e float64 }{
		{1.66e-7, 0.387, 0.206}, {2.45e-6, 0.723, 0.007}, {3.04e-6, 1, 0.017}, {3.23e-7, 1.524, 0.093},
	} {
		perihelion := planet.axis * (1 - planet.e)
		speed := math.Sqrt(setup.Units.G * (1 + planet.e) / perihelion)
		sin, cos := math.Sincos(2 * float64(i))
		setup.Particles.Append(int64(6+i), planet.mass, [3]float64{perihelion * cos, perihelion * sin}, [3]float64{-speed * sin, speed * cos})
	}
	for tolerance, printed := range map[float64]float64{1e-3: 2.63e-7, 1e-6: 1.56e-10, 1e-9: 1.78e-12} {
		got := testsupport.EnergyError(setup, start(t, setup, tolerance).Final())
		t.Logf("tolerance %g: energy error %.2g (printed %.2g)", tolerance, got, printed)
		if got > 10*printed {
			t.Error("too large")
		}
	}
}

func swarm(n int, span float64) method.Setup {
	random, p := rand.New(rand.NewPCG(7, 8)), nbody.NewParticles(n)
	for i := range n {
		p.Mass[i] = 1
		for k := range 3 {
			p.Pos[k][i], p.Vel[k][i] = 4*random.Float64()-2, 4*random.Float64()-2
		}
	}
	return testsupport.Setup(p, 1, span)
}

// Figure 2: orders from 15 to 23, and steps over three decades.
func TestSwarmAdaptsOrderAndStep(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	setup := onThreads(t, swarm(96, 0.5), 0)
	s := newStepper(setup, general.NewProblem(setup), keys{1e-13, setup.Span})
	lowest, highest, shortest, longest, steps := maxOrder, 0, 1.0, 0.0, 0
	for ; s.To < 0.5; steps++ {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
		lowest, highest = min(lowest, s.Order), max(highest, s.Order)
		shortest, longest = min(shortest, s.To-s.From), max(longest, s.To-s.From)
	}
	t.Logf("%d steps from %.2g to %.2g, orders %d to %d", steps, shortest, longest, lowest, highest)
	if lowest < 10 || highest < lowest+5 || longest < 100*shortest {
		t.Error("the order and the step should both adapt")
	}
}

func TestBlocksDoNotChangeTheResult(t *testing.T) {
	one, three := start(t, onThreads(t, swarm(41, 0.02), 1), 1e-13), start(t, onThreads(t, swarm(41, 0.02), 3), 1e-13)
	if testsupport.Distance(one.Final().Vel, three.Final().Vel) != 0 || testsupport.EnergyError(one.Setup, one.Final()) > 1e-13 {
		t.Errorf("threads differ, or the energy error is %g", testsupport.EnergyError(one.Setup, one.Final()))
	}
}

// From rest there is no speed to scale by, and every second coefficient vanishes.
func TestFallFromRest(t *testing.T) {
	setup := testsupport.Setup(testsupport.Bodies([7]float64{0.5, -0.5}, [7]float64{0.5, 0.5}), 1, 1)
	run := start(t, setup, defaultTolerance)
	miss := testsupport.Distance(run.Final().Pos, testsupport.ExactBinary(setup, 1).Pos)
	if steps := run.Integrator.(method.Counter).Counts()["steps"]; miss > 1e-14 || steps > 40 {
		t.Errorf("off by %g after %d steps", miss, steps)
	}
}

// BenchmarkSwarm times a step of 96 bodies on one core and on all.
func BenchmarkSwarm(b *testing.B) {
	for name, threads := range map[string]int{"one": 1, "all": 0} {
		b.Run(name, func(b *testing.B) {
			setup := onThreads(b, swarm(96, 0.5), threads)
			s := newStepper(setup, general.NewProblem(setup), keys{1e-13, setup.Span})
			s.Unit = 0x1p-10
			for b.Loop() {
				s.expand()
			}
		})
	}
}
