package encke

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

// clock relates the independent variable s to the time.
type clock struct {
	elapsed    float64 // since the Epoch
	pace, bend float64 // dt/ds and d²t/ds² (equation Y.5)

	// g gives the lead its orbit without iteration (equation D.2), but less
	// accurately near periapsis. It is zero where that would show.
	g universal.G
}

func (s *Solver) attraction(body int) float64 {
	return s.model.GM[body] + s.model.GM[s.References[body]]
}

func (s *Solver) leadOrbit() universal.Orbit {
	return universal.NewOrbit(s.attraction(s.Lead), s.Pos[s.Lead].Array(), s.Vel[s.Lead].Array())
}

func (s *Solver) clockAt(variable float64) clock {
	if s.Lead < 0 {
		return clock{elapsed: variable, pace: 1}
	}
	o := s.leadOrbit()
	g := universal.Functions(o.Beta, variable)
	return clock{o.Time(g), o.Radius(g), o.Eta*g.G0 + (o.Mu-o.Beta*o.R)*g.G1, g}
}

// followKepler sets the reference orbits.
func (s *Solver) followKepler(c clock) {
	for _, body := range s.ranked[1:] {
		mu, pos, vel := s.attraction(body), s.Pos[body], s.Vel[body]
		if body != s.Lead || c.g == (universal.G{}) {
			x, v := kepler.Propagate(mu, pos.Array(), vel.Array(), c.elapsed)
			s.kepler.Pos[body], s.kepler.Vel[body] = xyz.Of(x), xyz.Of(v)
			continue
		}
		r := pos.Norm()
		s.kepler.Pos[body] = pos.Add(pos.Scale(-mu*c.g.G2/r).Plus(r*c.g.G1+pos.Dot(vel)*c.g.G2, vel))
		s.kepler.Vel[body] = vel.Add(pos.Scale(-mu*c.g.G1/(r*c.pace)).Plus(-mu*c.g.G2/c.pace, vel))
	}
}

// compose sets the scenes and rates from the departures x and their derivatives
// by s. Vector i belongs to the body ranked i + 1.
func (s *Solver) compose(c clock, x, v []float64) {
	s.followKepler(c)
	for i, body := range s.ranked[1:] {
		s.relative.Pos[body] = s.kepler.Pos[body].Add(xyz.At(x, i))
		s.relative.Vel[body] = s.kepler.Vel[body].Plus(1/c.pace, xyz.At(v, i))
	}
	for i, rate := range v[s.model.Size():] {
		s.rates[i] = rate / c.pace
	}
	s.scene.Time, s.scene.References, s.scene.Near = s.Epoch+c.elapsed, s.References, s.relative.Pos
	s.fromCentre(s.relative.Pos, s.scene.Pos)
	s.fromCentre(s.relative.Vel, s.scene.Vel)
}

// fromCentre refers vectors to the model's centre: up its chain of references to
// the root, and from there down to the rest.
func (s *Solver) fromCentre(relative, centred []xyz.Vec) {
	root, next := s.ranked[0], s.model.Centre
	centred[next] = xyz.Vec{}
	var buffer [8]int
	chain := append(buffer[:0], next)
	for ; next != root; next = s.References[next] {
		centred[s.References[next]] = centred[next].Sub(relative[next])
		chain = append(chain, s.References[next])
	}
	chain = chain[:len(chain)-1]
	for _, body := range s.ranked[1:] {
		if last := len(chain) - 1; last >= 0 && chain[last] == body {
			chain = chain[:last]
		} else {
			centred[body] = centred[s.References[body]].Add(relative[body])
		}
	}
}

// locate sets the scenes, y and rates at a time within the last step.
func (s *Solver) locate(t float64) {
	variable := t - s.Epoch
	if s.Lead >= 0 {
		variable, _ = s.leadOrbit().Anomaly(variable)
	}
	_ = s.adams.At(variable, s.y) // it has no way to fail
	c := s.clockAt(variable)
	c.elapsed, c.g = t-s.Epoch, universal.G{}
	s.compose(c, s.y[:len(s.y)/2], s.y[len(s.y)/2:])
}

// departure is the equation that the Adams method solves: C.5, or Y.7 in the anomaly.
func (s *Solver) departure(variable float64, x, v, a []float64) {
	c := s.clockAt(variable)
	s.compose(c, x, v)
	s.model.Perturbations(&s.scene, s.perturbations)
	for i, body := range s.ranked[1:] {
		s.perturbations[body].Plus(-s.attraction(body), forces.Difference(s.kepler.Pos[body], xyz.At(x, i))).Put(a, i)
	}
	if size := s.model.Size(); len(x) > size {
		s.model.Vary(&s.scene, x[size:], s.rates, a[size:])
	}
	if s.Lead >= 0 {
		for i := range a {
			a[i] = c.pace*c.pace*a[i] + c.bend/c.pace*v[i]
		}
	}
}

// longest keeps the step well inside the time in which any reference orbit turns.
// The error estimate alone would let it stride over a perigee in the atmosphere.
func (s *Solver) longest(variable float64) float64 {
	c := s.clockAt(variable)
	s.followKepler(c)
	least := math.Inf(1)
	for _, body := range s.ranked[1:] {
		least = min(least, forces.Timescale(s.attraction(body), s.kepler.Pos[body], s.kepler.Vel[body]))
	}
	return least / (6 * c.pace)
}
