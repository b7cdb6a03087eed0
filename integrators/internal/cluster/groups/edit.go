package groups

import (
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// Editing is an edit under way. A host calls BeginEdit, renumbers its bodies, calls
// Place and moves the bodies there, and calls End. Then it reviews the placed points.
type Editing struct {
	// Sources are the bodies whose pull changes, by their indices before the edit:
	// those that it touches, and all others in their groups.
	Sources []int32

	set      *Set
	edit     *method.Edit
	time     float64
	opened   []openedGroup
	watchers []int32 // leaders of the groups that feel a source
}

// openedGroup is a group with a touched member, taken out of the set.
type openedGroup struct {
	Tree
	binary [2]int32
	centre Motion
}

// BeginEdit brings the groups that an edit concerns to its time, which is t on the
// host's clock, and opens those whose members it touches. The Set may be nil.
func (s *Set) BeginEdit(edit *method.Edit, t float64) *Editing {
	e := &Editing{Sources: edit.Touched(), set: s, edit: edit, time: t}
	if s == nil {
		return e
	}
	touched := make([]bool, len(s.gm))
	for _, body := range e.Sources {
		touched[s.Leader(body)] = true
	}
	var leaders []int32
	for i := range s.Groups {
		switch g := &s.Groups[i]; {
		case touched[g.Leader]:
			leaders = append(leaders, g.Leader)
			if s.jumpToContact(g, edit.Time, t, s.host) {
				g.Time = t
			}
			s.catchUp(g, t)
		case slices.ContainsFunc(g.Perturbers, func(p perturber) bool { return touched[p.Point] }):
			e.watchers = append(e.watchers, g.Leader)
			s.catchUp(g, t)
		}
	}
	s.Touches = slices.DeleteFunc(s.Touches, func(c touch) bool { return touched[s.Leader(c.Bodies[0])] || touched[s.Leader(c.Bodies[1])] })
	for _, leader := range leaders {
		tree, binary := s.remove(leader)
		e.opened = append(e.opened, openedGroup{tree, binary, s.host.Locate(leader, t)})
		e.Sources = append(e.Sources, tree.Bodies[:tree.Count]...)
	}
	slices.Sort(e.Sources)
	e.Sources = slices.Compact(e.Sources)
	return e
}

// Place forms the opened groups again, and returns the bodies that must begin a new
// path in the host, by their new indices. A single body that only changes its mass
// keeps its path.
func (e *Editing) Place() (placed []Placement) {
	changes := map[int32]*method.Change{}
	for i := range e.edit.Changes {
		changes[e.edit.Changes[i].Body] = &e.edit.Changes[i]
	}
	if s := e.set; s != nil {
		s.renumber(e.edit)
		s.placed = s.placed[:0]
		for i := range e.opened {
			e.rebuild(&e.opened[i], changes)
		}
		placed = slices.Clone(s.placed)
	}
	after := written{e.edit.Setup.Particles}
	for _, c := range e.edit.Changes {
		if body := e.edit.Index[c.Body]; changes[c.Body] != nil && c.Moves() {
			placed = append(placed, Placement{body, after.Locate(body, e.time)})
		}
	}
	for _, body := range e.edit.Added {
		placed = append(placed, Placement{body, after.Locate(body, e.time)})
	}
	return placed
}

// rebuild adds what is left of a group, and takes its members out of changes.
func (e *Editing) rebuild(old *openedGroup, changes map[int32]*method.Change) {
	s := e.set
	var tree Tree
	var offsets [maxMembers]Motion
	var moment Motion
	total := 0.0
	for i, before := range old.Bodies[:old.Count] {
		body, offset := e.edit.Index[before], old.offset(i)
		if c := changes[before]; c != nil {
			offset = offset.Plus(1, Motion{xyz.Of(c.Pos), xyz.Of(c.Vel)})
			delete(changes, before)
		}
		if body != method.Removed {
			tree.Bodies[tree.Count], tree.GM[tree.Count], offsets[tree.Count] = body, s.gm[body], offset
			tree.Count++
			total, moment = total+s.gm[body], moment.Plus(s.gm[body], offset)
		}
	}
	if tree.Count < 2 || total == 0 {
		for i, body := range tree.Bodies[:tree.Count] {
			s.placed = append(s.placed, Placement{body, old.centre.Plus(1, offsets[i])})
		}
		return
	}
	tree.Nodes = tree.fastestNodes(func(i, j int) Motion { return offsets[j].Plus(-1, offsets[i]) })
	renumberAll(old.binary[:], e.edit)
	if centre := old.centre.Plus(1/total, moment); s.loose(&tree) {
		s.split(&tree, old.binary, centre, e.time)
	} else {
		s.add(&tree, old.binary, centre, e.time)
	}
}

// End shows the groups nearby their new perturbers.
func (e *Editing) End() error {
	if e.set == nil {
		return nil
	}
	e.set.resurvey(e.edit.Renumber(e.watchers), e.time)
	return e.set.err
}

// renumber takes on the bodies after an edit. No group holds a removed one.
func (s *Set) renumber(edit *method.Edit) {
	s.adopt(&edit.Setup)
	for i := range s.Groups {
		g := &s.Groups[i]
		g.Leader = edit.Index[g.Leader]
		renumberAll(g.Bodies[:g.Count], edit)
		renumberAll(g.Binary[:], edit)
		for p := range g.Perturbers {
			g.Perturbers[p].Point = edit.Index[g.Perturbers[p].Point]
		}
	}
	for i := range s.Touches {
		c := &s.Touches[i]
		renumberAll(c.Bodies[:], edit)
		renumberAll(c.Tree.Bodies[:c.Tree.Count], edit)
	}
	for i := range s.Events {
		e := &s.Events[i]
		e.Count = len(edit.Renumber(e.Bodies[:e.Count]))
	}
	s.index()
}

// renumberAll leaves none in the place of a removed body.
func renumberAll(bodies []int32, edit *method.Edit) {
	for i, body := range bodies {
		if body != none {
			bodies[i] = edit.Index[body]
		}
	}
}
