package config

import (
	"slices"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

// Methods returns every method, in the order in which they are listed to users.
func Methods() []method.Method { return opaque.Unwrap(integrators.Table()) }

// MethodNamed returns the method with that name.
func MethodNamed(name string) (method.Method, bool) {
	for _, m := range Methods() {
		if m.Name == name {
			return m, true
		}
	}
	return method.Method{}, false
}

// HasKey reports whether a dotted key or table is one of a method's own.
func HasKey(m method.Method, key string) bool {
	return slices.ContainsFunc(tomlkeys.Describe(m.Options()), func(k tomlkeys.Key) bool { return k.Name == key })
}

func methodsThat(match func(method.Method) bool) []string {
	var names []string
	for _, m := range Methods() {
		if match(m) {
			names = append(names, m.Name)
		}
	}
	return names
}
