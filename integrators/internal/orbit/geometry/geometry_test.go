package geometry

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

func TestGeodeticInvertsTheClosedForm(t *testing.T) {
	for _, e := range []Ellipsoid{{6378.137, 1 / 298.257223563}, {60268, 0.098}, {1, MaxFlattening}, {1737, 0}} {
		e2 := e.Flattening * (2 - e.Flattening)
		for _, latitude := range []float64{-90, -89.9999, -30, 0, 1e-7, 45, 77, 90} {
			for _, height := range []float64{-0.05 * e.Radius, 0, 0.06 * e.Radius, 100 * e.Radius} {
				sin, cos := math.Sincos(latitude * math.Pi / 180)
				n := e.Radius / math.Sqrt(1-e2*sin*sin)
				pos := xyz.TurnBy(2).Apply(xyz.Vec{X: (n + height) * cos, Z: (n*(1-e2) + height) * sin})
				lat, lon, h := e.Geodetic(pos)
				if math.Abs(lat*180/math.Pi-latitude) > 1e-12 || math.Abs(lon-2) > 1e-15 || math.Abs(h-height) > 1e-15*(e.Radius+pos.Norm()) {
					t.Errorf("%v: latitude %g and height %g came back as %v, %v, %v", e, latitude, height, lat*180/math.Pi, lon, h)
				}
			}
		}
	}
}

func eclipseAt(bodyRadius, separation float64) (sun, body Disc) {
	return Disc{xyz.Vec{X: 1000}, 10}, Disc{xyz.Vec{X: math.Cos(separation), Y: 0.6 * math.Sin(separation), Z: 0.8 * math.Sin(separation)}, bodyRadius}
}

func TestLightIsTheUncoveredAreaOfTheSun(t *testing.T) {
	for _, c := range [][2]float64{{0.5, 0.2}, {0.5, 0.52}, {0.5, 0.53}, {0.5, 0.6}, {0.004, 0.002}, {0.004, 0.011}, {0.01, 0.004}} {
		a, b := math.Asin(0.01), math.Asin(c[0])
		var seen, all float64
		for x := -a; x < a; x += a / 300 {
			for y := -a; y < a; y += a / 300 {
				if math.Hypot(x, y) < a {
					if all++; math.Hypot(x-c[1], y) > b {
						seen++
					}
				}
			}
		}
		e := NewEclipse(eclipseAt(c[0], c[1]))
		if got := e.Light().Value; math.Abs(got-seen/all) > 2e-3 || e.Umbra().Value < 0 != (seen == 0) || e.Penumbra().Value < 0 != (seen < all) {
			t.Errorf("%v: light %g, want %g; margins %g and %g", c, got, seen/all, e.Penumbra().Value, e.Umbra().Value)
		}
	}
	if behind := NewEclipse(Disc{xyz.Vec{X: 10}, 1}, Disc{xyz.Vec{X: 20}, 5}); behind.Light().Value != 1 || behind.Penumbra().Value < 0 {
		t.Error("a body beyond the Sun casts a shadow")
	}
}

func TestShadowGradientsMatchDifferences(t *testing.T) {
	for _, c := range [][2]float64{{0.5, 0.52}, {0.004, 0.002}, {0.004, 0.011}} {
		for i, f := range []func(Eclipse) Sensitivity{Eclipse.Light, Eclipse.Umbra, Eclipse.Penumbra} {
			sun, body := eclipseAt(c[0], c[1])
			dSun, dBody := xyz.Vec{X: 7e-6, Y: 1e-6, Z: -2e-6}, xyz.Vec{X: 3e-8, Y: -1e-8, Z: 2e-8}
			at := func(s float64) Sensitivity {
				return f(NewEclipse(Disc{sun.To.Plus(s, dSun), sun.Radius}, Disc{body.To.Plus(s, dBody), body.Radius}))
			}
			if got, want := at(0).Sun.Dot(dSun)+at(0).Body.Dot(dBody), (at(1).Value-at(-1).Value)/2; !(math.Abs(got/want-1) < 1e-5) {
				t.Errorf("%v, function %d: change %g, want %g", c, i, got, want)
			}
		}
	}
}

func propagate(gm float64, pos, vel xyz.Vec, dt float64) (xyz.Vec, xyz.Vec) {
	x, v := kepler.Propagate(gm, pos.Array(), vel.Array(), dt)
	return xyz.Of(x), xyz.Of(v)
}

func TestFlybyRecoversItsAsymptote(t *testing.T) {
	// From very far along −x at speed 2, offset to −y and −z: T = x × z = −y, and R = x × T = −z.
	const far = 1e9
	pos, vel := propagate(5, xyz.Vec{X: -far, Y: -3, Z: -4}, xyz.Vec{X: 2}, far/2-5)
	got, ok := NewFlyby(5, pos, vel, xyz.Vec{Z: 7})
	if !ok || math.Hypot(got.BT-3, got.BR-4) > 1e-6 || math.Abs(got.Speed-2) > 1e-6 || got.Asymptote.X < 1-1e-12 {
		t.Errorf("got %+v", got)
	}
	if pos, vel = propagate(5, pos, vel, -got.Since); math.Abs(pos.Dot(vel)) > 1e-12 {
		t.Errorf("the periapsis is not %g ago", got.Since)
	}
	if _, ok := NewFlyby(5, xyz.Vec{X: 1}, xyz.Vec{Y: 3}, xyz.Vec{Z: 1}); ok {
		t.Error("an ellipse has a B-plane")
	}
}

func TestLambertFindsTheOrbitBetweenTwoPoints(t *testing.T) {
	source := rand.New(rand.NewPCG(1, 2))
	random := func() xyz.Vec {
		return xyz.Vec{X: source.NormFloat64(), Y: source.NormFloat64(), Z: source.NormFloat64()}
	}
	for range 300 {
		from, want := random(), random()
		dt := (2*source.Float64() - 1) * min(10, 0.95*kepler.ElementsOf(2, from.Array(), want.Array()).Period(2))
		to, _ := propagate(2, from, want, dt)
		if got, ok := Lambert(2, from, to, dt, from.Cross(want)); !ok || got.Sub(want).Norm() > 1e-8 {
			t.Errorf("from %v over %g: got %v, want %v", from, dt, got, want)
		}
	}
	// Hohmann's transfer, whose plane the two ends do not fix.
	got, ok := Lambert(1, xyz.Vec{X: 1}, xyz.Vec{X: -3}, math.Pi*math.Sqrt(8), xyz.Vec{Y: -1})
	if !ok || got.Sub(xyz.Vec{Z: math.Sqrt(1.5)}).Norm() > 1e-13 {
		t.Errorf("half a revolution: got %v", got)
	}
}
