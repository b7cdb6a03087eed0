package stellar

import "math"

// pow is x^y for x ≥ 0 and, at x = 0, y > 0. It is several times faster than
// math.Pow, whose last digits the fits do not need.
func pow(x, y float64) float64 { return exp(y * math.Log(x)) }

// exp is good to 1e-14. Its Taylor series is summed in pairs, which the processor overlaps.
func exp(x float64) float64 {
	if !(x > -700 && x < 700) {
		return math.Exp(x)
	}
	k := int64(x*math.Log2E+2048.5) - 2048
	r := x - float64(k)*math.Ln2
	r2 := r * r
	r4 := r2 * r2
	low := 1 + r + r2*(1.0/2+r*(1.0/6))
	middle := 1.0/24 + r*(1.0/120) + r2*(1.0/720+r*(1.0/5040))
	high := 1.0/40320 + r*(1.0/362880) + r2*(1.0/3628800+r*(1.0/39916800))
	return (low + r4*middle + r4*r4*high) * math.Float64frombits(uint64(k+1023)<<52)
}

func square(x float64) float64 { return x * x }

func cube(x float64) float64 { return x * x * x }

func clamp(x, low, high float64) float64 { return max(low, min(x, high)) }

func mix(from, to, share float64) float64 { return from + (to-from)*share }

// mixLog interpolates geometrically.
func mixLog(from, to, share float64) float64 { return from * pow(to/from, share) }

// polynomial takes its coefficients from the constant up.
func polynomial(x float64, coefficients ...float64) (sum float64) {
	for i := len(coefficients) - 1; i >= 0; i-- {
		sum = sum*x + coefficients[i]
	}
	return sum
}

// knot is a point of a broken line.
type knot struct{ x, y float64 }

// ramp follows a broken line, which is level beyond its ends.
func ramp(x float64, knots ...knot) float64 {
	if x <= knots[0].x {
		return knots[0].y
	}
	for i, to := range knots[1:] {
		if from := knots[i]; x <= to.x {
			return mix(from.y, to.y, (x-from.x)/(to.x-from.x))
		}
	}
	return knots[len(knots)-1].y
}

// invert returns where a rising function takes a value, or else the nearer end of the range.
func invert(f func(float64) float64, value, low, high float64) float64 {
	for range 50 {
		if middle := (low + high) / 2; f(middle) < value {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
