package stormer

import (
	"errors"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/kepler"
	"github.com/firn-nbody/firn/ode"
)

// Table 5: three days about a point-mass Earth, in Earth radii with μ = 1. The
// error ratio is the r.m.s. error of the position, taken every minute, over
// apogee distance and orbits.
func TestTwoBodyTable(t *testing.T) {
	const radius, mu = 6378.137, 398600.4418
	duration := 3 * 86400 * math.Sqrt(mu/(radius*radius*radius))
	central := ode.SecondOrderFunc(func(_ float64, x, _, a []float64) {
		pos := [3]float64(x)
		*(*[3]float64)(a) = vec.Scale(-math.Pow(vec.Norm(pos), -3), pos)
	})
	for height, printed := range map[float64][4]float64{
		300:  {6.41e-10, 7.49e-11, 2.04e-11, 1.98e-11},
		500:  {6.23e-10, 5.99e-11, 2.20e-11, 2.04e-11},
		1000: {5.81e-10, 5.97e-11, 2.14e-11, 2.31e-11},
	} {
		for column, want := range printed {
			e, perigee := 0.25*float64(column), 1+height/radius
			speed, axis := math.Sqrt((1+e)/perigee), perigee/(1-e)
			sin, cos := math.Sincos(40 * math.Pi / 180)
			pos, vel := [3]float64{perigee}, [3]float64{0, speed * cos, speed * sin}
			s := New(central, canonical(duration, append(pos[:], vel[:]...)...), Options{Tolerance: 1e-12})
			const minutes = 3 * 24 * 60
			squares, y := 0.0, make([]float64, 6)
			for minute := range minutes {
				at := duration * float64(minute+1) / minutes
				var err error
				for s.To < at && err == nil {
					err = s.Step()
				}
				if err = errors.Join(err, s.At(at, y)); err != nil {
					t.Fatal(err)
				}
				exact, _ := kepler.Propagate(1, pos, vel, at)
				squares += math.Pow(vec.Norm(vec.Sub(exact, [3]float64(y))), 2)
			}
			orbits := duration / (2 * math.Pi * math.Pow(axis, 1.5))
			ratio := math.Sqrt(squares/minutes) / (axis * (1 + e) * orbits)
			t.Logf("%4.0f km, e = %.2f: %.2e (printed %.2e) in %d evaluations", height, e, ratio, want, s.Calls)
			if ratio > 2*want || ratio < want/2 {
				t.Errorf("%v km, e = %v: the error ratio is %g, want %g", height, e, ratio, want)
			}
		}
	}
}
