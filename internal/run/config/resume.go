package config

import (
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

// Change is what a new value of a key does to a run under way.
type Change int

// The kinds of change, from the mildest.
const (
	Harmless Change = iota // the orbit stays the same
	Restart                // the integrator starts afresh from the state reached
	Refused                // the run's earlier output would no longer fit
)

// ChangeOf classifies a key.
func ChangeOf(key string) Change {
	table, _, _ := strings.Cut(key, ".")
	switch {
	case key == "output.format":
		return Refused
	case key == "time.end" || key == "time.wall_limit" || table == "output" || table == "hardware":
		return Harmless
	case slices.Contains([]string{"integrator", "gravity", "escapers", "error_control"}, table):
		return Restart
	}
	return Refused
}

// Values returns every key that holds a value, as TOML.
func (c *Config) Values() map[string]string {
	values := map[string]string{}
	for _, target := range []any{&c.Tables, c.Options} {
		tomlkeys.Walk(target, func(key tomlkeys.Key) { values[key.Name] = tomlkeys.Format(key.Value) })
	}
	return values
}

// Differences lists the keys whose values differ between two results of Values.
func Differences(a, b map[string]string) []string {
	var keys []string
	for _, values := range []map[string]string{a, b} {
		for key := range values {
			if a[key] != b[key] {
				keys = append(keys, key)
			}
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// Amend returns the configuration of a run under way with assignments applied,
// and the greatest change that they make. Another method starts from its own defaults.
func (c *Config) Amend(assignments ...string) (*Config, Change, error) {
	document := c.document.Clone()
	if err := document.Set(assignments...); err != nil {
		return nil, Refused, err
	}
	if document.Get("integrator.method") != any(c.Method.Name) {
		document = c.document.Clone()
		document.Delete("integrator")
	}
	if accuracy := "integrator.accuracy"; document.Has(accuracy) && document.Get(accuracy) != c.document.Get(accuracy) {
		// The steps that the old accuracy chose would hide the new one.
		document.Delete("integrator.eta")
		document.Delete("integrator.eta_regular")
	}
	amended, err := Bind(document, assignments...)
	if err != nil {
		return nil, Refused, err
	}
	change := Harmless
	for _, key := range Differences(c.Values(), amended.Values()) {
		if change = max(change, ChangeOf(key)); change == Refused {
			return nil, change, amended.Locate(setting.Bad(key,
				"cannot change in a run under way; start a new run with its last snapshot as ic.path"))
		}
	}
	return amended, change, nil
}
