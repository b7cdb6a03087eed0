package harmonics

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// rough returns a field in which every degree matters, with R = GM = 1.
func rough(degree int) Coefficients {
	source, k := rand.New(rand.NewPCG(3, 0)), NewCoefficients(degree, degree)
	for n := 1; n <= degree; n++ {
		for m := range n + 1 {
			k.Set(n, m, source.NormFloat64(), source.NormFloat64())
		}
	}
	return k
}

// legendre is the unnormalised function from the explicit sum of Rodrigues' formula.
func legendre(n, m int, u float64) float64 {
	factorial := func(k int) float64 { return math.Gamma(float64(k + 1)) }
	sum := 0.0
	for k := 0; 2*k <= n-m; k++ {
		sum += math.Pow(-1, float64(k)) * factorial(2*n-2*k) / (factorial(k) * factorial(n-k) * factorial(n-m-2*k)) * math.Pow(u, float64(n-m-2*k))
	}
	return sum / math.Pow(2, float64(n)) * math.Pow(1-u*u, float64(m)/2)
}

func points() []xyz.Vec {
	return []xyz.Vec{{X: 0.7, Y: -0.5, Z: 0.6}, {X: -1.2}, {Z: 1.1}, {Z: -1.05}, {X: 1e-9, Y: -1e-9, Z: 1.1}, {X: -0.1, Y: 1.4, Z: -0.3}}
}

func TestPotentialIsTheTextbookSeries(t *testing.T) {
	k := rough(8)
	field := NewField(k, 1, 1)
	for _, pos := range points()[:4] {
		r, longitude, want := pos.Norm(), math.Atan2(pos.Y, pos.X), 0.0
		for n := range 9 {
			for m := range n + 1 {
				c, s := k.Get(n, m)
				sin, cos := math.Sincos(float64(m) * longitude)
				want -= legendre(n, m, pos.Z/r) / normalise(1, n, m) * (c*cos + s*sin) / math.Pow(r, float64(n+1))
			}
		}
		if got := field.Potential(pos); math.Abs(got-want) > 1e-12 {
			t.Errorf("at %v the potential is %v, want %v", pos, got, want)
		}
	}
}

func TestDerivativesMatchDifferencesEvenAtThePoles(t *testing.T) {
	const h = 1e-6
	field := NewField(rough(20), 3, 0.9)
	for _, pos := range points() {
		acceleration, gradient := field.Acceleration(pos), field.Gradient(pos)
		for _, axis := range []xyz.Vec{{X: 1}, {Y: 1}, {Z: 1}} {
			above, below := pos.Plus(h, axis), pos.Plus(-h, axis)
			if slope := (field.Potential(below) - field.Potential(above)) / (2 * h); math.Abs(slope-acceleration.Dot(axis)) > 1e-8*acceleration.Norm() {
				t.Errorf("at %v along %v the acceleration is %v, want %v", pos, axis, acceleration.Dot(axis), slope)
			}
			want := field.Acceleration(above).Sub(field.Acceleration(below)).Scale(0.5 / h)
			if got := gradient.Apply(axis); !(got.Sub(want).Norm() < 1e-8*want.Norm()) {
				t.Errorf("at %v along %v the gradient is %v, want %v", pos, axis, got, want)
			}
		}
		// Laplace's equation, which Read et al. (2015) use as their check.
		if trace := gradient.X.X + gradient.Y.Y + gradient.Z.Z; !(math.Abs(trace) < 1e-14*gradient.Z.Norm()) {
			t.Errorf("at %v the trace is %g", pos, trace)
		}
	}
}

func TestJ2HasItsClosedForm(t *testing.T) {
	const j2 = 1.08262668355e-3
	field := NewField(Earth().Truncate(2, 0), 398600, 6378)
	pos := xyz.Vec{X: 5000, Y: -3000, Z: 4000}
	r := pos.Norm()
	u := pos.Z / r
	want := pos.Scale(5*u*u-1).Plus(-2*pos.Z, xyz.Vec{Z: 1}).Scale(1.5 * j2 * 398600 * 6378 * 6378 / math.Pow(r, 5))
	if got := field.Acceleration(pos); got.Sub(want).Norm() > 1e-14*want.Norm() {
		t.Errorf("got %v, want %v", got, want)
	}
}

// By the addition theorem, a point mass off the centre has known coefficients at every degree.
func TestHighDegreesSumToAPointMass(t *testing.T) {
	const degree, depth = MaxDegree, 0.96
	k := NewCoefficients(degree, degree)
	sectoral := 1.0 // the normalised functions on the equator
	for m := range degree + 1 {
		if m > 0 {
			sectoral *= math.Sqrt(float64(2*m+1) / float64(2*m) * float64(1+1/m))
		}
		value := sectoral
		for n := m; n <= degree; n += 2 {
			k.Set(n, m, math.Pow(depth, float64(n))*value/float64(2*n+1), 0)
			value *= -math.Sqrt(float64(2*n+5) * float64((n+1-m)*(n+1+m)) / (float64(2*n+1) * float64((n+2-m)*(n+2+m))))
		}
	}
	field := NewField(k, 1, 1)
	for _, pos := range []xyz.Vec{{X: 1}, {Z: 1}, {X: 0.01, Z: -1}, {X: 0.6, Y: 0.1, Z: 0.8}} {
		away := pos.Sub(xyz.Vec{X: depth})
		want := away.Scale(-1 / math.Pow(away.Norm(), 3))
		if got := field.Acceleration(pos); !(got.Sub(want).Norm() < 1e-11*want.Norm()) {
			t.Errorf("at %v got %v, want %v", pos, got, want)
		}
	}
}

func TestDegreeFallsWithDistanceUnnoticed(t *testing.T) {
	k := Random(70, 1).Coefficients
	field, whole := NewField(k, 1, 1), NewField(k, 1, 1)
	for n := range whole.reach {
		whole.reach[n] = math.Inf(1)
	}
	if near, far := field.DegreeAt(1.1), field.DegreeAt(7); near != 70 || far > 15 {
		t.Errorf("degrees %d and %d", near, far)
	}
	for r := 1.0; r < 1e5; r *= 1.2 {
		pos := xyz.Vec{X: 0.6, Y: 0.48, Z: -0.64}.Scale(r)
		if lost := field.Acceleration(pos).Sub(whole.Acceleration(pos)).Norm() * r * r; lost > 2*negligible {
			t.Errorf("at %g radii the cut loses %g", r, lost)
		}
	}
}

func BenchmarkAcceleration70(b *testing.B) {
	field := NewField(Random(70, 1).Coefficients, 1, 1)
	for b.Loop() {
		field.Acceleration(xyz.Vec{X: 0.7, Y: -0.5, Z: 0.6})
	}
}
