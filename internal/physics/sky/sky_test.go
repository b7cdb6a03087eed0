package sky

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/maths/vec"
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
