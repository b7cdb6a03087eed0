// Package setting checks the keys of configuration tables. A key that may be
// absent is a pointer or a slice, and an absent key passes every check. The
// errors are *Error.
package setting

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Squares and cubes of quantities within these bounds stay finite.
const (
	Smallest = 1e-50
	Largest  = 1e50
)

// Given says of each named key whether the user gave it.
type Given map[string]bool

// Names returns the keys that were given, in alphabetical order.
func (g Given) Names() []string {
	var names []string
	for name, given := range g {
		if given {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// Refuse blames the first key of a table that was given, if there is one.
func (g Given) Refuse(table, problem string) error {
	if names := g.Names(); len(names) > 0 {
		return Bad(table+"."+names[0], "%s", problem)
	}
	return nil
}

// Default gives an absent key a value.
func Default[T any](value **T, fallback T) {
	if *value == nil {
		*value = &fallback
	}
}

// Or returns a key's value, or fallback when it is absent.
func Or[T any](value *T, fallback T) T {
	if value == nil {
		return fallback
	}
	return *value
}

// Within checks that lo ≤ value ≤ hi.
func Within[T int | float64](name string, value *T, lo, hi T) error {
	if value == nil || *value >= lo && *value <= hi {
		return nil
	}
	return Bad(name, "must be between %v and %v, not %v", lo, hi, *value)
}

// Positive checks a mass, length or speed that must be above zero.
func Positive(name string, value *float64) error { return Within(name, value, Smallest, Largest) }

// OneOf checks that value is among the choices.
func OneOf(name, value string, choices []string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	if value == "" {
		return Bad(name, "is required: one of %s", strings.Join(choices, ", "))
	}
	return Bad(name, "must be one of %s, not %q", strings.Join(choices, ", "), value)
}

// Vector checks that v is three finite numbers.
func Vector(name string, v []float64) error {
	if v != nil && (len(v) != 3 || !(math.Abs(v[0])+math.Abs(v[1])+math.Abs(v[2]) <= Largest)) {
		return Bad(name, "must be three finite numbers, not %v", v)
	}
	return nil
}

// Error blames a configuration key. The configuration layer adds its line.
type Error struct {
	Key     string // such as "integrator.eta"
	Problem string // such as "must be between 0 and 2, not -1"
}

// Bad returns a *Error with a formatted problem.
func Bad(key, format string, args ...any) error {
	return &Error{Key: key, Problem: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Key + " " + e.Problem }
