package engine

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/physics/stellar"
)

// forStars completes a program's edit in a run with [stellar], or refuses it. A star's
// mass and state belong to its evolution, whose plans another value would silently void.
// A black hole may take any mass, and the type −1 ends a body's evolution.
func (s *Simulation) forStars(edit Edit) (Edit, error) {
	if s.stars == nil {
		return edit, nil
	}
	for _, a := range edit.Add {
		if name := firstAmong(a.Attributes, stellarLag, metallicity, effectiveAge); name != "" {
			return edit, fmt.Errorf("an added star cannot have the attribute %s; only the initial stars can", name)
		}
	}
	index, err := s.findAll(edit)
	if err != nil {
		return edit, err
	}
	t := s.stars.table(s.bodies())
	edit.Change = slices.Clone(edit.Change)
	for k := range edit.Change {
		if err := t.completeChange(index[edit.Change[k].ID], &edit.Change[k]); err != nil {
			return edit, err
		}
	}
	return edit, nil
}

// completeChange adds to a change of body i the attributes that follow from it.
func (t *starTable) completeChange(i int, c *Change) error {
	leaves := slices.Equal(c.Attributes[typeAttribute], []float64{notAStar})
	name := firstAmong(c.Attributes, initialMass, plainRadius, luminosity, temperature, coreMass, trackMass, progress, stellarSpin,
		stellarLag, metallicity, effectiveAge)
	if name == "" && !leaves {
		name = firstAmong(c.Attributes, typeAttribute)
	}
	var implied map[string][]float64
	switch {
	case name != "":
		return fmt.Errorf("with [stellar], the %s of the body with ID %d cannot be edited; remove the body and add another", name, c.ID)
	case leaves:
		implied = map[string][]float64{starClock: {t.updated(i), math.NaN(), 0}, starPair: unpaired()}
	case !t.isStar(i) || c.Mass == nil || *c.Mass == t.Mass[i]:
		return nil
	case stellar.Type(t.kind[i]) == stellar.BlackHole && *c.Mass > 0 && !math.IsInf(*c.Mass, 0):
		hole := t.star(i)
		hole.Mass = *c.Mass * t.msun
		t.Shape(&hole)
		implied = t.describe(&hole, hole.Radius, radiusOf(t.Attributes).Name)
	default:
		return fmt.Errorf("with [stellar], the mass of the star with ID %d belongs to its evolution; "+
			"give it the attribute type = %d in the same edit to end that", c.ID, notAStar)
	}
	maps.Copy(implied, c.Attributes)
	c.Attributes = implied
	return nil
}

// firstAmong returns the first of some names that has a value, or "".
func firstAmong(attributes map[string][]float64, names ...string) string {
	for _, name := range names {
		if _, given := attributes[name]; given {
			return name
		}
	}
	return ""
}
