package ictable

import (
	"cmp"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// Masses is the table [ic.masses]. Its limits are in solar masses in any units.
type Masses struct {
	Function string   `toml:"function,omitempty" default:"required" doc:"equal, power-law or kroupa."`
	Min      *float64 `toml:"min,omitempty" default:"0.08" doc:"Lightest star in Msun."`
	Max      *float64 `toml:"max,omitempty" default:"100" doc:"Heaviest star in Msun."`
	Alpha    *float64 `toml:"alpha,omitempty" default:"2.35" doc:"Exponent of the power law dN/dm = m^-alpha."`
}

// Equal reports whether all stars have one mass. m may be nil.
func (m *Masses) Equal() bool { return m == nil || m.Function == "equal" }

func (m *Masses) validate(table string) error {
	if m == nil {
		return nil
	}
	if err := setting.OneOf(table+".function", m.Function, []string{"equal", "power-law", "kroupa"}); err != nil {
		return err
	}
	if m.Function == "power-law" {
		setting.Default(&m.Alpha, 2.35)
	} else if m.Alpha != nil {
		return setting.Bad(table+".alpha", `applies only to function = "power-law"`)
	}
	if m.Equal() {
		return setting.Given{"min": m.Min != nil, "max": m.Max != nil}.Refuse(table, `does not apply to function = "equal"`)
	}
	setting.Default(&m.Min, 0.08)
	setting.Default(&m.Max, 100)
	if err := cmp.Or(setting.Within(table+".min", m.Min, 1e-12, 1e12), setting.Within(table+".max", m.Max, 1e-12, 1e12)); err != nil {
		return err
	}
	if *m.Min >= *m.Max {
		return setting.Bad(table+".min", "must be below max = %v, not %v", *m.Max, *m.Min)
	}
	return setting.Within(table+".alpha", m.Alpha, -10, 10)
}
