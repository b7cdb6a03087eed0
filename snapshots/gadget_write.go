//go:build hdf5 && cgo

package snapshots

import (
	"io"
	"slices"

	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots/internal/hdf5"
)

const (
	starType = 4
	gigayear = 365.25e9 * 86400 // in seconds
)

func checkHDF5() error { return nil }

func writeGadget(s *Snapshot, w io.Writer) error {
	return hdf5.Write(w, func(f *hdf5.File) {
		writeGadgetHeader(f, s)
		writeStars(f, s.Particles)
		if u := s.Units; u.Metres > 0 {
			f.AddGroup("/Units")
			f.AddAttribute("/Units", "UnitLength_in_cm", hdf5.Float(u.Metres*100))
			f.AddAttribute("/Units", "UnitMass_in_g", hdf5.Float(u.Kilograms*1000))
			f.AddAttribute("/Units", "UnitVelocity_in_cm_per_s", hdf5.Float(u.MetresPerSecond*100))
			f.AddAttribute("/Units", "UnitTime_in_s", hdf5.Float(u.Metres/u.MetresPerSecond))
		}
		// What Gadget's layout has no place for, or would round.
		f.AddGroup("/Firn")
		f.AddAttribute("/Firn", "time", hdf5.Float(s.Time))
		if s.Units.Name != "" {
			f.AddAttribute("/Firn", "units", hdf5.Text(s.Units.Name))
			f.AddAttribute("/Firn", "G", hdf5.Float(s.Units.G))
		}
		for _, array := range s.Extra {
			f.AddDataset("/Firn/"+array.Name, hdf5.Numbers(array.Data, array.Shape...))
		}
	})
}

func writeGadgetHeader(f *hdf5.File, s *Snapshot) {
	counts := make([]uint32, particleTypes)
	counts[starType] = uint32(s.Particles.Len())
	f.AddGroup("/Header")
	set := func(name string, value hdf5.Value) { f.AddAttribute("/Header", name, value) }
	set("NumPart_ThisFile", hdf5.Numbers(counts, particleTypes))
	set("NumPart_Total", hdf5.Numbers(counts, particleTypes))
	set("NumPart_Total_HighWord", hdf5.Numbers(make([]uint32, particleTypes), particleTypes))
	set("MassTable", hdf5.Numbers(make([]float64, particleTypes), particleTypes))
	set("Time", hdf5.Float(s.Time*s.Units.NaturalTime()))
	set("Redshift", hdf5.Float(0))
	set("BoxSize", hdf5.Float(0))
	set("NumFilesPerSnapshot", hdf5.Numbers([]int32{1}))
	if s.Units.Seconds > 0 {
		set("Time_GYR", hdf5.Float(s.Time*s.Units.Seconds/gigayear)) // pynbody ignores Time
	}
}

func writeStars(f *hdf5.File, p *nbody.Particles) {
	n := p.Len()
	f.AddGroup("/PartType4")
	rows := make([]float64, 3*n)
	addVectors := func(path string, vectors nbody.Vectors) {
		for i := range rows {
			rows[i] = vectors[i%3][i/3]
		}
		f.AddDataset(path, hdf5.Numbers(rows, n, 3))
	}
	addVectors("/PartType4/Coordinates", p.Pos)
	addVectors("/PartType4/Velocities", p.Vel)
	f.AddDataset("/PartType4/Masses", hdf5.Numbers(p.Mass, n))

	// Gadget's IDs are unsigned; a negative one needs the signed type.
	ids := hdf5.Numbers(p.ID, n)
	if !slices.ContainsFunc(p.ID, func(id int64) bool { return id < 0 }) {
		unsigned := make([]uint64, n)
		for i, id := range p.ID {
			unsigned[i] = uint64(id)
		}
		ids = hdf5.Numbers(unsigned, n)
	}
	f.AddDataset("/PartType4/ParticleIDs", ids)
}
