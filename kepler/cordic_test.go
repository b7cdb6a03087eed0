package kepler_test

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/kepler"
)

func triple(a, b, c float64) [3]float64 { return [3]float64{a, b, c} }

// The examples of the paper's appendix A. Fused arithmetic may change the last digit.
func TestPublishedRotations(t *testing.T) {
	if got := triple(kepler.TwoSided.Elliptic(1, 2-math.Sin(2))); apart(got, triple(1.99999999538762, -0.4161468323531165, 0.9092974287451092)) > 1e-15 {
		t.Errorf("elliptic: %v", got)
	}
	if got := triple(kepler.TwoSided.Hyperbolic(1, math.Sinh(2)-2)); apart(got, triple(1.9999999991222275, 3.7621956879000753, 3.626860404544669)) > 4e-15 {
		t.Errorf("hyperbolic: %v", got)
	}
}

// meanAnomaly is Kepler's equation without its cancellation.
func meanAnomaly(sign, e, anomaly float64) float64 {
	g := universal.Functions(sign, anomaly)
	return math.Abs(1-e)*g.G1 + g.G3
}

// roundedMean is E − e·sin E to the nearest float, so that the test adds no error.
func roundedMean(e, anomaly float64) float64 {
	one := twofold.Of(1)
	sinc := one
	for n := 40.0; n > 0; n -= 2 {
		sinc = one.Sub(sinc.Mul(twofold.Product(anomaly, anomaly)).Div(twofold.Of(n * (n + 1))))
	}
	return one.Sub(sinc.Mul(twofold.Of(e))).Mul(twofold.Of(anomaly)).Hi
}

func TestEllipticAccuracy(t *testing.T) {
	for _, c := range []kepler.CORDIC{kepler.OneSided, kepler.WithNewton, kepler.WithHalley} {
		var angle, functions float64
		for _, e := range []float64{0, 0.5, 0.9, 1} {
			for i := range 1000 {
				want := math.Pi * float64(i) / 999
				mean := roundedMean(e, want)
				got, cos, sin := c.Elliptic(e, mean)
				if mean >= 0.25 {
					angle, functions = max(angle, math.Abs(got-want)), max(functions, math.Abs(cos-math.Cos(want)), math.Abs(sin-math.Sin(want)))
				} else if envelope := 1e-15 * (1 + want + want/(1-e*math.Cos(want))); c == kepler.OneSided && math.Abs(got-want) > envelope {
					t.Errorf("e = %g: got %v, want %v", e, got, want) // ten times equation 29, as in the paper's summary
				}
			}
		}
		t.Logf("variant %d: errors of %.2g in the anomaly and %.2g in its functions", c, angle, functions)
		if !(angle < 1e-15 && functions < 2e-15) {
			t.Fail()
		}
	}
}

func TestTheCorner(t *testing.T) {
	for c, limit := range map[kepler.CORDIC]float64{kepler.OneSided: 5e-8, kepler.TwoSided: 2e-5, kepler.WithNewton: 5e-8, kepler.WithHalley: 1e-5} {
		worst := 0.0
		for want := 1.0; want > 1e-12; want *= 0.9 {
			elliptic, _, _ := c.Elliptic(1, meanAnomaly(1, 1, want))
			hyperbolic, _, _ := c.Hyperbolic(1, meanAnomaly(-1, 1, want))
			zero, _, _ := c.Elliptic(1, 0)
			worst = max(worst, math.Abs(elliptic-want), math.Abs(hyperbolic-want), math.Abs(zero))
		}
		if t.Logf("variant %d: %.2g", c, worst); !(worst < limit) {
			t.Fail()
		}
	}
}

func TestAnySignAndSize(t *testing.T) {
	for c, tolerance := range map[kepler.CORDIC]float64{kepler.OneSided: 2e-15, kepler.TwoSided: 1e-8, kepler.WithNewton: 2e-15, kepler.WithHalley: 2e-15} {
		for _, want := range []float64{-600, -20, -4, -1, 0, 0.3, 2.9, 7, 100, 700} {
			limit := tolerance * (1 + math.Abs(want))
			if got := triple(c.Elliptic(0.4, want-0.4*math.Sin(want))); !(apart(got, triple(want, math.Cos(want), math.Sin(want))) < limit) {
				t.Errorf("variant %d: elliptic %v, want %v", c, got, want)
			}
			for _, e := range []float64{1.5, 1000} {
				got, cosh, sinh := c.Hyperbolic(e, e*math.Sinh(want)-want)
				if scale := math.Cosh(want); !(apart(triple(got, cosh/scale, sinh/scale), triple(want, 1, math.Tanh(want))) < limit) {
					t.Errorf("variant %d, e = %g: hyperbolic %v %v %v, want %v", c, e, got, cosh, sinh, want)
				}
			}
		}
	}
}

func TestOutOfRangeGivesNaN(t *testing.T) {
	for _, got := range [][3]float64{
		triple(kepler.OneSided.Elliptic(1.1, 1)), triple(kepler.OneSided.Elliptic(0.5, math.Inf(1))),
		triple(kepler.OneSided.Hyperbolic(0.9, 1)), triple(kepler.OneSided.Hyperbolic(2, math.NaN())),
	} {
		if !math.IsNaN(got[0]) {
			t.Errorf("got %v", got)
		}
	}
}
