package groups

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
)

// contacts holds what is needed to foresee that two bodies touch.
type contacts struct {
	radii                 []float64 // nil without collisions
	holes                 []bool    // may be nil
	gm                    []float64
	heaviestHole, loosest float64 // the GM of one, and the largest R/∛GM of a star
	largest               float64
	lightest              float64 // GM of a body with mass
	softening             float64
}

func newContacts(setup *method.Setup, gm []float64) contacts {
	c := contacts{radii: setup.Radii, holes: setup.Holes, gm: gm, softening: setup.Softening}
	if c.radii != nil && setup.Massive() > 0 {
		c.largest, c.lightest = slices.Max(c.radii), slices.Min(gm[:setup.Massive()])
	}
	for body, hole := range c.holes {
		if hole {
			c.heaviestHole = max(c.heaviestHole, gm[body])
		} else {
			c.loosest = max(c.loosest, method.TidalRadius(c.radii[body], gm[body], 1))
		}
	}
	c.largest = max(c.largest, c.loosest*math.Cbrt(c.heaviestHole))
	return c
}

func (c *contacts) radius(body int32) float64 {
	if c.radii == nil {
		return 0
	}
	if c.holes != nil && c.holes[body] {
		return c.radii[body] + c.loosest*math.Cbrt(c.gm[body])
	}
	return c.radii[body]
}

// between returns the distance at which two bodies touch.
func (c *contacts) between(a, b int32) float64 {
	return method.ContactDistance(c.radii, c.gm, c.holes, int(a), int(b))
}

// touch is a contact that lies within a step that has begun.
type touch struct {
	Time   float64
	Bodies [2]int32

	// For two members of a group, its state and impulses then. In a chaotic group
	// another run of the interval need not come to the same place.
	Inside   bool
	Tree     Tree
	Impulses []Motion
}

// Collides reports whether bodies have radii. It is false for a nil Set.
func (s *Set) Collides() bool { return s != nil && s.contacts.radii != nil }

// TouchingPull returns an acceleration that a single body exceeds before it touches
// one at least as heavy, or 0 if the pull of the others could hide that.
func (s *Set) TouchingPull(body int32) float64 {
	c, l := &s.contacts, &s.limits
	reach := 4 * (c.radii[body] + c.largest)
	pull := max(s.gm[body], c.lightest) / (reach * reach)
	if c.softening > 0 || s.field != nil || pull < 100*l.speed/l.crossing {
		return 0
	}
	return pull / 2
}

// TouchingFrequency returns a free-fall frequency that a single body exceeds before it touches another.
func (s *Set) TouchingFrequency(body int32) float64 {
	c := &s.contacts
	return math.Sqrt(max(s.gm[body], c.lightest) / cube(math.Hypot(4*(c.radii[body]+c.largest), c.softening)))
}

// Foresee looks for a contact within a point's next step, once it is reviewed.
func (s *Set) Foresee(point int32, t, step float64) {
	v := s.solvers[0]
	if g := s.of(point); g != nil {
		s.foreseeInside(v, g, t, step)
		return
	}
	radius, own := s.contacts.radii[point], s.host.Locate(point, t)
	v.found = s.nearby(point, t, Reach{Radius: radius + s.contacts.largest, ahead: step}, v.found)
	for _, other := range v.found {
		gm, sum := s.gm[point]+s.gm[other], s.contacts.between(point, other)
		if s.Grouped(other) || gm == 0 || sum == 0 {
			continue
		}
		if wait, ok := s.contacts.firstTouch(s.host.Locate(other, t).Plus(-1, own), gm, sum, step); ok {
			s.Touches = append(s.Touches, touch{Time: t + wait, Bodies: [2]int32{min(point, other), max(point, other)}})
		}
	}
}

// foreseeInside runs a copy of a group ahead.
func (s *Set) foreseeInside(v *solver, g *group, t, step float64) {
	if g.Count == 2 {
		o := g.root().orbit()
		sum := s.contacts.between(g.Bodies[0], g.Bodies[1])
		safe := o.pericentre > 2*sum+0.1*o.r || g.dormant() && g.Tide == (symmetric{}) && o.pericentre >= sum && (!v.matters(&o) || o.pericentre > 1.1*sum)
		if safe && !v.spirals(g.root(), &o, t+step-g.Time) {
			return
		}
	}
	s.wake(v, g, t)
	trial := &s.copied
	*trial = *g
	s.spare.run(v, s, trial, t+step, nil, &s.contacts)
	s.countWork()
	if found := s.spare.outcome; found.touched {
		impulses := slices.Clone(s.spare.impulses)
		for i := range impulses {
			impulses[i] = impulses[i].After(found.time - step)
		}
		s.Touches = append(s.Touches, touch{t + found.time, found.bodies, true, trial.Tree, impulses})
	}
}

// firstTouch follows a pair's Taylor series, up to its own jerk, through a step.
func (c *contacts) firstTouch(apart Motion, gm, sum, step float64) (wait float64, ok bool) {
	x, v := apart.Pos, apart.Vel
	r2 := x.Dot(x) + c.softening*c.softening
	pull := -gm / (r2 * math.Sqrt(r2))
	path := cubic{x, v, x.Scale(pull / 2), v.Plus(-3*x.Dot(v)/r2, x).Scale(pull / 6)}
	inside := func(t float64) bool { return path.at(t).Norm() <= sum }
	if x.Norm() <= sum {
		return 0, true
	}
	// A fast pair may be in and out again within the step.
	nearest := 0.0
	for range 3 {
		slope := path[1].Plus(2*nearest, path[2]).Plus(3*nearest*nearest, path[3])
		if speed2 := slope.Dot(slope); speed2 > 0 {
			nearest = min(max(nearest-path.at(nearest).Dot(slope)/speed2, 0), step)
		}
	}
	if wait = nearest; !inside(wait) {
		if wait = step; !inside(wait) {
			return 0, false
		}
	}
	for before := 0.0; wait-before > 1e-14*step; {
		if middle := (before + wait) / 2; inside(middle) {
			wait = middle
		} else {
			before = middle
		}
	}
	return wait, true
}

// forgetTouches drops the contacts foreseen for two points.
func (s *Set) forgetTouches(a, b int32) {
	s.Touches = slices.DeleteFunc(s.Touches, func(c touch) bool {
		return slices.ContainsFunc(c.Bodies[:], func(body int32) bool { return s.Leader(body) == a || s.Leader(body) == b })
	})
}

// NextContact returns the earliest contact foreseen, and its time on the host's clock.
func (s *Set) NextContact() (t float64, bodies [2]int, ok bool) {
	if s == nil || len(s.Touches) == 0 {
		return 0, bodies, false
	}
	c := &s.Touches[s.earliest()]
	return c.Time, [2]int{int(min(c.Bodies[0], c.Bodies[1])), int(max(c.Bodies[0], c.Bodies[1]))}, true
}

func (s *Set) earliest() (best int) {
	for i := range s.Touches {
		if s.Touches[i].Time < s.Touches[best].Time {
			best = i
		}
	}
	return best
}

// Confirm checks the contacts foreseen before the time until against the host's
// predictions, which must hold from now to then. It corrects their times, and drops
// those that do not happen.
func (s *Set) Confirm(now, until float64) {
	kept := s.Touches[:0]
	for _, c := range s.Touches {
		if c.Time > until || c.Inside || s.refine(&c, now, until) {
			kept = append(kept, c)
		}
	}
	s.Touches = kept
}

func (s *Set) refine(c *touch, now, until float64) bool {
	sum := s.contacts.between(c.Bodies[0], c.Bodies[1])
	for round := 0; ; round++ {
		apart := s.host.Locate(c.Bodies[1], c.Time).Plus(-1, s.host.Locate(c.Bodies[0], c.Time))
		r, radial := apart.Pos.Norm(), apart.Pos.Dot(apart.Vel)
		next := min(max(c.Time-(r-sum)*r/radial, now), until)
		if round == 4 || radial >= 0 || math.Abs(r-sum) <= 1e-12*sum || next == c.Time {
			return r <= (1+1e-6)*sum
		}
		c.Time = next
	}
}

// jumpToContact gives a group the state that was foreseen for it, if two of its members
// touch by a time of the run, which is t on the host's clock.
func (s *Set) jumpToContact(g *group, runTime, t float64, at points) bool {
	for _, c := range s.Touches {
		// The time has been through the run's clock, and has its rounding.
		if c.Inside && c.Tree.Bodies == g.Bodies && runTime >= s.Origin+c.Time-0x1p-50*max(s.Origin, -s.Origin, c.Time) {
			g.Averaged = false
			g.Energy = 0
			if g.Tree = c.Tree; len(c.Impulses) == len(g.Perturbers)+1 {
				s.finish(&job{impulses: c.Impulses}, g, t, at)
			}
			return true
		}
	}
	return false
}

// ForgetContacts drops all that have been foreseen. The Set may be nil.
func (s *Set) ForgetContacts() {
	if s != nil {
		s.Touches = s.Touches[:0]
	}
}
