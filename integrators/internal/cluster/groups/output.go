package groups

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/nbody"
)

// savedState is all that changes in a Set.
type savedState struct {
	Origin   float64 // the time of the run at which the host's clock reads 0
	Groups   []group
	Touches  []touch
	Events   []event
	Radiated twofold.Number // by the groups that are no more
	Work     struct{ Steps, Kicks, Changes int64 }
}

type event struct {
	Time                           float64
	Kind                           string
	Count                          int
	Bodies                         [maxMembers]int32
	Separation, Axis, Eccentricity float64
}

// record logs a change, with the orbit of the two sides of the tree.
func (s *Set) record(now float64, kind string, t *Tree) {
	s.Work.Changes++
	o := t.root().orbit()
	s.Events = append(s.Events, event{s.Origin + now, kind, t.Count, t.Bodies, o.r, o.axis(), o.e})
}

// Tables implements method.Recorder. Like the other methods for output, it accepts a nil Set.
func (s *Set) Tables() []method.Table {
	if s == nil || !s.regular {
		return nil
	}
	return []method.Table{method.EventTable()}
}

// Drain implements method.Recorder. t is a time of the run.
func (s *Set) Drain(t float64) (rows []method.Row) {
	if s == nil {
		return nil
	}
	for _, e := range s.Events {
		if e.Time > t {
			break
		}
		ids := strings.Trim(fmt.Sprint(s.idsOf(e.Bodies[:e.Count])), "[]")
		detail := fmt.Sprintf("r=%.6g a=%.6g e=%.6g", e.Separation, e.Axis, e.Eccentricity)
		rows = append(rows, method.Row{Table: method.EventTable().Name, Time: e.Time, Values: []any{e.Kind, ids, detail}})
	}
	s.Events = slices.Delete(s.Events, 0, len(rows))
	return rows
}

// AddCounts adds the groups' work to a host's counts.
func (s *Set) AddCounts(counts map[string]int64) map[string]int64 {
	if s != nil && s.Work.Changes > 0 {
		counts["group_events"], counts["group_steps"], counts["group_forces"] = s.Work.Changes, s.Work.Steps, s.Work.Kicks
	}
	return counts
}

// written are the points as a host has written them for one time.
type written struct{ *nbody.Particles }

func (w written) Locate(point int32, _ float64) Motion {
	return Motion{xyz.Of(w.Pos.At(int(point))), xyz.Of(w.Vel.At(int(point)))}
}

func (w written) Nudge(point int32, t float64, change Motion) {
	w.put(point, w.Locate(point, t).Plus(1, change))
}

func (w written) put(body int32, m Motion) {
	w.Pos.Set(int(body), m.Pos.Array())
	w.Vel.Set(int(body), m.Vel.Array())
}

// Resolve replaces the leaders in dst, which the host has written for time t, by
// their members. It advances copies, and leaves the groups as they are.
func (s *Set) Resolve(t float64, dst *nbody.Particles) error {
	if s == nil {
		return nil
	}
	s.shown = slices.Grow(s.shown[:0], len(s.Groups))[:len(s.Groups)]
	var at points = written{dst}
	s.shownTaken = s.Radiated
	for i := range s.Groups {
		g := &s.copied
		*g = s.Groups[i]
		s.advanceCopy(g, t, at)
		if s.terms != nil {
			s.shownNear = append(s.shownNear[:i], g.nearPositions())
		}
		shown := &s.shown[i]
		s.shownTaken, shown.Latus, shown.Eccentricity = s.shownTaken.Add(g.Taken), g.Latus, g.Eccentricity
		shown.Members, shown.Pos, shown.Vel = shown.Members[:0], shown.Pos[:0], shown.Vel[:0]
		for m, body := range g.Bodies[:g.Count] {
			offset := g.offset(m)
			shown.Members = append(shown.Members, int(body))
			shown.Pos, shown.Vel = append(shown.Pos, offset.Pos.Array()), append(shown.Vel, offset.Vel.Array())
		}
	}
	for i, shown := range s.shown {
		centre := at.Locate(s.Groups[i].Leader, t)
		for m, body := range shown.Members {
			written{dst}.put(int32(body), centre.Plus(1, Motion{xyz.Of(shown.Pos[m]), xyz.Of(shown.Vel[m])}))
		}
	}
	s.solvers[0].steps, s.solvers[0].kicks = 0, 0
	return s.err
}

func (s *Set) advanceCopy(g *group, t float64, at points) {
	if !s.jumpToContact(g, s.Origin+t, t, at) && g.Time != t {
		s.spare.run(s.solvers[0], s, g, t, at, nil)
		s.finish(&s.spare, g, t, at)
	}
}

// Shown returns the groups as Resolve last wrote them, for method.Grouper.
func (s *Set) Shown() []method.Group {
	if s == nil {
		return nil
	}
	groups := make([]method.Group, len(s.shown))
	for i, g := range s.shown {
		groups[i] = method.Group{Members: slices.Clone(g.Members), Pos: slices.Clone(g.Pos), Vel: slices.Clone(g.Vel), Latus: g.Latus, Eccentricity: g.Eccentricity}
		if s.terms != nil {
			copy(groups[i].Pos, s.shownNear[i][:])
		}
	}
	return groups
}

// Save remembers the state, for a host that may undo a step.
func (s *Set) Save() {
	if s != nil {
		s.saved.copyFrom(&s.savedState)
	}
}

// Undo returns to the state at the last Save.
func (s *Set) Undo() {
	if s != nil {
		s.copyFrom(&s.saved)
		s.index()
		s.err = nil
	}
}

// UndoToContact is Undo for a host that will step again to the next contact. It
// keeps a group's state there, which other steps would not quite repeat.
func (s *Set) UndoToContact() {
	first := s.Touches[s.earliest()]
	first.Impulses = nil // those steps gather their own
	s.Undo()
	s.Touches = append(s.Touches[:0], first)
}

func (s *savedState) copyFrom(other *savedState) {
	s.Origin, s.Work, s.Radiated = other.Origin, other.Work, other.Radiated
	s.Touches, s.Events = append(s.Touches[:0], other.Touches...), append(s.Events[:0], other.Events...)
	s.Groups = slices.Grow(s.Groups[:0], len(other.Groups))[:len(other.Groups)]
	for i := range s.Groups {
		room := s.Groups[i].Perturbers[:0]
		s.Groups[i] = other.Groups[i]
		s.Groups[i].Perturbers = append(room, other.Groups[i].Perturbers...)
	}
}

// Sync saves or loads the state.
func (s *Set) Sync(c *state.Codec) {
	if s == nil {
		return
	}
	state.SyncAs[savedStateRecord](c, "groups", &s.savedState)
	count := len(s.Groups)
	if c.Holds("group_tides") {
		state.SyncAs[[]groupTideRecord](c, "group_tides", &s.Groups)
	}
	if s.terms != nil {
		state.SyncAs[relativityRecord](c, "group_relativity", &s.savedState)
	}
	if !c.Loading() || c.Err() != nil {
		return
	}
	if len(s.Groups) != count {
		c.Fail(errors.New("the saved tides are of other groups"))
		return
	}
	s.Rescale()
	foreign := func(body int32) bool { return body < 0 || int(body) >= len(s.gm) }
	for i := range s.Groups {
		if g := &s.Groups[i]; g.Count < 2 || g.Count > maxMembers || slices.ContainsFunc(g.Bodies[:g.Count], foreign) {
			c.Fail(errors.New("the saved groups hold other bodies than this run"))
			return
		}
	}
	s.index()
}

// Energy returns G times the energy that the host's points leave out: that inside the
// groups, that of their tides, and what they have radiated. The coupled groups must have been advanced to t.
func (s *Set) Energy(t float64) float64 {
	var total twofold.Total
	total.Add(s.Radiated.Hi)
	total.Add(s.Radiated.Lo)
	for i := range s.Groups {
		g := &s.Groups[i]
		total.Add(g.energy())
		total.Add(g.Taken.Hi)
		total.Add(g.Taken.Lo)
		centre := s.host.Locate(g.Leader, t).Pos
		for m := 0; m < g.Count && len(g.Perturbers) > 0; m++ {
			offset := g.offset(m).Pos
			for _, p := range g.Perturbers {
				x := s.host.Locate(p.Point, t).Pos.Sub(centre)
				total.Add(g.GM[m] * p.GM * (1/x.Norm() - 1/x.Sub(offset).Norm()))
			}
		}
	}
	return total.Value()
}

// Spread is a rough Resolve, which leaves each group's members as they last were about its centre.
func (s *Set) Spread(dst *nbody.Particles) {
	at := written{dst}
	for i := range s.Len() {
		g := &s.Groups[i]
		centre := at.Locate(g.Leader, 0)
		for m, body := range g.Bodies[:g.Count] {
			at.put(body, centre.Plus(1, g.offset(m)))
		}
	}
}
