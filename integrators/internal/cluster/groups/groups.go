// Package groups follows tight pairs and small groups for a host integrator.
//
// The host moves a group as one point at its centre of mass, in the place of its
// leader, which is its heaviest member. This package moves the members in relative
// coordinates: on a conic when nothing perturbs a pair, and otherwise by algorithmic
// regularisation. The tides that the host leaves out come back to it as nudges, so
// its steps never feel a binary's period.
//
// At the end of each step of a leader the host calls Advance, and then Review, which
// forms and parts groups. Times are on the host's clock, which Shift can restart.
package groups

import (
	"math"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// Keys are a host's keys in the integrator table.
type Keys struct {
	Groups bool `toml:"groups" doc:"Without softening, follow hard binaries and close encounters in regularised groups."`
}

// Host is an integrator of points: single bodies, and leaders that stand for groups.
// Both go by their index in Setup.Particles. Locate, Nearby and Holds may be called
// from several goroutines at once.
type Host interface {
	// Locate predicts a point.
	Locate(point int32, t float64) Motion

	// Nearby appends the other points that reach includes, and possibly more bodies.
	Nearby(point int32, t float64, reach Reach, found []int32) []int32

	// Nudge adds to a point's position and velocity at t.
	Nudge(point int32, t float64, change Motion)

	// Holds reports whether a point can be halted at present.
	Holds(point int32) bool

	// Halt ends the steps of these points at t.
	Halt(points []int32, t float64)

	// Restart begins anew after Halt. The placed bodies have changed their roles,
	// which Set.Leader and Set.GM give; a member has the motion of its leader.
	Restart(placed []Placement, t float64)
}

// Placement is a body's new motion in the host.
type Placement struct {
	Body int32
	Motion
}

// Reach describes the points that may come near another one soon.
type Reach struct {
	Radius  float64 // for a light point
	Tracers bool    // whether they are wanted
	ahead   float64
	perMass float64 // heavier points than its inverse count further out
}

// Includes tests a point by its squared relative position and velocity. It errs
// on the side of yes, so rough predictions will do.
func (r *Reach) Includes(distance2, speed2, gm float64) bool {
	return distance2 < 2*r.Radius*r.Radius*max(1, gm*r.perMass)+8*speed2*r.ahead*r.ahead
}

// perturber is a point whose tide a group feels.
type perturber struct {
	Point int32
	GM    float64
	Start Motion // relative to the group, at the group's Time
}

// group is the state of one group. Exported fields are saved.
type group struct {
	Tree
	Leader int32
	Time   float64  // of the tree; a dormant pair lags
	Shape  outline  // as others see it
	Binary [2]int32 // the binary that it began with, to tell an exchange

	Perturbers []perturber
	Near       int // the first so many perturbers are too near for a tidal tensor
	Outside    surroundings
	InField    bool
	Centre     Motion  // at Time
	Closed     bool    // bound, and to be kept so
	Extent     float64 // the size it may reach before the next review
	Ahead      float64 // the host's step, at that review
	Longest    float64 // the longest step that the host may take

	Pace   float64
	Energy float64 // times G, as the tides have made it; 0 when it is to be measured
}

// Set holds the groups of a run.
type Set struct {
	host     Host
	pool     backend.Pool
	field    *external.Field
	ids      []int64
	gm       []float64
	regular  bool // whether groups may form
	crowded  float64
	system   system
	limits   limits
	contacts contacts
	solvers  []*solver
	groupOf  []int32 // by body: an index into groups, or none
	saved    savedState
	savedState

	jobs  []job
	batch batch
	regrouping
	shown []method.Group
	spare job
	err   error
}

const none = -1

// New returns a set without groups, or nil if the run needs neither groups nor contacts.
func New(setup *method.Setup, keys Keys, host Host) *Set {
	regular := keys.Groups && setup.Softening == 0 && setup.Massive() > 0
	if !regular && setup.Radii == nil {
		return nil
	}
	s := &Set{host: host, pool: setup.Backend, field: external.Of(setup.Field), regular: regular, system: newSystem(setup)}
	s.Origin = setup.Start
	hardware := setup.Backend.Describe()
	for range max(hardware.Threads, 1) {
		s.solvers = append(s.solvers, newSolver(precision{}, hardware.ISA))
	}
	s.adopt(setup)
	s.setLimits()
	s.index()
	return s
}

// adopt sets all that follows from the bodies.
func (s *Set) adopt(setup *method.Setup) {
	s.ids, s.gm, s.groupOf = setup.Particles.ID, setup.GM(), make([]int32, setup.Particles.Len())
	s.contacts = newContacts(setup, s.gm)
}

func (s *Set) setLimits() {
	s.limits = newLimits(&s.system)
	// In a pair that should be a group, the lighter body feels about this pull at least.
	if s.crowded = math.Inf(1); s.regular {
		s.crowded = 0.3 * s.limits.meanGM / (s.limits.bound * s.limits.bound)
	}
	for _, v := range s.solvers {
		v.precision = s.limits.precision()
	}
}

// index rebuilds groupOf.
func (s *Set) index() {
	for body := range s.groupOf {
		s.groupOf[body] = none
	}
	for i := range s.Groups {
		s.enrol(i)
	}
}

func (s *Set) enrol(i int) {
	for _, body := range s.Groups[i].Bodies[:s.Groups[i].Count] {
		s.groupOf[body] = int32(i)
	}
}

// Len returns the number of groups. It is 0 for a nil Set.
func (s *Set) Len() int {
	if s == nil {
		return 0
	}
	return len(s.Groups)
}

// Effort returns the work done so far, in the pairs that a back end sums in as much time.
func (s *Set) Effort() int64 {
	if s == nil {
		return 0
	}
	return 256 * s.Work.Kicks
}

// of returns a body's group, or nil.
func (s *Set) of(body int32) *group {
	if i := s.groupOf[body]; i != none {
		return &s.Groups[i]
	}
	return nil
}

// Grouped reports whether a body belongs to a group.
func (s *Set) Grouped(body int32) bool { return s.groupOf[body] != none }

// Leader returns the point that carries a body, which is itself if it is single.
func (s *Set) Leader(body int32) int32 {
	if g := s.of(body); g != nil {
		return g.Leader
	}
	return body
}

// Members returns the bodies of a leader's group, itself included; nil for a single body.
func (s *Set) Members(point int32) []int32 {
	if g := s.of(point); g != nil {
		return g.Bodies[:g.Count]
	}
	return nil
}

// GM returns G times the mass of a point.
func (s *Set) GM(point int32) float64 {
	if g := s.of(point); g != nil {
		return g.Shape.GM
	}
	return s.gm[point]
}

// Longest returns the longest step that a point may take after its review. Among a
// few bodies all keep to that of an open group, whose tide changes abruptly.
func (s *Set) Longest(point int32) float64 {
	longest := math.Inf(1)
	if g := s.of(point); g != nil {
		longest = g.Longest
	}
	if s.limits.few && s.gm[point] > 0 {
		for i := range s.Groups {
			if g := &s.Groups[i]; !g.Closed && len(g.Perturbers) > 0 {
				longest = min(longest, g.Longest/16)
			}
		}
	}
	return longest
}

// CrowdedPull returns the acceleration above which a single body should be reviewed.
func (s *Set) CrowdedPull() float64 { return s.crowded }

// CrowdedFrequency returns the same threshold as a free-fall frequency √(GM/r³).
func (s *Set) CrowdedFrequency() float64 { return math.Sqrt(s.crowded / s.limits.bound) }

// Shift restarts the clock: what was the time dt is now 0, and origin in the run.
func (s *Set) Shift(dt, origin float64) {
	s.Origin = origin
	for i := range s.Groups {
		s.Groups[i].Time -= dt
	}
	for i := range s.Touches {
		s.Touches[i].Time -= dt
	}
}

func (s *Set) outline(point int32) outline {
	if g := s.of(point); g != nil {
		return g.Shape
	}
	return outline{GM: s.gm[point], Radius: s.contacts.radius(point)}
}
