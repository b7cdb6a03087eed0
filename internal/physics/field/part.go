package field

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

// part is a shape that may turn, move, grow and decay. Its times are natural.
type part struct {
	shape
	angle, spin float64                // about the z axis: at t = 0, and its rate
	centre      func(t float64) vector // nil at the origin
	own         bool                   // it belongs to the cluster, as its gas does

	// It grows from born to grown, and from fading on it decays. Without growth
	// the first two are −Inf, and without decay the third is +Inf.
	born, grown, fading, timeScale float64
}

func (p *part) breaks() []float64 { return []float64{p.born, p.grown, p.fading} }

// strength returns the factor on the potential about time t, by the law that holds at era.
// It reports false where the part is absent.
func (p *part) strength(t, era float64) (factor series, present bool) {
	if era < p.born || era >= p.fading && p.timeScale == 0 {
		return series{}, false
	}
	factor = series{c0: 1}
	if era < p.grown { // Dehnen's (2000) polynomial
		rate, ramp := 1/(p.grown-p.born), polynomial{3: 10, 4: -15, 5: 6}
		factor = series{c1: rate}.through(ramp.about((t - p.born) * rate))
	}
	if era >= p.fading {
		factor = factor.times(series{c0: p.fading - t, c1: -1}.scaled(1 / p.timeScale).exp())
	}
	return factor, factor != series{}
}

func (p *part) potentialAt(t, era float64, pos [3]float64) float64 {
	factor, present := p.strength(t, era)
	if !present {
		return 0
	}
	if p.centre != nil {
		pos = vec.Sub(pos, p.centre(t).value())
	}
	return factor.c0 * p.fullPotential(t, pos)
}

// fullPotential is the potential at full strength, about the centre.
func (p *part) fullPotential(t float64, pos [3]float64) float64 {
	if p.angle != 0 || p.spin != 0 {
		sin, cos := math.Sincos(p.angle + p.spin*t)
		pos[0], pos[1] = cos*pos[0]+sin*pos[1], cos*pos[1]-sin*pos[0]
	}
	return p.potential(t, pos)
}

func (p *part) accelerationAt(t, era float64, path vector) vector {
	factor, present := p.strength(t, era)
	if !present {
		return vector{}
	}
	if p.centre != nil {
		path = path.minus(p.centre(t))
	}
	return p.fullAcceleration(t, path).times(factor)
}

// fullAcceleration is the acceleration at full strength, about the centre.
func (p *part) fullAcceleration(t float64, path vector) vector {
	if p.angle == 0 && p.spin == 0 {
		return p.acceleration(t, path)
	}
	sin, cos := series{c0: p.angle + p.spin*t, c1: p.spin}.sincos()
	return p.acceleration(t, path.turned(sin.scaled(-1), cos)).turned(sin, cos)
}

// living is a galaxy with parts that change. Each part keeps the law of one era at all
// times, so that a step which ends past a break still sees a smooth field.
type living struct {
	static galaxy
	parts  []*part
	era    float64
}

func (l *living) PotentialAt(t float64, pos [3]float64) float64 {
	total := l.static.Potential(pos)
	for _, p := range l.parts {
		total += p.potentialAt(t, l.era, pos)
	}
	return total
}

func (l *living) AccelerationAt(t float64, path, acc [][3]float64) {
	along := vectorOf(path)
	total := l.static.acceleration(t, along)
	for _, p := range l.parts {
		total = total.plus(p.accelerationAt(t, l.era, along))
	}
	total.store(acc)
}
