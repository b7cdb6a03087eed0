package state

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"
)

// layout says which parts of a live value a record holds, and in what order.
type layout struct {
	element *layout // of an array or a slice
	fields  []field // of a struct
}

type field struct {
	index []int // in the live struct
	*layout
}

// match pairs each field of a record with the live field of the same name, or of
// the name in its tag `live`. The live struct may have more, and in any order.
func match(record, live reflect.Type) (*layout, error) {
	kind := record.Kind()
	if kind != live.Kind() || kind == reflect.Array && record.Len() != live.Len() {
		return nil, fmt.Errorf("has the type %s where its record has %s", live, record)
	}
	switch kind {
	case reflect.Array, reflect.Slice:
		element, err := match(record.Elem(), live.Elem())
		return &layout{element: element}, err
	case reflect.Struct:
		return matchFields(record, live)
	case reflect.Map, reflect.Pointer, reflect.Interface, reflect.Func, reflect.Chan, reflect.Complex64, reflect.Complex128:
		return nil, fmt.Errorf("has the unsupported type %s", live)
	default:
		return nil, nil
	}
}

func matchFields(record, live reflect.Type) (*layout, error) {
	if record == live {
		return nil, fmt.Errorf("has the struct %s, which needs a record type of its own", live)
	}
	l := &layout{}
	for saved := range record.Fields() {
		name := cmp.Or(saved.Tag.Get("live"), saved.Name)
		own, found := live.FieldByName(name)
		if !found || !own.IsExported() {
			return nil, fmt.Errorf("has no exported field %s in %s", name, live)
		}
		inner, err := match(saved.Type, own.Type)
		if err != nil {
			return nil, err
		}
		l.fields = append(l.fields, field{own.Index, inner})
	}
	return l, nil
}

// count returns the number of saved elements or fields of a composite value.
func (l *layout) count(v reflect.Value) int {
	if v.Kind() == reflect.Struct {
		return len(l.fields)
	}
	return v.Len()
}

// part returns the i-th of them.
func (l *layout) part(v reflect.Value, i int) (reflect.Value, *layout) {
	if v.Kind() == reflect.Struct {
		return v.FieldByIndex(l.fields[i].index), l.fields[i].layout
	}
	return v.Index(i), l.element
}

// describe spells out a record type, without the names that Go gives to types.
func describe(record reflect.Type) string {
	switch record.Kind() {
	case reflect.Slice:
		return "[]" + describe(record.Elem())
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", record.Len(), describe(record.Elem()))
	case reflect.Struct:
		var fields []string
		for f := range record.Fields() {
			fields = append(fields, f.Name+" "+describe(f.Type))
		}
		return "{" + strings.Join(fields, "; ") + "}"
	default:
		return record.Kind().String()
	}
}
