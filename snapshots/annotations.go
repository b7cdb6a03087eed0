package snapshots

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/internal/files/textfile"
)

// annotations gathers the "key = value" comments of a text snapshot.
type annotations struct {
	signed     bool
	time, g    float64
	count      int
	countLine  int // zero if no count is given
	unitSystem string
	extra      []Array
}

func (a *annotations) read(comment string, line int) (err error) {
	comment = strings.TrimRight(comment, ",;\"") // a spreadsheet pads every row
	if strings.EqualFold(strings.Join(strings.Fields(comment), " "), signature) {
		if a.signed {
			return errors.New("a second snapshot begins here; a file holds one")
		}
		a.signed = true
	}
	key, value, found := strings.Cut(comment, "=")
	if !a.signed || !found {
		return nil
	}
	value = strings.TrimSpace(value)
	switch strings.ToLower(strings.TrimSpace(key)) {
	case "time":
		a.time, err = textfile.ParseNumber(value)
	case "g":
		a.g, err = textfile.ParseNumber(value)
	case "n":
		a.countLine = line
		if a.count, err = strconv.Atoi(value); err != nil {
			err = fmt.Errorf("n = %.40q is not a number of particles", value)
		}
	case "units":
		a.unitSystem = value
	case "array":
		err = a.beginArray(value)
	case "values":
		err = a.addValues(value)
	}
	return err
}

func (a *annotations) beginArray(description string) error {
	name, shape, _ := strings.Cut(description, " ")
	if err := checkExtraName(name, a.extra); err != nil {
		return err
	}
	if len(a.extra) == npz.MaxArrays {
		return fmt.Errorf("more arrays than the limit of %d", npz.MaxArrays)
	}
	array := Array{Name: name}
	for _, field := range strings.FieldsFunc(shape, func(r rune) bool { return strings.ContainsRune("(), ", r) }) {
		length, err := strconv.Atoi(field)
		if err != nil {
			return fmt.Errorf("%.40q is not the shape of an array", shape)
		}
		array.Shape = append(array.Shape, length)
	}
	a.extra = append(a.extra, array)
	return nil
}

func (a *annotations) addValues(fields string) error {
	if len(a.extra) == 0 {
		return errors.New("values stand before any array")
	}
	array := &a.extra[len(a.extra)-1]
	for field := range strings.FieldsSeq(fields) {
		value, err := strconv.ParseFloat(field, 64) // NaN is allowed here
		if err != nil {
			return fmt.Errorf("%.40q is not a number", field)
		}
		array.Data = append(array.Data, value)
	}
	return nil
}

func (a *annotations) applyTo(s *Snapshot) error {
	if !a.signed {
		return nil
	}
	s.Time, s.Extra = a.time, a.extra
	if err := s.checkShapes(); err != nil {
		return err
	}
	return s.setUnits(a.unitSystem, a.g)
}
