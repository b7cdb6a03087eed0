// Package nordsieck is the corrector of the two- and three-point Hermite schemes
// (Dittmann 2025), for any ratio of steps.
//
// A star's whole history is the Taylor series of its trajectory, whose second
// derivative interpolates the force at the star's last two or three times. The next
// interpolant agrees with this one at the times that they share, so the two differ
// by a fixed polynomial times the misprediction of the new force. That replaces the
// paper's tables of coefficients, and the series is also the predictor.
package nordsieck

import "math"

// Vec4 is a 3-vector and a spare lane, which the corrector leaves as it is.
type Vec4 = [4]float64

// Scheme interpolates Measured terms of the force at each of Points times.
type Scheme struct {
	Points   int // 2 or 3
	Measured int // 2 with jerk, 3 with snap, 4 with crackle
}

// StartTerms is the number of terms of the force that a new track must hold.
const StartTerms = 4

// Order returns the order of the scheme, which is also the length of its force series.
func (s Scheme) Order() int { return s.Points * s.Measured }

// Terms returns the length of a track.
func (s Scheme) Terms() int { return s.Order() + 2 }

// Weights says how a step of unit length changes a track: term n gains
// weights[n*Measured+d] times the misprediction of force term d.
type Weights []float64

// MeasuredAlone stands for the ratio of a first step that begins with only the Measured terms.
const MeasuredAlone = -1

// Weights fills and returns w for a step whose predecessor was ratio times as long.
// A ratio of zero stands for a first step, where the StartTerms derivatives at one
// time take the place of a history.
func (s Scheme) Weights(w Weights, ratio float64) Weights {
	// vanish(t) is zero at the earlier times, with t = 0 at the step's end. In powers
	// of 1 + t its terms are all positive, so its integrals do not cancel.
	vanish, fromStart, inverse := polynomial{1}, polynomial{1}, polynomial{1}
	shared := s.Order() - s.Measured
	switch ratio {
	case 0:
		shared = min(shared, StartTerms)
	case MeasuredAlone:
		shared = s.Measured
	}
	for n := range shared {
		back := 0.0
		if n >= s.Measured {
			back = ratio
		}
		vanish = vanish.times(&polynomial{1, 1 / (1 + back)}, 2)
		fromStart = fromStart.times(&polynomial{back / (1 + back), 1 / (1 + back)}, 2)
	}
	for n := 1; n < s.Measured; n++ {
		for j := 1; j <= n; j++ {
			inverse[n] -= vanish[j] * inverse[n-j]
		}
	}

	w = append(w[:0], make([]float64, s.Terms()*s.Measured)...)
	for d := range s.Measured {
		// change(t) = tᵈ + O(t^Measured), and it vanishes at the earlier times.
		var leading polynomial
		copy(leading[d:s.Measured], inverse[:])
		change := vanish.times(&leading, s.Measured)
		for n, c := range change[:s.Order()] {
			w[(n+2)*s.Measured+d] = c / ForceFactor(n)
		}
		for j, c := range leading[:s.Measured] {
			w[d] -= c * fromStart.moment(j+1)
			w[s.Measured+d] += c * fromStart.moment(j)
		}
	}
	return w
}

// ForceFactor turns term n + 2 of a track into term n of its force.
func ForceFactor(n int) float64 { return float64((n + 1) * (n + 2)) }

type polynomial [12]float64

// times multiplies by the first terms of q.
func (p *polynomial) times(q *polynomial, terms int) (product polynomial) {
	for j, c := range q[:terms] {
		for n := j; n < len(product); n++ {
			product[n] += c * p[n-j]
		}
	}
	return product
}

// moment returns the integral of tʲ·p(1 + t) from −1 to 0, a sum of beta functions.
func (p *polynomial) moment(j int) (sum float64) {
	for n, c := range p {
		c /= float64(n + 1)
		for i := 1; i <= j; i++ {
			c *= -float64(i) / float64(n+1+i)
		}
		sum += c
	}
	return sum
}

// Shift expands a series about a time dt later.
func Shift(series []Vec4, dt float64) {
	for first := range len(series) - 1 {
		for n := len(series) - 2; n >= first; n-- {
			to, from := &series[n], &series[n+1]
			to[0], to[1], to[2] = math.FMA(dt, from[0], to[0]), math.FMA(dt, from[1], to[1]), math.FMA(dt, from[2], to[2])
		}
	}
}
