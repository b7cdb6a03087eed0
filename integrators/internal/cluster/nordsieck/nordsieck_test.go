package nordsieck

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/isa"
)

func schemes() []Scheme { return []Scheme{{2, 2}, {2, 3}, {2, 4}, {3, 2}, {3, 3}, {3, 4}} }

func randomSeries(random *rand.Rand, length int) []Vec4 {
	series := make([]Vec4, length)
	for n := range series {
		series[n] = Vec4{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	return series
}

// Equations 9 to 11, 30 and 33 of Dittmann (2025) give the weight of each new
// derivative in the velocity.
func TestWeightsMatchThePublishedCorrectors(t *testing.T) {
	for _, z := range []float64{0.5, 1, 2, 8} {
		p := func(n float64) float64 { return math.Pow(z+1, n) }
		for scheme, want := range map[Scheme][]float64{
			{2, 2}: {1.0 / 2, -1.0 / 12},
			{2, 3}: {1.0 / 2, -1.0 / 10, 1.0 / 120},
			{2, 4}: {1.0 / 2, -3.0 / 28, 1.0 / 84, -1.0 / 1680},
			{3, 2}: {(((15*z+41)*z+35)*z + 10) / (30 * p(3)), -((5*z+6)*z + 2) / (60 * p(2))},
			{3, 3}: {
				(((((210*z+996)*z+1857)*z+1696)*z+770)*z + 140) / (420 * p(5)),
				-((((84*z+282)*z+333)*z+175)*z + 35) / (840 * p(4)),
				(((42*z+72)*z+45)*z + 10) / (5040 * p(3)),
			},
		} {
			weights := scheme.Weights(nil, z)
			for d, published := range want {
				if got := weights[scheme.Measured+d] / math.Gamma(float64(d+1)); math.Abs(got-published) > 1e-14 {
					t.Errorf("%v, ratio %v, derivative %d: got %v, want %v", scheme, z, d, got, published)
				}
			}
		}
	}
}

// Once a scheme has seen a polynomial force of its own degree at all its points, it
// must have forgotten its wrong start and follow the motion exactly.
func TestPolynomialForcesAreFollowedExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, scheme := range schemes() {
		truth, track := randomSeries(random, scheme.Terms()), randomSeries(random, scheme.Terms())
		stepper, previous := NewStepper(scheme, false, isa.Best()), 0.0
		for step, h := range []float64{0.3, 0.2, 0.4, 0.1, 0.2} {
			Shift(truth, h)
			force := make([]Vec4, scheme.Measured)
			for d := range force {
				addScaled(&force[d], ForceFactor(d), truth[d+2][0], truth[d+2][1], truth[d+2][2])
			}
			stepper.Step(track, nil, force, scheme.Weights(nil, previous/h), h, new(Norms))
			if previous = h; step == 2 {
				copy(track, truth[:2])
			}
		}
		for n := range 2 {
			if got, want := track[n][0], truth[n][0]; math.Abs(got-want) > 1e-10*math.Abs(want) {
				t.Errorf("%v, term %d: got %v, want %v", scheme, n, got, want)
			}
		}
	}
}

func TestVectorStepsHaveThePlainBits(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, scheme := range schemes() {
		for _, split := range []bool{false, true} {
			track, force := randomSeries(random, scheme.Terms()), randomSeries(random, scheme.Measured)
			track[0][3], track[1][3], track[2][3] = 5, 6, 7
			var regular []Vec4
			if split {
				regular = randomSeries(random, scheme.Order())
			}
			plainTrack, plainRegular, weights := slices.Clone(track), slices.Clone(regular), scheme.Weights(nil, 0.7)
			var norms, plainNorms Norms
			stepper := NewStepper(scheme, split, isa.Best())
			stepper.Step(track, regular, force, weights, 0.3, &norms)
			scheme.plainStep(plainTrack, plainRegular, force, weights, 0.3, &plainNorms)
			if !slices.Equal(track, plainTrack) || !slices.Equal(regular, plainRegular) || norms != plainNorms {
				t.Errorf("%v, split %v:\n%v %v\n%v %v", scheme, split, track, norms, plainTrack, plainNorms)
			}
		}
	}
}
