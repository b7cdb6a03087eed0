// Package scales measures what the cluster methods take their defaults and thresholds
// from: the spacing around each body, and the system that a typical body belongs to.
//
// Only the positions of the bodies with mass count. So a shift, a boost, other units,
// tracers and the motion inside binaries change nothing, and a second, distant system
// changes little. A host measures them again as the bodies move.
package scales

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/nbody"
)

// System describes the bodies that share a typical body's potential well.
type System struct {
	Count  int     // of bodies with mass; it never falls
	Energy float64 // times G, of all systems, without their binaries; it never falls

	Radius, Time float64 // about the median radius, and √(Radius³/GM)
	GM, MeanGM   float64
	Dominated    bool // one body holds most of the mass, as in a planetary system
	Compact      bool // single precision resolves nearly every body's surroundings about one origin
}

// Scales are the measurements of one moment.
type Scales struct {
	System

	// Spacing is, for each body with mass, the radius of a sphere that holds one such
	// body at the density around it, over Radius.
	Spacing []float32

	Longest float64 // the limit on Time that an external field sets
	Next    float64 // the time of the run at which they are to be measured again

	task   spacingTask
	bodies nbody.Particles
}

// New measures the initial conditions.
func New(setup *method.Setup) *Scales {
	// A small error of an orbit in a galaxy is a large one in the energy of a cluster.
	s := &Scales{Longest: min(fixedstep.TidalTime(setup)/8, setup.CuspTime())}
	s.Room(setup)
	if s.Measure(setup, setup.Particles, setup.Start); setup.Massive() == 0 || setup.Particles.Len() == 1 {
		s.Next = math.Inf(1)
	}
	return s
}

// Room returns memory for the bodies of a setup, in which a host can write them for Measure.
func (s *Scales) Room(setup *method.Setup) *nbody.Particles {
	p, n := &s.bodies, setup.Particles.Len()
	p.ID, p.Mass = setup.Particles.ID, setup.Particles.Mass
	for k := range 3 {
		p.Pos[k], p.Vel[k] = slices.Grow(p.Pos[k][:0], n)[:n], slices.Grow(p.Vel[k][:0], n)[:n]
	}
	return p
}

// Measure takes the scales from the bodies at time t. setup gives their law of gravity.
func (s *Scales) Measure(setup *method.Setup, p *nbody.Particles, t float64) {
	massive, total, heaviest, products := particles.Massive(p), 0.0, 0.0, 0.0
	for _, mass := range p.Mass[:massive] {
		gm := setup.Units.G * mass
		products, total, heaviest = products+gm*total, total+gm, max(heaviest, gm)
	}
	share := 1.0
	if massive >= 2 {
		share, s.Radius = typicalSystem(p, massive)
	} else {
		s.Radius = tracerRadius(p)
	}
	s.GM, s.MeanGM = share*total, total/float64(max(massive, 1))
	s.Count, s.Dominated = max(s.Count, int(math.Round(share*float64(massive)))), 2*heaviest > s.GM
	floor := 0.0
	if massive <= FewBodies && setup.Field == nil {
		floor = orbitRadius(setup, p, s.Radius)
	}
	s.Radius = cmp.Or(math.Hypot(max(s.Radius, floor), setup.Softening), 1)
	s.Energy = max(s.Energy, share*products/(3*s.Radius))
	s.Time = min(math.Sqrt(s.Radius*s.Radius*s.Radius/s.GM), s.Longest)
	if p.Len() == 1 { // it has no size, and only a field can hurry it
		s.Time = s.Longest
	}
	if !(s.Time > 0) || math.IsInf(s.Time, 0) {
		s.Time = cmp.Or(math.Abs(setup.Span), 1)
	}
	s.measureSpacing(setup.Backend, p.Pos, massive, max(floor, 1e-9*s.Radius))
	s.Compact = compact(p.Pos, s.Spacing, s.Radius)
	if setup.Relativity != nil && p.Len() <= OneGroup {
		// They move as one point, whose steps must not count the orbits of an inspiral.
		s.Time = max(s.Time, min(math.Abs(setup.Span)/64, s.Longest))
	}
	s.Next = t + s.Time
}

// Renumber follows an edit. A new body has the least spacing of all, until the scales are measured at the next step.
func (s *Scales) Renumber(edit *method.Edit) {
	if !edit.Renumbers() {
		return
	}
	least := float32(1)
	if len(s.Spacing) > 0 {
		least = slices.Min(s.Spacing)
	}
	spacing := slices.Repeat([]float32{least}, edit.Setup.Massive())
	for body, value := range s.Spacing {
		if index := edit.Index[body]; index != method.Removed {
			spacing[index] = value
		}
	}
	if s.Spacing = spacing; len(edit.Added) > 0 {
		s.Next = edit.Time
	}
}

// FewBodies is the most bodies with mass that count wholly as a few-body system, whose
// users expect more digits, and the phases of their orbits. From clusterBodies up, none of that applies.
const FewBodies, clusterBodies = 16, 128

// Few reports whether a system is so small that accuracy costs next to nothing.
func (s *System) Few() bool { return s.Count <= 3*FewBodies/2 }

// Blend returns a setting that passes smoothly from its value for a few bodies to that for a cluster.
func (s *System) Blend(few, cluster float64) float64 {
	x := min(max(math.Log(float64(s.Count)/FewBodies)/math.Log(clusterBodies/FewBodies), 0), 1)
	return math.Pow(few, 1-x) * math.Pow(cluster, x)
}

// Sync saves or loads the scales. A checkpoint without them leaves those of the start, which are then overdue.
func (s *Scales) Sync(c *state.Codec) {
	n := len(s.Spacing)
	if c.Holds("local_scales") {
		state.SyncAs[scalesRecord](c, "local_scales", s)
	}
	if len(s.Spacing) != n {
		c.Fail(errors.New("the saved scales are of other bodies than this run"))
	}
}

// OneGroup is the most bodies that are all one group when the post-Newtonian terms act.
const OneGroup = 8
