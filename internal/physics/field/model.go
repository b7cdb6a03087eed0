package field

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/nbody"
)

// Model is the field of one run. Its times are natural. Where a component begins or ends
// a change it has a break, and between two breaks it is smooth.
type Model struct {
	config           Config
	units            nbody.Units
	start, direction float64

	static  galaxy
	parts   []*part
	program nbody.Field // may be nil
	tables  []keyedTable
}

type keyedTable struct {
	key string
	*spline
}

// Resolve validates the table, which may be nil, and reads its files, for a run from start in a
// direction of 1 or −1. A program's own field is added, unless it is nil.
func (c *Config) Resolve(units nbody.Units, program nbody.Field, start, direction float64) (*Model, error) {
	m := &Model{units: units, start: start, direction: direction, program: program}
	if err := c.Validate(); err != nil || c == nil {
		return m, err
	}
	m.config = *c
	physical := setting.Given{"preset": c.Preset != "", "sun": c.Sun != nil, "orbit.ra": c.Orbit != nil && c.Orbit.RA != nil}
	if err := physical.Refuse("field", `needs physical units, such as units.system = "astro"`); err != nil && units.Kilograms == 0 {
		return m, err
	}
	switch c.Preset {
	case "milky-way":
		m.static = milkyWay(units)
	case "mw2014":
		m.static = mw2014(units)
	}
	var riders []*part
	for i, component := range c.Components {
		if !component.changes() {
			m.static = append(m.static, component.potential(units.G))
			continue
		}
		p, err := m.partOf(&component, componentTable(i))
		if err != nil {
			return m, err
		}
		if m.parts = append(m.parts, p); component.rides() {
			riders = append(riders, p)
		}
	}
	return m, m.mount(riders)
}

func (m *Model) partOf(c *Component, table string) (*part, error) {
	p := c.part(m.units)
	cloud := c.Model == "plummer" || c.Model == "hernquist"
	p.own = c.rides() || cloud && c.Decay != nil && c.Path == nil && m.config.Orbit == nil
	if c.Table != nil {
		entries, err := readTensor(*c.Table, m.units)
		if err != nil {
			return nil, setting.Bad(table+".table", "cannot be read: %v", err)
		}
		p.shape, m.tables = tensor{entries}, append(m.tables, keyedTable{table + ".table", entries})
	}
	if c.Path != nil {
		path, err := readPath(*c.Path, m.units)
		if err != nil {
			return nil, setting.Bad(table+".path", "cannot be read: %v", err)
		}
		p.centre, m.tables = path.place, append(m.tables, keyedTable{table + ".path", path})
	}
	return p, nil
}

// mount puts some parts on the cluster's orbit in the others.
func (m *Model) mount(riders []*part) error {
	if riders == nil {
		return nil
	}
	x, v, err := m.Start(Satellite{})
	path := newCourse(m, Probe{m.start, x, v})
	for _, p := range riders {
		p.centre = path.place
	}
	return err
}

// era returns a time just after t, in the direction given.
func era(t, direction float64) float64 { return math.Nextafter(t, direction*math.Inf(1)) }

func (m *Model) assemble(static galaxy, era float64, wanted func(*part) bool) nbody.Field {
	parts := slices.DeleteFunc(slices.Clone(m.parts), func(p *part) bool {
		return !wanted(p) || era < p.born || era >= p.fading && p.timeScale == 0
	})
	switch {
	case len(parts) > 0 || len(m.parts) > 0 && static == nil: // a run's field never vanishes
		return nbody.Changing(&living{static, parts, era})
	case static == nil:
		return nil
	}
	return static
}

// From returns the whole field as it is from t to the next break, or nil if the run has none.
func (m *Model) From(t float64) nbody.Field {
	return Sum(m.assemble(m.static, era(t, m.direction), func(*part) bool { return true }), m.program)
}

// Gas is From for the parts that belong to the cluster, or nil if none does.
func (m *Model) Gas(t float64) nbody.Field {
	if !slices.ContainsFunc(m.parts, func(p *part) bool { return p.own }) {
		return nil
	}
	return m.assemble(nil, era(t, m.direction), func(p *part) bool { return p.own })
}

// host returns the field without the gas, in one era.
func (m *Model) host(era float64) nbody.Field {
	return Sum(m.assemble(m.static, era, func(p *part) bool { return !p.own }), m.program)
}

// NextBreak returns the first break after t, which is infinite if there is none.
func (m *Model) NextBreak(t float64) float64 { return m.breakAfter(t, m.direction) }

func (m *Model) breakAfter(t, direction float64) float64 {
	next := math.Inf(1)
	for _, p := range m.parts {
		for _, when := range p.breaks() {
			if direction*when > direction*t {
				next = min(next, direction*when)
			}
		}
	}
	return direction * next
}

// Covers checks that every table reaches a time.
func (m *Model) Covers(t float64) error {
	for _, table := range m.tables {
		first, last, unit := table.times[0], table.times[len(table.times)-1], m.units.NaturalTime()
		if slack := 1e-12 * (last - first); t < first-slack || t > last+slack {
			return setting.Bad(table.key, "covers t = %.9g to %.9g, but the run needs t = %.9g", first/unit, last/unit, t/unit)
		}
	}
	return nil
}

// Expiry returns a time just past the end of the first table to end, which is infinite without tables.
func (m *Model) Expiry() float64 {
	end := math.Inf(1)
	for _, table := range m.tables {
		first, last := table.times[0], table.times[len(table.times)-1]
		end = min(end, max(m.direction*first, m.direction*last)+1e-9*(last-first))
	}
	return m.direction * end
}

// Spacing returns a time within which nothing new happens after t: that between a table's
// rows, or a fraction of a part's own time scale. It may be infinite.
func (m *Model) Spacing(t float64) float64 {
	spacing, era := math.Inf(1), era(t, m.direction)
	for _, p := range m.parts {
		if era >= p.born && era < p.grown {
			spacing = min(spacing, (p.grown-p.born)/16)
		}
		if era >= p.fading && p.timeScale > 0 && (era < p.fading+40*p.timeScale || m.direction < 0) {
			spacing = min(spacing, max(p.timeScale, (era-p.fading)/40)/4)
		}
		spacing = min(spacing, 0.25/math.Abs(p.spin))
	}
	for _, table := range m.tables {
		row, _ := slices.BinarySearch(table.times, t)
		for i := max(row-2, 1); i < min(row+3, len(table.times)); i++ {
			spacing = min(spacing, table.times[i]-table.times[i-1])
		}
	}
	return spacing
}

// Comoving reports whether the field is the tide about the cluster itself, with no galaxy to orbit in.
func (m *Model) Comoving() bool {
	isTensor := func(p *part) bool { _, is := p.shape.(tensor); return is && p.centre == nil }
	return m.static == nil && m.config.Orbit == nil && slices.ContainsFunc(m.parts, isTensor)
}

// Adrift reports whether the field at t is only such a tide, so that moving all bodies changes nothing.
func (m *Model) Adrift(t float64) bool {
	return m.Comoving() && m.program == nil && !slices.ContainsFunc(m.parts, func(p *part) bool {
		_, isTensor := p.shape.(tensor)
		return !isTensor && (t < p.fading+40*p.timeScale || m.direction < 0)
	})
}
