package method

import (
	"math"
	"slices"
)

// Scales are typical sizes of a system, for defaults that must hold in any units.
// They come from medians, so escapers and hard binaries do not sway them.
type Scales struct {
	Radius   float64 // the median distance from the median position
	Time     float64 // the shorter of √(Radius³/GM) and Radius over the median speed
	GM       float64 // of the whole system
	MeanGM   float64 // of the bodies with mass
	Centre   [3]float64
	Velocity [3]float64 // of the centre
}

// Scales measures the initial conditions. Where they have no scale of their
// own, as for a single body, Radius is 1 and Time is the span of the run.
func (s *Setup) Scales() Scales {
	p := s.Particles
	var scales Scales
	for _, mass := range p.Mass {
		scales.GM += s.Units.G * mass
	}
	scales.MeanGM = scales.GM / float64(max(s.Massive(), 1))

	var speed float64
	scales.Centre, scales.Radius = spread(p.Pos)
	scales.Velocity, speed = spread(p.Vel)
	radius := math.Hypot(scales.Radius, s.Softening)
	scales.Time = min(math.Sqrt(radius*radius*radius/scales.GM), radius/speed)
	if scales.Radius == 0 {
		scales.Radius = max(s.Softening, 1)
	}
	if !(scales.Time > 0) || math.IsInf(scales.Time, 0) {
		scales.Time = math.Abs(s.Span)
	}
	if scales.Time == 0 {
		scales.Time = 1
	}
	scales.Time = min(scales.Time, s.CuspTime())
	return scales
}

// spread returns the median point and the median of the non-zero distances from it.
func spread(v [3][]float64) (centre [3]float64, distance float64) {
	for k := range centre {
		centre[k] = median(slices.Clone(v[k]))
	}
	var distances []float64
	for i := range v[0] {
		if d := math.Hypot(math.Hypot(v[0][i]-centre[0], v[1][i]-centre[1]), v[2][i]-centre[2]); d > 0 {
			distances = append(distances, d)
		}
	}
	return centre, median(distances)
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// FloorPowerOfTwo returns the largest power of two that does not exceed x > 0.
func FloorPowerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x)
	return math.Ldexp(0.5, exponent)
}
