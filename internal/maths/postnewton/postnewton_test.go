package postnewton

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.10g, want %.10g ± %g", what, got, want, tolerance)
	}
}

// energy is the conserved energy to some order, over ηMc², with G = M = c = 1.
func energy(order int, eta float64, x, v xyz.Vec) float64 {
	const pi2 = math.Pi * math.Pi
	u, w, e2, e3 := 1/x.Norm(), v.Dot(v), eta*eta, eta*eta*eta
	s := math.Pow(x.Dot(v)*u, 2)
	sum := 0.0
	for _, term := range []float64{
		w/2 - u,
		0.375*(1-3*eta)*w*w + (3+eta)/2*u*w + eta/2*u*s + u*u/2,
		5.0/16*(1-7*eta+13*e2)*w*w*w + (21-23*eta-27*e2)/8*u*w*w + eta/4*(1-15*eta)*u*w*s - 0.375*eta*(1-3*eta)*u*s*s +
			(14-55*eta+4*e2)/8*u*u*w + (4+69*eta+12*e2)/8*u*u*s - (2+15*eta)/4*u*u*u,
		u*u*u*((0.375+18469.0/840*eta)*u+(1.25-(6747.0/280-41*pi2/64)*eta-5.25*e2+e3/2)*w+(1.5+(2321.0/280-123*pi2/64)*eta+12.75*e2+3.5*e3)*s) +
			(35-413*eta+1666*e2-2261*e3)/128*w*w*w*w +
			u*u*((135-194*eta+406*e2-108*e3)/16*w*w+(12+248*eta-815*e2-324*e3)/16*w*s-eta/48*(731-492*eta-288*e2)*s*s) +
			u/16*((55-215*eta+116*e2+325*e3)*w*w*w+eta*((5-25*eta+25*e2)*s*s*s-(21+75*eta-375*e2)*w*w*s-(9-84*eta+165*e2)*w*s*s)),
	}[:order+1] {
		sum += term
	}
	return sum
}

// orbit follows one radial period from pericentre by Runge-Kutta steps, and returns the end.
func orbit(terms Terms, eta, a, e float64, visit func(x, v xyz.Vec)) (x, v xyz.Vec) {
	x, v = xyz.Vec{X: a * (1 - e)}, xyz.Vec{Y: math.Sqrt((1 + e) / (a * (1 - e)))}
	acc := func(x, v xyz.Vec) xyz.Vec { return terms.Acceleration(1, eta, x, v).Plus(-math.Pow(x.Norm(), -3), x) }
	step := func(h float64) {
		var dx, dv xyz.Vec
		sx, sv := x, v
		for _, part := range [4][2]float64{{1.0 / 6, 0.5}, {1.0 / 3, 0.5}, {1.0 / 3, 1}, {1.0 / 6, 0}} {
			f := acc(sx, sv)
			dx, dv = dx.Plus(part[0]*h, sv), dv.Plus(part[0]*h, f)
			sx, sv = x.Plus(part[1]*h, sv), v.Plus(part[1]*h, f)
		}
		x, v = x.Add(dx), v.Add(dv)
	}
	for falling := false; !falling || x.Dot(v) < 0; falling = falling || x.Dot(v) < 0 && x.Norm() > a {
		visit(x, v)
		step(1e-3 * math.Pow(x.Norm(), 1.5))
	}
	for range 4 {
		step(-x.Dot(v) / (v.Dot(v) + x.Dot(acc(x, v))))
	}
	return x, v
}

func upTo(order int) Terms { return Terms{C: 1, PN1: true, PN2: order >= 2, PN3: order >= 3} }

func TestAdvanceOfThePericentre(t *testing.T) {
	for k, want := range []float64{0.12073485, 0.12311148, 0.12301110} {
		x, _ := orbit(upTo(k+1), 0.25, 200, 0.5, func(_, _ xyz.Vec) {})
		near(t, "the advance", math.Atan2(x.Y, x.X), want, 2e-8)
	}
}

// What is left of the energy's range is of the next order, so it falls as a^-(order+1).
func TestEnergyIsConservedToEachOrder(t *testing.T) {
	for _, eta := range []float64{0.25, 0.1, 0.01} {
		for order := 1; order <= 3; order++ {
			rangeAt := func(a float64) float64 {
				low, high := math.Inf(1), math.Inf(-1)
				orbit(upTo(order), eta, a, 0.5, func(x, v xyz.Vec) {
					low, high = min(low, energy(order, eta, x, v)), max(high, energy(order, eta, x, v))
				})
				return (high - low) / -low
			}
			near(t, "the power of the energy's range", math.Log2(rangeAt(800)/rangeAt(1600)), float64(order+1), 0.15)
		}
	}
}

func TestRadiationAveragesToPeters(t *testing.T) {
	terms := Terms{C: 1, PN25: true}
	for _, e := range []float64{0.1, 0.6, 0.9} {
		const a, eta = 4000.0, 0.2
		x, v := orbit(terms, eta, a, e, func(_, _ xyz.Vec) {})
		o := Orbit{1, eta, a, a * (1 - e*e)}
		want, wantE, _ := terms.Decayed(o, e, 2*math.Pi*a*math.Sqrt(a))
		axis, latus := 1/(2/x.Norm()-v.Dot(v)), math.Pow(x.Cross(v).Norm(), 2)
		near(t, "the change of a", (axis-a)/(want.Axis-a), 1, 1e-3)
		near(t, "the change of e", (math.Sqrt(1-latus/axis)-e)/(wantE-e), 1, 2e-3)
	}
}

// On a circle the flux has the factor 1 − (1247/336 + 35η/12)x, with x = (MΩ)^⅔ (Wagoner & Will 1976).
func TestFluxAtTheNextOrder(t *testing.T) {
	const r = 1e5
	for _, eta := range []float64{0.25, 0.05} {
		x, v := xyz.Vec{X: r}, xyz.Vec{Y: math.Sqrt((1 - (3-eta)/r) / r)}
		drag := (&Terms{C: 1, PN25: true, PN35: true}).Acceleration(1, eta, x, v)
		power := (energy(1, eta, x, v.Scale(1+1e-4)) - energy(1, eta, x, v.Scale(1-1e-4))) / 2e-4 * drag.Y / v.Y
		frequency := math.Pow(v.Y/r, 2.0/3)
		near(t, "the flux's correction", (power/(-6.4*eta*math.Pow(frequency, 5))-1)/frequency, -1247.0/336-35*eta/12, 5e-3)
	}
}

func TestEccentricityAtAFrequency(t *testing.T) {
	terms, o, e := Terms{C: 1, PN25: true}, Orbit{1, 0.25, 1e5, 1e5 * (1 - 0.99*0.99)}, 0.99
	start := o
	for o.Latus > 100 {
		o, e, _ = terms.Decayed(o, e, 0.01/terms.DecayRate(o))
	}
	peak := math.Pow(1+e, 1.1954) / (math.Pi * math.Pow(o.Latus, 1.5))
	near(t, "e", EccentricityAt(1, start.Latus, 0.99, peak)/e, 1, 1e-6)
}
