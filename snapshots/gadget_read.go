//go:build hdf5 && cgo

package snapshots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/files/npz"
	"github.com/firn-nbody/firn/internal/files/unit"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots/internal/foreign"
	"github.com/firn-nbody/firn/snapshots/internal/hdf5"
)

// A family is the particles of one Gadget type.
type family struct {
	group    string
	kind     int
	count    int
	datasets []string
}

func readHDF5(path string, target nbody.Units) (*Snapshot, error) {
	s := &Snapshot{}
	return s, hdf5.Read(path, func(f *hdf5.File) error {
		if steps := listSteps(f); len(steps) > 0 {
			return readH5Part(f, s, steps, target)
		}
		if files := firstValue(f, "/Header", "NumFilesPerSnapshot"); files > 1 {
			return fmt.Errorf("this is one of the %v files of a snapshot; join them first", files)
		}
		if err := readFamilies(f, s); err != nil {
			return err
		}
		if err := readGadgetUnits(f, s); err != nil {
			return err
		}
		// Firn's own time is exact, and holds unless the header has been edited.
		natural := firstValue(f, "/Header", "Time")
		if s.Time = firstValue(f, "/Firn", "time"); s.Time*s.Units.NaturalTime() != natural {
			s.Time = natural / s.Units.NaturalTime()
		}
		if firstValue(f, "/Header", "Redshift") > 0 {
			s.warn(comovingWarning)
		}
		return readGadgetExtras(f, s)
	})
}

// firstValue returns an attribute's number, or zero if it is absent.
func firstValue(f *hdf5.File, path, attribute string) float64 {
	return valueAt(f.FloatAttribute(path, attribute), 0)
}

func valueAt(values []float64, i int) float64 {
	if i >= len(values) {
		return 0
	}
	return values[i]
}

func listFamilies(f *hdf5.File) (families []family, total int, err error) {
	for _, name := range f.Names("/") {
		number, isFamily := strings.CutPrefix(name, "PartType")
		kind, err := strconv.ParseUint(number, 10, 8)
		if !isFamily || err != nil {
			continue
		}
		member := family{group: "/" + name, kind: int(kind), datasets: f.Names(name)}
		if len(member.datasets) == 0 {
			continue
		}
		if err := member.measure(f); err != nil {
			return nil, 0, err
		}
		families, total = append(families, member), total+member.count
	}
	if len(families) == 0 && slices.Contains(f.Names("/"), "particles") && slices.Contains(f.Names("/particles"), "0000000001") {
		return nil, 0, errors.New("this is " + foreign.Amuse)
	}
	if len(families) == 0 {
		return nil, 0, errors.New("no group PartType0 to PartType5 holds particles; " +
			"this is not a Gadget-style snapshot, nor one of NBODY6++. Open it with h5py, and use numpy.savez(OUT, mass=m, pos=x, vel=v)")
	}
	for kind, announced := range f.FloatAttribute("/Header", "NumPart_ThisFile") {
		found := 0
		if i := slices.IndexFunc(families, func(m family) bool { return m.kind == kind }); i >= 0 {
			found = families[i].count
		}
		if announced != float64(found) {
			return nil, 0, fmt.Errorf("NumPart_ThisFile announces %.0f particles of type %d, but the file holds %d", announced, kind, found)
		}
	}
	return families, total, checkCount(total)
}

func (m *family) measure(f *hdf5.File) error {
	for i, name := range []string{"Coordinates", "Velocities"} {
		if !slices.Contains(m.datasets, name) {
			return fmt.Errorf("%s has no dataset %s", m.group, name)
		}
		shape := f.Shape(m.group + "/" + name)
		if len(shape) != 2 || shape[1] != 3 || i > 0 && shape[0] != m.count {
			return fmt.Errorf("%s/%s has the shape %s; expected three values for each particle", m.group, name, npz.FormatShape(shape))
		}
		if m.count = shape[0]; m.count > maxParticles {
			return checkCount(m.count)
		}
	}
	return nil
}

func readFamilies(f *hdf5.File, s *Snapshot) error {
	families, total, err := listFamilies(f)
	if err != nil {
		return err
	}
	s.Particles = nbody.NewParticles(total)
	start := 0
	for _, member := range families {
		if err := member.read(f, s, start); err != nil {
			return err
		}
		start += member.count
	}
	return nil
}

func (m *family) read(f *hdf5.File, s *Snapshot, start int) error {
	p, end := s.Particles, start+m.count
	rows := make([]float64, 3*m.count)
	readVectors := func(path string, vectors nbody.Vectors) {
		f.ReadFloats(path, rows)
		for i, value := range rows {
			vectors[i%3][start+i/3] = value
		}
	}
	var unused []string
	hasMasses := false
	for _, name := range m.datasets {
		switch path := m.group + "/" + name; name {
		case "Coordinates":
			readVectors(path, p.Pos)
		case "Velocities":
			readVectors(path, p.Vel)
		case "Mass", "Masses":
			f.ReadFloats(path, p.Mass[start:end])
			hasMasses = true
		case "ParticleIDs":
			f.ReadInts(path, p.ID[start:end])
		default:
			unused = append(unused, name)
		}
	}
	if len(unused) > 0 {
		s.warn("datasets of %s that were not read: %.200q", m.group, strings.Join(unused, ", "))
	}
	if hasMasses || m.count == 0 {
		return nil
	}
	shared := valueAt(f.FloatAttribute("/Header", "MassTable"), m.kind)
	if shared == 0 {
		return fmt.Errorf("%s has neither a dataset Masses nor an entry in MassTable", m.group)
	}
	for i := start; i < end; i++ {
		p.Mass[i] = shared
	}
	return nil
}

func readGadgetUnits(f *hdf5.File, s *Snapshot) error {
	if own, err := unit.System(f.TextAttribute("/Firn", "units")); err == nil {
		return s.setUnits(own.Name, firstValue(f, "/Firn", "G"))
	}
	for _, group := range []string{"/Units", "/Parameters", "/Header"} {
		kilograms := firstValue(f, group, "UnitMass_in_g") / 1000
		metres := firstValue(f, group, "UnitLength_in_cm") / 100
		speed := firstValue(f, group, "UnitVelocity_in_cm_per_s") / 100
		if min(kilograms, metres, speed) > 0 && isFinite(kilograms, metres, speed) {
			// Gadget's units are g/h and cm/h.
			h := cmp.Or(firstValue(f, "/Header", "HubbleParam"), firstValue(f, "/Parameters", "HubbleParam"), 1)
			if h < 0 || !isFinite(h, kilograms/h, metres/h) {
				return fmt.Errorf("the attribute HubbleParam is %v", h)
			}
			if h != 1 {
				s.warn("the units of mass, length and time were divided by HubbleParam = %v, as in Gadget", h)
			}
			s.Units = unitsOfSize(kilograms/h, metres/h, speed)
			break
		}
	}
	return nil
}

// unitsOfSize returns the system with these units, or else a custom one.
func unitsOfSize(kilograms, metres, speed float64) nbody.Units {
	// Gadget's solar mass, 1.989e33 g, is 3e-4 above the IAU's.
	near := func(a, b float64) bool { return math.Abs(a/b-1) < 1e-3 }
	for _, name := range []string{"astro", "solar", "km"} {
		u, _ := nbody.UnitsNamed(name)
		if near(kilograms, u.Kilograms) && near(metres, u.Metres) && near(speed, u.MetresPerSecond) {
			return u
		}
	}
	return unit.Custom("custom", kilograms, metres, speed)
}

func readGadgetExtras(f *hdf5.File, s *Snapshot) error {
	if !slices.Contains(f.Names("/"), "Firn") {
		return nil
	}
	total := 0
	for _, name := range f.Names("/Firn") {
		if err := checkExtraName(name, s.Extra); err != nil {
			return err
		}
		shape := f.Shape("/Firn/" + name)
		count, ok := npz.Count(shape)
		if total += count; !ok || total > npz.MaxValues {
			return fmt.Errorf("/Firn holds more than the limit of %d values", npz.MaxValues)
		}
		data := make([]float64, count)
		f.ReadFloats("/Firn/"+name, data)
		s.Extra = append(s.Extra, Array{name, shape, data})
	}
	return nil
}
