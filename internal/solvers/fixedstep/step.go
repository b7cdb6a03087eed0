package fixedstep

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// Options are the keys of a method whose only setting is its step.
type Options struct {
	Integrator struct {
		Step float64 `toml:"step" step:"proportional" unit:"time" doc:"The time step; 0 chooses one from the fastest orbit."`
	} `toml:"integrator"`
}

// ResolveStep checks integrator.step, and replaces zero by DefaultStep.
func ResolveStep(setup *method.Setup, step *float64, fraction float64) error {
	if *step == 0 {
		if *step = DefaultStep(setup, fraction); *step == 0 {
			return setting.Bad("integrator.step", "must be given: two bodies fall almost straight at each other, so there is no sound default. "+
				"Or set gravity.softening, or choose a method with adaptive steps")
		}
		// One hard binary would make a run seem to hang.
		steps, pairs := math.Abs(setup.Span) / *step, float64(setup.Particles.Len()*setup.Massive())
		if *step < 1e-5*fraction*setup.Scales().Time && steps*(pairs+100) > 1e13 {
			return setting.Bad("integrator.step", "must be given: the tightest orbit needs %.3g, so the run would take %.3g steps. "+
				"Or set gravity.softening, or choose a method with adaptive steps", *step, steps)
		}
	}
	if !(*step > 0) || math.IsInf(*step, 0) {
		return setting.Bad("integrator.step", "must be positive and finite, even in a run backwards in time, not %g", *step)
	}
	if steps := math.Abs(setup.Span) / *step; steps > method.MaxSteps {
		return setting.Bad("integrator.step", "is too short: the run would take %.3g steps, and the limit is %g", steps, method.MaxSteps)
	}
	return nil
}

// DefaultStep returns the power of two at or below a fraction of the system's
// shortest time scale. That is the quickest pericentre passage, distance over
// speed, of any body about its dominant partner: 1/2π of a circular period.
// It cannot foresee encounters between other pairs, and is zero for a collision.
func DefaultStep(setup *method.Setup, fraction float64) float64 {
	const maxPairs = 1 << 22
	scales, n, massive := setup.Scales(), setup.Particles.Len(), setup.Massive()
	shortest := min(scales.Time, TidalTime(setup))
	if massive > 64 && n*massive > maxPairs {
		// A cluster: resolve the closest passage that a star has in a crossing time.
		shortest *= min(1, max(setup.Softening/scales.Radius, 1/math.Sqrt(float64(massive))))
	} else {
		for i := range n {
			shortest = min(shortest, passageTime(setup, i, massive))
		}
	}
	if shortest == 0 {
		return 0
	}
	return method.FloorPowerOfTwo(fraction * shortest)
}

// passageTime is the pericentre passage of body i about the partner with which
// it has the shortest free-fall time, taken together with that partner's close companions.
func passageTime(setup *method.Setup, i, massive int) float64 {
	p, softening2 := setup.Particles, setup.Softening*setup.Softening
	partner, densest := -1, 0.0
	for j := range massive {
		x := vec.Sub(p.Pos.At(j), p.Pos.At(i))
		r2 := vec.Dot(x, x) + softening2
		if density := (p.Mass[i] + p.Mass[j]) / (r2 * math.Sqrt(r2)); j != i && r2 > 0 && density > densest {
			partner, densest = j, density
		}
	}
	if partner < 0 {
		return math.Inf(1)
	}
	about := withCompanions(p, massive, partner, 0.8*vec.Norm(vec.Sub(p.Pos.At(partner), p.Pos.At(i))))
	mu := setup.Units.G * (p.Mass[i] + about.Mass)
	x, v := vec.Sub(about.Pos, p.Pos.At(i)), vec.Sub(about.Vel, p.Vel.At(i))
	r, h := math.Sqrt(vec.Dot(x, x)+softening2), vec.Norm(vec.Cross(x, v))
	beta := 2*mu/r - vec.Dot(v, v)
	closest := r
	if beta > 0 || vec.Dot(x, v)*setup.Span < 0 {
		pericentre := h * h / (mu + math.Sqrt(max(0, mu*mu-beta*h*h)))
		closest = min(r, max(pericentre, setup.Softening))
	}
	if closest < r/1000 && setup.Softening == 0 {
		return 0
	}
	closest = max(closest, r/1000)
	return closest / math.Sqrt(max(2*mu/closest-beta, mu/closest))
}

// withCompanions returns the centre of mass of a body and those within a distance of it.
// Seen from outside a pair, the motion of one member says little about the orbit.
func withCompanions(p *nbody.Particles, massive, body int, distance float64) particles.Point {
	centre := particles.At(p, body)
	for k := range massive {
		if x := vec.Sub(p.Pos.At(k), p.Pos.At(body)); k != body && vec.Dot(x, x) < distance*distance {
			centre = centre.With(particles.At(p, k))
		}
	}
	return centre
}

// TidalTime is the shortest orbital time scale that the external field imposes.
func TidalTime(setup *method.Setup) float64 {
	if setup.Field == nil {
		return math.Inf(1)
	}
	field, strongest := external.Of(setup.Field), 0.0
	path, acc := make([][3]float64, 2), make([][3]float64, 2)
	for i := range setup.Particles.Len() {
		for k := range 3 {
			path[0], path[1] = setup.Particles.Pos.At(i), [3]float64{}
			path[1][k] = 1
			field.Frozen(setup.Start, path, acc)
			if tide := vec.Norm(acc[1]); tide > strongest {
				strongest = tide
			}
		}
	}
	return 1 / math.Sqrt(strongest)
}

// Fraction is the part of the shortest time scale that suits an explicit method
// of the given order.
func Fraction(order int) float64 {
	switch {
	case order <= 2:
		return 1.0 / 128
	case order <= 4:
		return 1.0 / 16
	}
	return 1.0 / 8
}
