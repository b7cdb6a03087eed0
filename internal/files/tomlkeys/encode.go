package tomlkeys

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// Encode writes the structs that the targets point to as one document, which
// binds back to the same bits. Nil pointers and slices are left out.
func Encode(targets ...any) []byte {
	var tables []reflect.Value
	for _, target := range targets {
		tables = append(tables, reflect.ValueOf(target).Elem())
	}
	var out strings.Builder
	encodeTable(&out, "", tables)
	return []byte(strings.TrimPrefix(out.String(), "\n"))
}

// encodeTable writes the structs that share one table: values first, as TOML requires.
func encodeTable(out *strings.Builder, path string, parts []reflect.Value) {
	var names []string
	values := map[string][]reflect.Value{}
	for _, part := range parts {
		for _, key := range keysOf(part) {
			if absent(key.Value) {
				continue
			}
			if _, seen := values[key.Name]; !seen && key.IsTable() {
				names = append(names, key.Name)
			} else if !seen {
				fmt.Fprintf(out, "%s = %s\n", key.Name, Format(key.Value))
			}
			values[key.Name] = append(values[key.Name], reflect.Indirect(key.Value))
		}
	}
	for _, name := range names {
		inner, first := join(path, name), values[name][0]
		if first.Kind() == reflect.Struct {
			fmt.Fprintf(out, "\n[%s]\n", inner)
			encodeTable(out, inner, values[name])
			continue
		}
		for i := range first.Len() {
			fmt.Fprintf(out, "\n[[%s]]\n", inner)
			encodeTable(out, inner, []reflect.Value{reflect.Indirect(first.Index(i))})
		}
	}
}

func absent(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Map, reflect.Interface:
		return v.IsNil()
	}
	return false
}

// Format writes a value as TOML. It is empty for one that is absent.
func Format(v reflect.Value) string {
	if absent(v) {
		return ""
	}
	if writer, ok := v.Interface().(encoding.TextMarshaler); ok {
		text, _ := writer.MarshalText() // ours cannot fail
		return quote(string(text))
	}
	var items []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return Format(v.Elem())
	case reflect.String:
		return quote(v.String())
	case reflect.Float32, reflect.Float64:
		return formatFloat(v.Float())
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			items = append(items, Format(v.Index(i)))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case reflect.Map:
		table := maps.Collect(func(yield func(string, string) bool) {
			for name, item := range v.Seq2() {
				yield(name.String(), Format(item))
			}
		})
		for _, name := range slices.Sorted(maps.Keys(table)) {
			items = append(items, quote(name)+" = "+table[name])
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return fmt.Sprint(v.Interface())
}

func formatFloat(x float64) string {
	text := strings.ToLower(strconv.FormatFloat(x, 'g', -1, 64))
	if math.IsInf(x, 0) || math.IsNaN(x) || strings.ContainsAny(text, ".e") {
		return text
	}
	return text + ".0"
}

func quote(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}
