package tomlkeys

import (
	"encoding"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Bind fills the structs that the targets point to. Each mirrors the whole
// document and holds its defaults, and several may share a table. A key that is
// in none of them is an *UnknownKey.
func (d *Document) Bind(targets ...any) error {
	if err := d.checkNames(targets); err != nil {
		return err
	}
	for _, target := range targets {
		if err := d.bind("", "", d.root, reflect.ValueOf(target).Elem()); err != nil {
			return err
		}
	}
	return nil
}

// Take binds the tables of target alone and removes them from the document. A
// command with a table of its own calls it first.
func (d *Document) Take(target any) error {
	part := *d
	part.root = map[string]any{}
	for _, key := range keysOf(reflect.ValueOf(target).Elem()) {
		if value, ok := d.root[key.Name]; ok {
			part.root[key.Name] = value
			delete(d.root, key.Name)
		}
	}
	return part.Bind(target)
}

func (d *Document) bind(path string, tag reflect.StructTag, value any, v reflect.Value) error {
	if v.Kind() == reflect.Pointer {
		if v.IsNil() {
			v.Set(allocate(v.Type().Elem()))
		}
		return d.bind(path, tag, value, v.Elem())
	}
	parser, parses := v.Addr().Interface().(encoding.TextUnmarshaler)
	if word, ok := value.(Word); ok {
		if value = word.Value; parses || v.Kind() == reflect.String {
			value = word.Text
		}
	}
	if parses {
		if err := parser.UnmarshalText(fmt.Append(nil, value)); err != nil {
			return d.badKey(path, "%v", err)
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Struct, reflect.Map:
		table, ok := value.(map[string]any)
		if !ok {
			return d.badKey(path, "must be a table, [%s], not %s", withoutIndices(path), show(value))
		}
		if v.Kind() == reflect.Map {
			return d.bindMap(path, table, v)
		}
		return d.bindTable(path, table, v)
	case reflect.Slice, reflect.Array:
		return d.bindArray(path, tag, value, v)
	case reflect.String:
		return d.bindString(path, tag, value, v)
	case reflect.Interface:
		v.Set(reflect.ValueOf(cloneValue(value)))
		return nil
	}
	if expected := bindNumber(value, v); expected != "" {
		return d.badKey(path, "must be %s, not %s", expected, show(value))
	}
	return nil
}

func (d *Document) bindTable(path string, table map[string]any, v reflect.Value) error {
	for _, key := range keysOf(v) {
		var err error
		name := join(path, key.Name)
		if value, given := table[key.Name]; given {
			err = d.bind(name, key.Tag, value, key.Value)
		} else if key.Tag.Get("required") == "true" {
			err = d.badKey(name, "is required")
		} else if key.Value.Kind() == reflect.Struct {
			err = d.bindTable(name, nil, key.Value)
		}
		if err != nil {
			return err
		}
	}
	if table, ok := v.Addr().Interface().(Validator); ok {
		return d.Locate(within(path, table.Validate()))
	}
	return nil
}

// within completes the key of an error from the table at path.
func within(path string, err error) error {
	bad, ok := errors.AsType[*setting.Error](err)
	if !ok || path == "" {
		return err
	}
	top, _, _ := strings.Cut(withoutIndices(path), ".")
	if rest, inside := strings.CutPrefix(bad.Key, withoutIndices(path)); inside && (rest == "" || rest[0] == '.') {
		bad.Key = path + rest
	} else if !strings.HasPrefix(withoutIndices(bad.Key), top+".") {
		bad.Key = join(path, bad.Key)
	}
	return err
}

func (d *Document) bindMap(path string, table map[string]any, v reflect.Value) error {
	v.Set(reflect.MakeMap(v.Type()))
	for _, name := range slices.Sorted(maps.Keys(table)) {
		item := allocate(v.Type().Elem()).Elem()
		if err := d.bind(join(path, name), "", table[name], item); err != nil {
			return err
		}
		v.SetMapIndex(reflect.ValueOf(name), item)
	}
	return nil
}

func (d *Document) bindArray(path string, tag reflect.StructTag, value any, v reflect.Value) error {
	items, ok := value.([]any)
	if text, isText := value.(string); isText && tag.Get("commas") == "true" { // "a,b" for ["a", "b"]
		for item := range strings.SplitSeq(text, ",") {
			items, ok = append(items, item), true
		}
	}
	if table, single := value.(map[string]any); single && tableType(v.Type()) != nil {
		// [field] for [[field]] can mean only one thing.
		v.Set(reflect.Append(reflect.Zero(v.Type()), allocate(v.Type().Elem()).Elem()))
		return d.bind(path, tag, table, v.Index(0))
	}
	switch {
	case v.Kind() == reflect.Array && len(items) != v.Len():
		return d.badKey(path, "must be an array of %d, not %s", v.Len(), show(value))
	case !ok:
		return d.badKey(path, "must be an array in square brackets, not %s", show(value))
	case v.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	}
	for i, item := range items {
		v.Index(i).Set(allocate(v.Type().Elem()).Elem())
		if err := d.bind(element(path, i), tag, item, v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (d *Document) bindString(path string, tag reflect.StructTag, value any, v reflect.Value) error {
	text, ok := value.(string)
	if !ok {
		return d.badKey(path, "must be text in quotes, not %s", show(value))
	}
	if choices := strings.Split(tag.Get("choices"), ","); choices[0] != "" && !slices.Contains(choices, text) {
		return d.Locate(BadChoice(path, text, choices))
	}
	if tag.Get("path") != "" && text != "" {
		text = d.resolve(path, text)
	}
	v.SetString(text)
	return nil
}

// BadChoice returns the *setting.Error for a value that is none of the choices.
func BadChoice(key, value string, choices []string) error {
	if len(choices) <= 3 { // a guess would only mislead, as "cpu" for "gpu"
		return setting.Bad(key, "cannot be %.80q; choose among %s", value, strings.Join(choices, ", "))
	}
	return setting.Bad(key, "cannot be %.80q; the nearest valid name is %q, among %s",
		value, Nearest(value, choices), strings.Join(choices, ", "))
}

// resolve makes a file's name absolute. One typed on the command line is looked
// for in the working folder first, where the shell has completed it.
func (d *Document) resolve(key, file string) string {
	_, typed := d.override(key)
	if _, err := os.Stat(file); !filepath.IsAbs(file) && (!typed || err != nil) {
		file = filepath.Join(d.dir, file)
	}
	if absolute, err := filepath.Abs(file); err == nil {
		return absolute
	}
	return file
}

// bindNumber sets a number or a boolean, or says what it expected.
func bindNumber(value any, v reflect.Value) (expected string) {
	whole, isWhole := value.(int64)
	number, isNumber := value.(float64)
	if isWhole {
		number, isNumber = float64(whole), true
	} else if isNumber && number == math.Trunc(number) && math.Abs(number) <= 1<<53 {
		whole, isWhole = int64(number), true // such as n = 1e5
	}
	switch truth, isBool := value.(bool); {
	case v.Kind() == reflect.Bool:
		if !isBool {
			return "true or false"
		}
		v.SetBool(truth)
	case v.CanFloat():
		if !isNumber || math.IsNaN(number) || math.IsInf(number, 0) && number != v.Float() {
			return "a finite number"
		}
		v.SetFloat(number)
	case v.CanInt():
		if !isWhole || v.OverflowInt(whole) {
			return "a whole number"
		}
		v.SetInt(whole)
	case !isWhole || whole < 0 || v.OverflowUint(uint64(whole)):
		return "a whole number from 0"
	default:
		v.SetUint(uint64(whole))
	}
	return ""
}

func show(value any) string {
	switch value := value.(type) {
	case string:
		return fmt.Sprintf("the text %.80q", value)
	case []any:
		return fmt.Sprintf("an array of %d", len(value))
	case map[string]any:
		return "a table"
	}
	return fmt.Sprint(value)
}
