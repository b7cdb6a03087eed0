package collocation

import (
	"math"
	"math/big"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
)

func named(t *testing.T, name string) scheme {
	s, err := schemeNamed(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func start(t *testing.T, setup method.Setup, name string, step float64) *testsupport.Run {
	return testsupport.Start(t, Method().New, setup, &general.Options[keys]{Integrator: keys{step, name}})
}

func TestWeightsAreThePrintedFractions(t *testing.T) {
	for _, c := range []struct {
		equation, scheme string
		node, derivative int
		denominator      int64
		numerators       []int64
	}{
		{"9", "2pt-jerk", 1, 1, 12, []int64{1, -1}},
		{"10", "2pt-snap", 1, 2, 120, []int64{1, 1}},
		{"34", "3pt-jerk", 1, 0, 480, []int64{101, 128, 11}},
		{"34", "3pt-jerk", 1, 1, 960, []int64{13, -40, -3}},
		{"35", "3pt-jerk", 2, 0, 30, []int64{7, 16, 7}},
		{"E.1", "3pt-snap", 1, 2, 322560, []int64{169, 1024, -41}},
		{"E.2", "3pt-snap", 2, 0, 210, []int64{41, 128, 41}},
		{"E.3", "4pt-jerk", 1, 1, 272160, []int64{1283, -7659, -2421, -163}},
		{"E.5, whose 244 is 224", "4pt-jerk", 3, 0, 224, []int64{31, 81, 81, 31}},
		{"E.8", "4pt-snap", 3, 2, 147840, []int64{17, 243, 243, 17}},
		{"E.9", "5pt-jerk", 1, 0, 17418240, []int64{1539551, 1429936, 711936, 613456, 59681}},
		{"E.13", "5pt-snap", 1, 0, 239117598720, []int64{21200023187, 70647841792, -47723240448, 16205888512, -551113363}},
		{"E.16", "5pt-snap", 4, 2, 9729720, []int64{301, 15872, -22896, 15872, 301}},
	} {
		s := named(t, c.scheme)
		for j, weights := range s.exactWeights(s.nodes())[c.node] {
			// Ours multiply Taylor coefficients, and the paper's derivatives.
			if want := big.NewRat(int64(max(c.derivative, 1))*c.numerators[j], c.denominator); weights[c.derivative].Cmp(want) != 0 {
				t.Errorf("equation %s, node %d: got %v, want %v", c.equation, j, weights[c.derivative], want)
			}
		}
	}
}

func TestGaussianNodesAndWeightsAreThePrintedOnes(t *testing.T) {
	four, five := named(t, "gauss-4pt-snap").tableau(), named(t, "gauss-5pt-snap").tableau()
	for _, pair := range [][2]float64{
		{four.nodes[1], 0.2856612203688185}, {five.nodes[1], 0.1827252983626181}, {five.nodes[2], 0.5},
		{four.whole[0], 0.1039679061146077}, {four.whole[4], 0.004623753614791240}, {four.whole[5] / 2, 0.001660820429515116},
		{four.fromMiddle[1][3] + four.whole[3]/2, 0.1789346210042610},
	} {
		if math.Abs(pair[0]-pair[1]) > 3e-16 {
			t.Errorf("got %v, want %v", pair[0], pair[1])
		}
	}
}

// A quadrature of order p misses none of the powers below tᵖ, and does miss that one.
func TestEveryQuadratureHasItsOrderAndIsSymmetric(t *testing.T) {
	for _, s := range schemes() {
		m := s.tableau()
		for power := range s.order() + 1 {
			// The Taylor coefficients of (2t − 1)^power at the nodes.
			sum := 0.0
			for j, node := range m.nodes {
				for k, factor := 0, 1.0; k < s.terms && k <= power; k++ {
					sum += m.whole[j*s.terms+k] * factor * math.Pow(2*node-1, float64(power-k))
					factor *= 2 * float64(power-k) / float64(k+1)
				}
			}
			if exact := float64(1-power%2) / float64(power+1); (math.Abs(sum-exact) < 1e-14) != (power < s.order()) {
				t.Errorf("%s integrates power %d to %v, against %v", s.name, power, sum, exact)
			}
		}
		for i, row := range m.fromMiddle {
			for at, weight := range row {
				j, k := at/s.terms, at%s.terms
				if mirror := m.fromMiddle[s.points-1-i][(s.points-1-j)*s.terms+k]; weight != mirror*float64(2*(k%2)-1) {
					t.Errorf("%s: weight (%d, %d, %d) is not the mirror of its twin", s.name, i, j, k)
				}
			}
		}
	}
}

// Figure 6, on a circular binary, from n and n + 1 steps an orbit. Above order 14
// three steps an orbit already reach rounding, so that only the quadrature shows the order.
func TestOrbitsConvergeAtTheOrderOfTheScheme(t *testing.T) {
	setup := testsupport.Kepler(1, 0, 0.25)
	for _, s := range schemes() {
		miss := func(steps float64) float64 {
			return testsupport.Distance(start(t, setup, s.name, setup.Span/steps).Final().Pos, setup.Particles.Pos)
		}
		steps, measurable := map[int]float64{4: 64, 6: 32, 8: 16, 10: 10, 12: 4, 14: 4}[s.order()]
		if !measurable {
			if miss(3) > 1e-13 {
				t.Errorf("%s is off by %g", s.name, miss(3))
			}
		} else if order := math.Log(miss(steps)/miss(steps+1)) / math.Log1p(1/steps); math.Abs(order-float64(s.order())) > 0.1*float64(s.order()) {
			t.Errorf("%s has order %.1f, want %d", s.name, order, s.order())
		}
	}
}

// Figure B.7: time symmetry keeps the truncation error of the energy bounded.
func TestEnergyErrorIsBounded(t *testing.T) {
	largest := func(orbits float64) float64 {
		setup := testsupport.Kepler(1, 0.2, 1e-4)
		setup.Span = 6.25 * orbits // a whole number of steps, and nearly a period
		worst, _ := start(t, setup, "3pt-jerk", 0.125).EnergyErrors(int(orbits))
		return worst
	}
	if short, long := largest(200), largest(800); long > 1.05*short || short > 1e-8 {
		t.Errorf("the error grows from %g to %g", short, long)
	}
}
