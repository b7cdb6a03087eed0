package hermite

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
)

// The values of integrator.criterion, and their equations in Dittmann (2025).
const (
	aarseth     = "aarseth"     // 25
	generalised = "generalised" // 27
	prs         = "prs"         // 28
)

// criterion turns the norms of a force series into a step. All three have the form
// η·(low/high)^(1/2p), which block steps compare without a root or a division.
//
// Terms that are no larger than rounding would make them say nothing about the
// orbit, and would shrink the step without end. Then a criterion of lower order
// decides, or failing that the step grows.
type criterion struct {
	eta2     float64
	top      int // the highest term that it reads
	power    int // p
	noise    noise
	fallback *criterion
}

// noise describes the rounding errors of a force a: relative² × (a² + typical²) × (1 + a·(size² + x²)/GM).
type noise struct {
	relative float64
	typical  float64 // a force of the system, for stars on which the pulls cancel
	finer    float64 // how much less than its share of that noise a field's force has, from 0 to 1

	// A strong force means a separation with few digits, the fewer the further it is from the origin.
	size2, perGM float64
}

func newCriterion(name string, eta float64, scheme nordsieck.Scheme, n noise) criterion {
	c := criterion{eta2: eta * eta, top: 3, power: 1, noise: n}
	if name == prs {
		c.top = 2
	} else if name == generalised && scheme.Order() > 4 {
		fallback := newCriterion(aarseth, eta/fallbackMargin, scheme, n)
		c.top, c.power, c.fallback = scheme.Order()-1, scheme.Order()-3, &fallback
	}
	// Interpolation magnifies errors by a term's weight, and most after a doubled step.
	weight := scheme.Weights(nil, 0.5)[(c.top+2)*scheme.Measured] * nordsieck.ForceFactor(c.top)
	c.noise.relative *= max(1, math.Abs(weight))
	return c
}

// fallbackMargin is how much smaller Aarseth's η must be to match the generalised one.
const fallbackMargin = 4

// square returns 𝒜ₖ² of equation 26, from terms that are derivatives over factorials.
func square(norms *nordsieck.Norms, k int) float64 {
	factorial := 1.0
	for n := 2; n <= k; n++ {
		factorial *= float64(n)
	}
	return factorial * (factorial*norms[k] + math.Sqrt(norms[k-1]*norms[k+1])*(factorial*float64(k+1)/float64(k)))
}

func (c *criterion) ratio(norms *nordsieck.Norms) (low, high float64) {
	low = 2*math.Sqrt(norms[0]*norms[2]) + norms[1]
	if c.top == 2 {
		return 2 * norms[0], low
	}
	return low, square(norms, c.top-1)
}

// Spare places among the norms describe the rounding.
const (
	wholeForce = len(nordsieck.Norms{}) - 1 // the force with the field, when the first place has lost it
	fieldRules = wholeForce - 1             // 1 where a strong force is the field's, and so no sign of a close star
	distance   = fieldRules - 1             // from the origin, squared
)

// drowned reports whether the highest term after a step h is only noise. The term
// below it has a small say, since odd terms vanish for stars at rest.
func (c *criterion) drowned(norms *nordsieck.Norms, h float64) bool {
	h2, n := h*h, &c.noise
	signal := (norms[c.top]*h2 + 1e-4*norms[c.top-1]) * power(h2, c.top-1)
	lostDigits := 1 + (n.size2+norms[distance])*n.perGM*math.Sqrt(norms[0])*(1-norms[fieldRules])
	return signal <= n.relative*n.relative*(max(norms[0], norms[wholeForce]*(1-n.finer))+n.typical*n.typical)*lostDigits
}

// needless reports whether a step h is so short that even the low terms are noise.
func (c *criterion) needless(norms *nordsieck.Norms, h float64) bool {
	return c.fallback != nil && c.fallback.drowned(norms, h)
}

func power(x float64, n int) float64 {
	product := x
	for ; n > 1; n-- {
		product *= x
	}
	return product
}

// step returns the step to follow one of length h: +Inf for a force that shows no
// change, NaN for a broken one.
func (c *criterion) step(norms *nordsieck.Norms, h float64) float64 {
	switch {
	case c.needless(norms, h):
		return math.Inf(1)
	case !c.drowned(norms, h):
		low, high := c.ratio(norms)
		return math.Sqrt(c.eta2) * math.Pow(low/high, 0.5/float64(c.power))
	case c.fallback != nil:
		return c.fallback.step(norms, h)
	default:
		return math.Inf(1)
	}
}

// halvings returns how often a step h that has just been taken must be halved: −1
// if it may be doubled, and more than maxLevel if no step will do.
func (c *criterion) halvings(norms *nordsieck.Norms, h float64) int {
	if c.drowned(norms, h) {
		if c.fallback != nil {
			return c.fallback.halvings(norms, h)
		}
		return -1
	}
	low, high := c.ratio(norms)
	low *= power(c.eta2, c.power)
	high *= power(4*h*h, c.power)
	shrink, count := power(0.25, c.power), -1
	for ; !(high <= low) && count <= maxLevel; high *= shrink {
		count++
	}
	if count > 0 && c.needless(norms, h) {
		return -1
	}
	return count
}

// normsOf measures a force series.
func normsOf(series []vec4, norms *nordsieck.Norms) *nordsieck.Norms {
	for n := range series {
		norms[n] = length2(&series[n])
	}
	return norms
}

func length2(v *vec4) float64 { return v[0]*v[0] + v[1]*v[1] + v[2]*v[2] }
