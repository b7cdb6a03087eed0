package snapshots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/extra"
	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
)

var errOverflow = errors.New("the values overflow in the new units")

// applyUnits converts the columns that state their units.
func (t *tableReader) applyUnits() error {
	s, l := &t.snapshot, t.layout
	if l.units == [epoch + 1]string{} && !t.notes.signed {
		t.readListedUnits()
	}
	stated, err := t.parseUnits()
	if err != nil {
		return err
	}
	target := t.options.Units
	if s.Units.Name != "" {
		target = s.Units
	}
	complete := min(stated[mass].Size, stated[posX].Size, stated[velX].Size) > 0
	if target.Name == "" && complete {
		target = unit.Nearest(stated[posX].Size)
	}
	hasLuminosity := slices.ContainsFunc(l.extras, func(c *extraColumn) bool { return c.name == extra.Luminosity })
	if target.Metres == 0 {
		t.reportUnusedUnits(stated[:], target)
		return nil
	}
	var factors [epoch + 1]float64
	var changed []string
	for q, u := range stated {
		if factors[q] = 1; u.Size > 0 {
			factors[q] = u.In(quantity(q).unitIn(target))
			s.Units = target
		}
		if factors[q] != 1 && l.units[q] != "" && !slices.Contains(changed, l.units[q]) {
			changed = append(changed, l.units[q])
		}
	}
	fits := s.multiply(factors)
	for _, c := range l.extras {
		switch {
		case c.unit.Size > 0:
			if hasLuminosity { // beside which a plain radius would be in solar radii
				c.name = extra.CollisionRadius
			}
			fits = multiply(c.values, c.unit.In(posX.unitIn(target))) && fits
			s.Units = target
			s.warn("the radii were converted to %s", target.Length)
		case extra.IsLength(c.name, hasLuminosity) && factors[posX] != 1:
			fits = multiply(c.values, factors[posX]) && fits
			s.warn("the radii state no unit, and were converted as the positions were")
		}
	}
	if !fits {
		return t.rows.ErrorAt(l.line, "%w", errOverflow)
	}
	if len(changed) > 0 {
		s.warn("the table states its units; values in %s were converted to %s", strings.Join(changed, ", "), describeUnits(target))
	}
	return nil
}

// parseUnits returns the zero Unit for a quantity that states none.
func (t *tableReader) parseUnits() (stated [epoch + 1]unit.Unit, err error) {
	l := t.layout
	for q, text := range l.units {
		u, known := unit.Parse(text)
		switch {
		case text == "" || quantity(q) == identity:
		case !known:
			if slices.Index(l.units[:], text) == q {
				t.snapshot.warn("the unit %.40q of %s is not known, and was not used", text, quantity(q))
			}
		case u.Dimension != quantity(q).dimension():
			return stated, t.rows.ErrorAt(cmp.Or(l.unitsLine, l.line), "%.40q is not a unit of %s; convert column %d, or correct its label", text, quantity(q), l.column[q]+1)
		default:
			stated[q] = u
		}
	}
	// In "x y z [kpc]", the unit is that of all three.
	for _, first := range []quantity{posX, velX} {
		shared := cmp.Or(stated[first : first+3]...)
		for q := first; q < first+3; q++ {
			stated[q] = cmp.Or(stated[q], shared)
		}
	}
	return stated, nil
}

func (t *tableReader) reportUnusedUnits(stated []unit.Unit, target nbody.Units) {
	var texts []string
	for q, u := range stated {
		if text := t.layout.units[q]; u.Size > 0 && text != "" && !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	for _, c := range t.layout.extras {
		c.invalid = c.invalid || c.unit.Size > 0
	}
	switch {
	case len(texts) == 0:
	case target.Name == "":
		t.snapshot.warn("the table states only some of its units (%s), so its numbers were NOT converted; give the others with units.system or --from", strings.Join(texts, ", "))
	default:
		t.snapshot.warnOfHenon(strings.Join(texts, ", "), target)
	}
}

func (s *Snapshot) warnOfHenon(stated string, target nbody.Units) {
	s.warn("the file states its units (%s), but its numbers were used AS THEY ARE, in Hénon units with G = %v; "+
		"choose physical units, or rescale with firn convert IN OUT --to henon", stated, target.G)
}

func describeUnits(u nbody.Units) string {
	return fmt.Sprintf("%s units (%s, %s, %s)", u.Name, u.Mass, u.Length, u.Velocity)
}

// leaveOtherSystem converts a snapshot whose system is not one of Firn's, if the target has a size.
func (s *Snapshot) leaveOtherSystem(target nbody.Units) error {
	own := s.Units
	switch {
	case target.Name == "":
		s.warn("the file's units (%s, %s, %s) are not one of Firn's systems; `firn convert --to` converts them", own.Mass, own.Length, own.Velocity)
		return nil
	case target.Metres == 0:
		s.warnOfHenon(own.Mass+", "+own.Length+", "+own.Velocity, target)
		return nil
	}
	s.warn("the file's %s were converted to %s", describeUnits(own), describeUnits(target))
	return s.convert(own, target)
}

// convert changes the particles, their radii and the time between two systems that have sizes.
func (s *Snapshot) convert(from, to nbody.Units) error {
	var factors [epoch + 1]float64
	for q := range factors {
		factors[q] = quantity(q).unitIn(from).In(quantity(q).unitIn(to))
	}
	fits := s.multiply(factors)
	for _, array := range s.Extra {
		if extra.IsLength(array.Name, s.hasArray(extra.Luminosity)) {
			fits = multiply(array.Data, factors[posX]) && fits
		}
	}
	if s.Units = to; !fits {
		return errOverflow
	}
	return nil
}

// multiply scales each quantity but the ID, and reports whether nothing overflowed.
func (s *Snapshot) multiply(factors [epoch + 1]float64) bool {
	s.Time *= factors[epoch]
	fits := isFinite(s.Time)
	for q, column := range columnsOf(s.Particles) {
		fits = multiply(column, factors[q]) && fits
	}
	return fits
}

func multiply(values []float64, factor float64) bool {
	if factor == 1 {
		return true
	}
	for i := range values {
		if values[i] *= factor; math.IsInf(values[i], 0) {
			return false
		}
	}
	return true
}
