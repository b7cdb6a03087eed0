package sky

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// The expected numbers are from astropy 8.0.3, with its frames Galactocentric and Galactic.
func TestAgainstAstropy(t *testing.T) {
	for _, c := range []struct {
		sun   Sun
		sight Sight
		x, v  [3]float64
		l, b  float64
	}{{
		Sun{8122, 20.8, [3]float64{12.9, 245.6, 7.78}}, Sight{229.019, -0.121, 21940, -2.730, -2.654, -58.6},
		[3]float64{7197.0585973536, 223.6451988119, 15725.6031674087}, [3]float64{-45.6878039954, -149.9382079913, -11.3043102944}, 0.8387545, 45.8559984,
	}, {
		Sun{8000, 20.8, [3]float64{11.1, 232.24, 7.25}}, Sight{66.725, 15.867, 47.5, 101.005, -28.49, 39.96},
		[3]float64{-8043.9537123164, -0.0486310795, 2.8572840216}, [3]float64{-31.0293765967, 212.894453357, 4.7822840774}, 180.0635093, -22.3427361,
	}} {
		x, v := c.sun.Frame().Place(c.sight)
		if vec.Norm(vec.Sub(x, c.x)) > 1e-8 || vec.Norm(vec.Sub(v, c.v)) > 1e-9 {
			t.Errorf("%v is at %v with %v, want %v and %v", c.sight, x, v, c.x, c.v)
		}
		// astropy goes through FK5, which differs from the ICRS by about 25 mas.
		if l, b := c.sight.Galactic(); math.Hypot(l-c.l, b-c.b) > 1e-5 {
			t.Errorf("%v has l = %v and b = %v, want %v and %v", c.sight, l, b, c.l, c.b)
		}
	}
}

func TestSeeUndoesPlace(t *testing.T) {
	frame := Sun{8122, 20.8, [3]float64{12.9, 245.6, 7.78}}.Frame()
	rapid.Check(t, func(t *rapid.T) {
		draw := func(size float64) [3]float64 {
			return [3]float64(rapid.SliceOfN(rapid.Float64Range(-size, size), 3, 3).Draw(t, "vector"))
		}
		x, v := draw(1e5), draw(500)
		if x2, v2 := frame.Place(frame.See(x, v)); !(vec.Norm(vec.Sub(x, x2)) < 1e-9 && vec.Norm(vec.Sub(v, v2)) < 1e-11) {
			t.Errorf("came back as %v, %v", x2, v2)
		}
	})
}

func TestClosePairsAreUnresolved(t *testing.T) {
	frame, p := Sun{8122, 20.8, [3]float64{12.9, 245.6, 7.78}}.Frame(), nbody.NewParticles(0)
	const arcsec = 1.0 / 3600
	for i, s := range []Sight{
		{360 - 0.2*arcsec, 0, 100, 10, 0, 8}, {0.2 * arcsec, 0, 100, 20, 0, -8}, // a pair across RA = 0
		{0, 0.9 * arcsec, 100, 0, 0, 0}, {180, 0, 10, 0, 0, 0},
	} {
		x, v := frame.Place(s)
		p.Append(int64(i), 1, x, v)
	}
	light := []float64{25, 75, 1, 1}
	sources := frame.Catalogue(p, light, 0.7)
	if len(sources) != 3 || !slices.Equal(sources[0].Members, []int{1, 0}) || len(frame.Catalogue(p, light, 0)) != 4 {
		t.Fatalf("%+v", sources)
	}
	pair := sources[0]
	absolute, apparent := pair.Magnitudes()
	sun, _ := sources[2].Magnitudes()
	for k, values := range [][2]float64{
		{pair.RA / arcsec, 0.1}, {pair.RadialVelocity, -4}, {pair.PMRA, 15}, {pair.Mass, 2}, {absolute, -0.26}, {apparent, 4.74}, {sun, 4.74},
	} {
		if !(math.Abs(values[0]-values[1]) < 1e-4) {
			t.Errorf("value %d is %v, want %v", k, values[0], values[1])
		}
	}
}
