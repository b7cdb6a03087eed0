package engine

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// draft is the bodies as an edit would leave them, and that edit as an integrator takes it.
type draft struct {
	Bodies
	edit method.Edit
}

// draft checks an edit and works it out, without changing the simulation.
func (s *Simulation) draft(edit Edit) (*draft, error) {
	index, err := s.findAll(edit)
	if err != nil {
		return nil, err
	}
	if s.nextID > math.MaxInt64-1-int64(len(edit.Add)) {
		return nil, errors.New("no IDs are left for new bodies")
	}
	edit = s.withStarsDue(edit, index)
	// The edit is made in the old order, with the additions at the end.
	n := s.Len()
	rows := particles.Where(s.state, func(int) bool { return true })
	whole := Bodies{*s.state.Clone(), s.origin.Attributes.Select(append(rows, slices.Repeat([]int{-1}, len(edit.Add))...))}
	for k, a := range edit.Add {
		whole.Append(s.nextID+int64(k), a.Mass, a.Pos, a.Vel)
	}
	for k, a := range edit.Add {
		if err := whole.setAttributes(n+k, a.Attributes); err != nil {
			return nil, err
		}
	}
	for _, c := range edit.Change {
		i := index[c.ID]
		whole.Mass[i] = setting.Or(c.Mass, whole.Mass[i])
		whole.Pos.Set(i, setting.Or(c.Pos, whole.Pos.At(i)))
		whole.Vel.Set(i, setting.Or(c.Vel, whole.Vel.At(i)))
		if err := whole.setAttributes(i, c.Attributes); err != nil {
			return nil, err
		}
	}
	gone := make([]bool, whole.Len())
	for _, id := range edit.Remove {
		gone[index[id]] = true
	}
	if err := s.checkEdited(&whole, gone, edit, index); err != nil {
		return nil, err
	}
	order := slices.DeleteFunc(particles.TracersLast(&whole.Particles), func(i int) bool { return gone[i] })
	d := &draft{Bodies: whole.Select(order)}
	s.describeEdit(d, &whole, order, edit, index)
	return d, nil
}

// findAll returns the index of each body that an edit names.
func (s *Simulation) findAll(edit Edit) (map[int64]int, error) {
	ids := slices.Clone(edit.Remove)
	for _, c := range edit.Change {
		ids = append(ids, c.ID)
	}
	index := make(map[int64]int, len(ids))
	for _, id := range ids {
		if _, twice := index[id]; twice {
			return nil, fmt.Errorf("the edit names the body with ID %d twice", id)
		}
		index[id] = -1
	}
	for i, id := range s.state.ID {
		if _, wanted := index[id]; wanted {
			index[id] = i
		}
	}
	for _, id := range ids {
		if index[id] < 0 {
			return nil, fmt.Errorf("no body has the ID %d", id)
		}
	}
	return index, nil
}

func (b *Bodies) setAttributes(i int, values map[string][]float64) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		value := values[name]
		if b.Attributes.Named(name) == nil {
			if err := checkAttribute(name, len(value)); err != nil {
				return fmt.Errorf("the body with ID %d: %w", b.ID[i], err)
			}
			b.Attributes = append(b.Attributes, Attribute{name, len(value), slices.Repeat([]float64{math.NaN()}, b.Len()*len(value))})
		}
		a := b.Attributes.Named(name)
		if len(value) != a.Width {
			return fmt.Errorf("the body with ID %d is given %d values of %s, which has %d", b.ID[i], len(value), name, a.Width)
		}
		copy(a.Of(i), value)
	}
	return nil
}

func checkAttribute(name string, width int) error {
	if width < 1 || width > extra.MaxWidth {
		return fmt.Errorf("the attribute %.60q must have from 1 to %d values, not %d", name, extra.MaxWidth, width)
	}
	return extra.CheckName(strings.TrimPrefix(name, "."))
}

// checkEdited refuses the changed and the added bodies as New would.
func (s *Simulation) checkEdited(whole *Bodies, gone []bool, edit Edit, index map[int64]int) error {
	left := whole.Len() - len(edit.Remove)
	if left == 0 {
		return errors.New("the edit would leave no bodies")
	}
	var edited []int
	for _, c := range edit.Change {
		edited = append(edited, index[c.ID])
	}
	for k := range edit.Add {
		edited = append(edited, s.Len()+k)
	}
	some := whole.Particles.Select(edited)
	err := cmp.Or(checkValues(some), checkField(some, s.gravityNow().Field), s.adoptStars(whole, s.myrAt(s.now)), s.completeRadii(whole))
	if err == nil && len(edit.Add) > 0 {
		err = checkSize(s.Config, left)
	}
	if err != nil || s.gravity.Softening > 0 {
		return err
	}
	// The members of a tight group may round to one position, and are still apart.
	edited = slices.DeleteFunc(edited, func(i int) bool {
		return i < s.Len() && whole.Pos.At(i) == s.state.Pos.At(i) && s.state.Mass[i] > 0
	})
	return checkApart(&whole.Particles, edited, gone)
}

// describeEdit fills in d.edit. order lists the rows of whole that d holds.
func (s *Simulation) describeEdit(d *draft, whole *Bodies, order []int, edit Edit, index map[int64]int) {
	old, e := s.state, &d.edit
	e.Index = slices.Repeat([]int32{method.Removed}, old.Len())
	for to, from := range order {
		if from < old.Len() && (old.Mass[from] == 0) == (whole.Mass[from] == 0) {
			e.Index[from] = int32(to)
		} else {
			e.Added = append(e.Added, int32(to))
		}
	}
	was, is := s.radii(&s.origin.Bodies), s.radii(whole)
	for _, c := range edit.Change {
		i := index[c.ID]
		change := method.Change{Body: int32(i), Pos: vec.Sub(whole.Pos.At(i), old.Pos.At(i)), Vel: vec.Sub(whole.Vel.At(i), old.Vel.At(i))}
		if e.Index[i] != method.Removed && (change.Moves() || whole.Mass[i] != old.Mass[i] || was != nil && was[i] != is[i]) {
			e.Changes = append(e.Changes, change)
		}
	}
}
