package testsupport

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Energy returns the total energy of p under the gravity, softening and field of setup.
func Energy(setup method.Setup, p *nbody.Particles) float64 {
	var sum twofold.Number
	for i, mass := range p.Mass {
		sum = sum.Add(twofold.Product(mass/2, vec.Dot(p.Vel.At(i), p.Vel.At(i))))
		if setup.Field != nil {
			sum = sum.Add(twofold.Product(mass, setup.Field.Potential(p.Pos.At(i))))
		}
		for j := 0; j < i && mass > 0; j++ {
			x := vec.Sub(p.Pos.At(i), p.Pos.At(j))
			sum = sum.Sub(twofold.Of(setup.Units.G * mass * p.Mass[j] / math.Sqrt(vec.Dot(x, x)+setup.Softening*setup.Softening)))
		}
	}
	return sum.Hi
}

// EnergyError returns |E/E₀ − 1| for a later state of setup.
func EnergyError(setup method.Setup, p *nbody.Particles) float64 {
	initial := Energy(setup, setup.Particles)
	return math.Abs((Energy(setup, p) - initial) / initial)
}

// Momenta returns the total linear and angular momentum.
func Momenta(p *nbody.Particles) (linear, angular [3]float64) {
	for i, mass := range p.Mass {
		linear = vec.Combine(1, linear, mass, p.Vel.At(i))
		angular = vec.Combine(1, angular, mass, vec.Cross(p.Pos.At(i), p.Vel.At(i)))
	}
	return linear, angular
}

// AngularMomentumError returns |L − L₀|/|L₀| for a later state of setup.
func AngularMomentumError(setup method.Setup, p *nbody.Particles) float64 {
	_, before := Momenta(setup.Particles)
	_, after := Momenta(p)
	return vec.Norm(vec.Sub(after, before)) / vec.Norm(before)
}

// Distance returns the largest distance between corresponding vectors.
func Distance(a, b nbody.Vectors) float64 {
	largest := 0.0
	for i := range a[0] {
		largest = max(largest, vec.Norm(vec.Sub(a.At(i), b.At(i))))
	}
	return largest
}

// Order returns the order of convergence from the errors with n and 2n steps.
func Order(n int, errorWith func(steps int) float64) float64 {
	return math.Log2(errorWith(n) / errorWith(2*n))
}

// SelfOrder returns the order of convergence where no exact solution is known,
// from the final positions with n, 2n and 4n steps.
func SelfOrder(n int, final func(steps int) *nbody.Particles) float64 {
	coarse, middle, fine := final(n), final(2*n), final(4*n)
	return math.Log2(Distance(coarse.Pos, middle.Pos) / Distance(middle.Pos, fine.Pos))
}

// Near fails the test unless got is within a relative tolerance of want.
func Near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		tb.Errorf("%s is %.5g, want %.5g", what, got, want)
	}
}

// Below fails the test unless got is at most limit.
func Below(tb testing.TB, what string, got, limit float64) {
	tb.Helper()
	tb.Logf("%s is %.3g", what, got)
	if !(got <= limit) {
		tb.Errorf("%s is above %.3g", what, limit)
	}
}
