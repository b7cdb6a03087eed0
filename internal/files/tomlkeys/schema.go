package tomlkeys

import (
	"reflect"
	"strings"
)

// Defaulter is a table that sets its defaults when it is allocated, as an
// optional table or an element of an array of tables is.
type Defaulter interface{ SetDefaults() }

// Validator is a table that checks itself once it is bound. A *setting.Error
// may give its key in full or relative to the table.
type Validator interface{ Validate() error }

// Key is one tagged field of a struct.
type Key struct {
	Name  string // dotted in Walk and Describe
	Tag   reflect.StructTag
	Value reflect.Value
}

// keysOf lists the keys of a struct, with those of its embedded structs.
func keysOf(table reflect.Value) []Key {
	var keys []Key
	for field, value := range table.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		switch {
		case name == "" && field.Anonymous && value.Kind() == reflect.Struct:
			keys = append(keys, keysOf(value)...)
		case name != "" && name != "-" && field.IsExported():
			keys = append(keys, Key{name, field.Tag, value})
		}
	}
	return keys
}

// tableType returns the struct behind a table, an optional table or an array of
// tables, and nil for any other type.
func tableType(t reflect.Type) reflect.Type {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	return t
}

// allocate returns a pointer to a new value with its defaults.
func allocate(t reflect.Type) reflect.Value {
	pointer := reflect.New(t)
	if table, ok := pointer.Interface().(Defaulter); ok {
		table.SetDefaults()
	}
	return pointer
}

// Walk visits every key that holds a value in the struct that target points
// to. It follows pointers, and the values can be set.
func Walk(target any, visit func(Key)) { walk(Key{Value: reflect.ValueOf(target)}, visit) }

func walk(key Key, visit func(Key)) {
	switch v := key.Value; {
	case v.Kind() == reflect.Pointer:
		if !v.IsNil() {
			walk(Key{key.Name, key.Tag, v.Elem()}, visit)
		}
	case v.Kind() == reflect.Struct:
		for _, inner := range keysOf(v) {
			walk(Key{join(key.Name, inner.Name), inner.Tag, inner.Value}, visit)
		}
	case v.Kind() == reflect.Slice || v.Kind() == reflect.Array:
		for i := range v.Len() {
			walk(Key{element(key.Name, i), key.Tag, v.Index(i)}, visit)
		}
	default:
		visit(key)
	}
}

// Describe lists every key and table that target could hold, each with its
// default. A table comes before its keys.
func Describe(target any) []Key { return describe("", reflect.ValueOf(target).Elem()) }

func describe(path string, table reflect.Value) []Key {
	var all []Key
	for _, key := range keysOf(table) {
		key.Name = join(path, key.Name)
		all = append(all, key)
		if t := tableType(key.Value.Type()); t != nil {
			inner := reflect.Indirect(key.Value)
			if inner.Kind() != reflect.Struct {
				inner = allocate(t).Elem()
			}
			all = append(all, describe(key.Name, inner)...)
		}
	}
	return all
}

// IsTable reports whether the key is a table or an array of tables.
func (k Key) IsTable() bool { return tableType(k.Value.Type()) != nil }

// Copy returns a deep copy of the struct that target points to.
func Copy(target any) any { return deepCopy(reflect.ValueOf(target)).Interface() }

func deepCopy(v reflect.Value) reflect.Value {
	c := reflect.New(v.Type()).Elem()
	c.Set(v)
	switch {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		c.Set(deepCopy(v.Elem()).Addr())
	case v.Kind() == reflect.Slice && !v.IsNil():
		c.Set(reflect.MakeSlice(v.Type(), v.Len(), v.Len()))
		for i := range v.Len() {
			c.Index(i).Set(deepCopy(v.Index(i)))
		}
	case v.Kind() == reflect.Struct:
		for _, key := range keysOf(c) {
			key.Value.Set(deepCopy(key.Value))
		}
	}
	return c
}
