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

	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/postnewton"
	"github.com/firn-nbody/firn/internal/maths/twofold"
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
	Held    bool    // only the points that the host Holds are wanted
	wide    float64 // points are welcome out to here, but a host need not search for them
	ahead   float64
	perMass float64 // heavier points than its inverse count further out
}

// Includes tests a point by x², x·v and v² of its relative motion. It errs on the side
// of yes, so rough predictions will do.
func (r *Reach) Includes(distance2, radial, speed2, gm float64) bool {
	heavy := gm * r.perMass
	if heavy < 1 {
		heavy = 1
	}
	near2 := 2 * r.Radius * r.Radius * heavy
	if distance2 < near2 || distance2 < r.wide*r.wide*heavy {
		return true
	}
	if radial >= 0 || distance2 > 2*near2+8*speed2*r.ahead*r.ahead {
		return false
	}
	// The closest approach on a straight line, with room for a bend.
	t := min(-radial/speed2, 2*r.ahead)
	return distance2+t*(2*radial+0.95*t*speed2) < near2
}

// Excludes is a quick test by the square of the separation along one axis, or any lower
// limit of x². It passes every point if their motion matters.
func (r *Reach) Excludes(distance2, gm float64) bool {
	radius2 := 2*r.Radius*r.Radius + r.wide*r.wide
	return r.ahead == 0 && distance2 > radius2*(1+gm*r.perMass)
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

	// The perturbers too weak to be coupled give one tidal tensor, which holds until the
	// next review. A dormant group needs none before Until, unless its host's step falls
	// far below Step.
	Tide        symmetric
	Until, Step float64

	// While it is Averaged, the tree only shows the members on their Mean orbits.
	Averaged, Slowed bool // Slowed says that those turn more slowly than in truth
	Mean             [maxMembers - 1]meanOrbit
	Formed, Turned   float64 // a time of the run, and the radians since

	Pace   float64
	Energy float64 // times G, as the tides have made it; 0 when it is to be measured
}

// Set holds the groups of a run.
type Set struct {
	host     Host
	pool     backend.Pool
	field    *external.Field
	terms    *postnewton.Terms // nil for Newtonian gravity
	gravity  float64           // G
	ids      []int64
	gm       []float64
	regular  bool // whether groups may form
	scales   *scales.Scales
	span     float64
	limits   limits
	contacts contacts
	solvers  []*solver
	leaderOf []int32 // by body
	groupOf  []int32 // by body: an index into groups, or none
	saved    savedState
	savedState

	jobs  []job
	batch batch
	regrouping
	shown      []method.Group
	shownNear  [][maxMembers][3]float64 // see nearPositions
	shownTaken twofold.Number
	spare      job
	copied     group // for output, and for trials
	err        error
}

const none = -1

// New returns a set without groups, or nil if the run needs neither groups nor contacts.
// The host measures the scales, and calls Rescale when they have changed.
func New(setup *method.Setup, keys Keys, measured *scales.Scales, host Host) *Set {
	regular := keys.Groups && setup.Softening == 0 && setup.Massive() > 0
	if !regular && setup.Radii == nil {
		return nil
	}
	s := &Set{host: host, pool: setup.Backend, field: external.Of(setup.Field), regular: regular, scales: measured, span: math.Abs(setup.Span)}
	s.Origin, s.terms, s.gravity = setup.Start, setup.Relativity, setup.Units.G
	hardware := setup.Backend.Describe()
	for range max(hardware.Threads, 1) {
		s.solvers = append(s.solvers, newSolver(precision{}, hardware.ISA))
	}
	s.adopt(setup)
	s.Rescale()
	s.index()
	return s
}

// adopt sets all that follows from the bodies.
func (s *Set) adopt(setup *method.Setup) {
	s.ids, s.gm, s.groupOf = setup.Particles.ID, setup.GM(), make([]int32, setup.Particles.Len())
	s.leaderOf = make([]int32, len(s.gm))
	s.contacts = newContacts(setup, s.gm)
}

// Rescale sets the limits from the scales. The Set may be nil.
func (s *Set) Rescale() {
	if s == nil {
		return
	}
	s.limits = newLimits(&s.scales.System, s.span)
	s.shareTerms()
	for _, v := range s.solvers {
		v.precision = s.limits.precision
	}
}

// index rebuilds groupOf.
func (s *Set) index() {
	for body := range s.groupOf {
		s.groupOf[body], s.leaderOf[body] = none, int32(body)
	}
	for i := range s.Groups {
		s.enrol(i)
	}
}

func (s *Set) enrol(i int) {
	for _, body := range s.Groups[i].Bodies[:s.Groups[i].Count] {
		s.groupOf[body], s.leaderOf[body] = int32(i), s.Groups[i].Leader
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
func (s *Set) Leader(body int32) int32 { return s.leaderOf[body] }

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

// Crowded returns the squared free-fall frequency GM/r³ with a neighbour above which a single
// body should be reviewed, and the acceleration that goes with it.
func (s *Set) Crowded(body int32) (frequency2, pull float64) {
	if !s.regular {
		return math.Inf(1), math.Inf(1)
	}
	// In a pair that should be a group, the lighter body feels about this pull at least.
	bound := s.around(body).bound
	pull = 0.3 * s.limits.meanGM / (bound * bound)
	return pull / bound, pull
}

// Shift restarts the clock: what was the time dt is now 0, and origin in the run.
func (s *Set) Shift(dt, origin float64) {
	s.Origin = origin
	for i := range s.Groups {
		s.Groups[i].Time -= dt
		s.Groups[i].Until -= dt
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
