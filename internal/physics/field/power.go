package field

import "github.com/firn-nbody/firn/nbody"

// Power gives ∂Φ/∂t at a moving body, and the rate at which that changes along its path.
type Power func(t float64, pos, vel [3]float64) (power, change float64)

// Power returns that of the field from a time to the next break, for one goroutine. A program's
// own field is differenced over steps of h; the others' derivatives are exact.
func (m *Model) Power(from, h float64) Power {
	era := era(from, m.direction)
	program, _ := m.program.(nbody.ChangingField)
	path, acc := make([][3]float64, 2), make([][3]float64, 2)
	return func(t float64, pos, vel [3]float64) (power, change float64) {
		var total series
		for _, p := range m.parts {
			total = total.plus(p.power(t, era, vectorOf([][3]float64{pos, vel})))
		}
		if program != nil {
			centre := program.PotentialAt(t, pos)
			at := func(steps float64) float64 { return program.PotentialAt(t+steps*h, pos) - centre }
			early2, early, late, late2 := at(-2), at(-1), at(1), at(2)
			path[0] = pos
			program.AccelerationAt(t, path, acc)
			total.c0 += (8*(late-early) - (late2 - early2)) / (12 * h)
			total.c1 += (16*(late+early)-(late2+early2))/(12*h*h) - (vel[0]*acc[1][0] + vel[1]*acc[1][1] + vel[2]*acc[1][2])
		}
		return total.c0, total.c1
	}
}

// power returns the first two terms of ∂Φ/∂t along a path.
func (p *part) power(t, era float64, path vector) series {
	factor, present := p.strength(t, era)
	if !present {
		return series{}
	}
	var centre vector
	if p.centre != nil {
		centre = p.centre(t)
	}
	relative := path.minus(centre)
	acc := p.fullAcceleration(t, relative)
	// The change at full strength: by moving, by turning, and by the shape itself.
	own := centre.rate().dot(acc).plus(relative.x.times(acc.y).minus(relative.y.times(acc.x)).scaled(p.spin))
	if s, changes := p.shape.(tensor); changes {
		own = own.minus(s.apply(t, relative, series.rate).dot(relative).scaled(0.5))
	}
	if factor.rate() == (series{}) {
		return factor.times(own)
	}
	potential := series{c0: p.fullPotential(t, relative.value()), c1: own.c0 - path.rate().dot(acc).c0}
	return factor.times(own).plus(factor.rate().times(potential))
}
