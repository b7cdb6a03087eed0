// Package config reads a run's TOML file: the tables that all methods share,
// and the chosen method's own keys.
package config

//go:generate go test -run TestReference -update

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/nbody"
)

// Config is a checked configuration. The engine fills in the defaults that depend on
// the bodies, in a copy.
type Config struct {
	Tables
	Method  method.Method
	Options any // the method's keys, in the user's units

	document *tomlkeys.Document
}

// Load reads the file at path and applies assignments such as "time.end=20".
func Load(path string, assignments ...string) (*Config, error) {
	document, err := tomlkeys.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Bind(document, assignments...)
}

// Bind checks a document with the assignments applied, and leaves it unchanged.
func Bind(document *tomlkeys.Document, assignments ...string) (*Config, error) {
	document, err := assigned(document, assignments)
	if err != nil {
		return nil, err
	}
	c := &Config{Tables: DefaultTables(), document: document}
	if err := c.chooseMethod(); err != nil {
		return nil, c.Locate(err)
	}
	if err := document.Bind(&c.Tables, c.Options); err != nil {
		if unknown, ok := errors.AsType[*tomlkeys.UnknownKey](err); ok {
			unknown.Reason = c.whyIgnored(unknown.Plain())
		}
		return nil, err
	}
	if c.Output.Dir == "" {
		name := filepath.Base(document.Name())
		c.Output.Dir = filepath.Join("runs", strings.TrimSuffix(name, filepath.Ext(name)))
	}
	if err := c.checkCombination(); err != nil {
		return nil, c.Locate(err)
	}
	return c, nil
}

// assigned returns a copy of the document with the assignments applied. Those
// that name a file of bodies replace the document's model, with all its keys.
func assigned(original *tomlkeys.Document, assignments []string) (*tomlkeys.Document, error) {
	document := original.Clone()
	if err := document.Set(assignments...); err != nil || original.Has("ic.path") || !document.Has("ic.path") {
		return document, err
	}
	document = original.Clone()
	document.Delete("ic")
	return document, document.Set(assignments...)
}

func (c *Config) chooseMethod() error {
	name := c.Integrator.Method
	if given := c.document.Get("integrator.method"); given != nil {
		name = fmt.Sprint(given)
	} else if c.document.Has("transits") {
		name, c.Integrator.Method = transitMethod, transitMethod
	}
	var known bool
	if c.Method, known = MethodNamed(name); !known {
		return tomlkeys.BadChoice("integrator.method", name, methodsThat(func(method.Method) bool { return true }))
	}
	c.Options = c.Method.Options()
	return nil
}

// whyIgnored explains a key that is valid elsewhere.
func (c *Config) whyIgnored(key string) string {
	if key == "batch" {
		return "is a table for the command firn batch"
	}
	users := methodsThat(func(m method.Method) bool { return HasKey(m, key) })
	if len(users) == 0 {
		return ""
	}
	return fmt.Sprintf("would be ignored by method %s (it applies to %s)", c.Method.Name, strings.Join(users, ", "))
}

// checkCombination refuses what the method, or another table, would ignore.
func (c *Config) checkCombination() error {
	for _, feature := range []struct {
		key       string
		asked     bool
		supported func(method.Method) bool
	}{
		{"gravity.softening", c.Gravity.Softening > 0, func(m method.Method) bool { return m.Supports.Softening }},
		{"gravity.precision", c.Gravity.Precision == "mixed", func(m method.Method) bool { return m.Supports.Mixed }},
		{"field", c.Field != nil, func(m method.Method) bool { return m.Supports.Field }},
		{"collisions", c.Collisions != nil, func(m method.Method) bool { return m.Supports.Collisions }},
		{"relativity", c.Relativity != nil, func(m method.Method) bool { return m.Supports.Relativity }},
		{"hardware.backend", c.Hardware.Backend == "cuda", func(m method.Method) bool { return m.Supports.Backends }},
	} {
		if feature.asked && !feature.supported(c.Method) {
			return setting.Bad(feature.key, "is not supported, as given, by method %s; these support it: %s",
				c.Method.Name, strings.Join(methodsThat(feature.supported), ", "))
		}
	}
	sized := slices.IndexFunc(c.IC.Bodies, func(b Body) bool { return b.Radius != nil })
	if c.Collisions == nil && sized >= 0 && (c.Relativity == nil || !c.Method.Supports.Collisions) {
		return setting.Bad(fmt.Sprintf("ic.bodies[%d].radius", sized), "has no effect without a [collisions] table")
	}
	if c.Collisions != nil && c.Stellar != nil && !c.Stellar.Collisions {
		return setting.Bad("stellar.collisions", "is false, but there is a [collisions] table")
	}
	if c.Collisions != nil && c.Collisions.Radius == nil && sized < 0 && c.IC.Path == nil && c.Stellar == nil {
		return setting.Bad("collisions.radius", "is required unless the bodies have radii of their own")
	}
	return nil
}

// Clone returns a copy that shares no value with c.
func (c *Config) Clone() *Config {
	return &Config{Tables: *tomlkeys.Copy(&c.Tables).(*Tables), Method: c.Method, Options: tomlkeys.Copy(c.Options), document: c.document}
}

// Locate adds the file and line to a *setting.Error, and returns any other
// error as it is.
func (c *Config) Locate(err error) error { return c.document.Locate(err) }

// Given reports whether the user gave a dotted key.
func (c *Config) Given(key string) bool { return c.document.Has(key) }

// Encode returns the configuration as TOML, with the defaults filled in so far.
func (c *Config) Encode() []byte { return tomlkeys.Encode(&c.Tables, c.Options) }

// UnitSystem returns the units, with G as configured.
func (c *Config) UnitSystem() nbody.Units {
	units, _ := nbody.UnitsNamed(c.Units.System) // binding has checked the name
	if c.Units.G != nil {
		units.G = *c.Units.G
	}
	return units
}
