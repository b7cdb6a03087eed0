package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// removeEscapers logs the bodies that leave, and returns the indices of the rest.
func (s *Simulation) removeEscapers(m *Measurement) (staying []int) {
	radius := 2 * m.TidalRadius
	if given := s.Config.Escapers.Radius; given != nil {
		radius = *given
	} else if math.IsInf(radius, 0) {
		// One dominant body holds half the mass by itself, and a dissolved cluster has no radius.
		if radius = 20 * s.books.Size; m.HalfMassRadius > s.books.Size {
			radius = 20 * m.HalfMassRadius
		}
	}
	p := s.state
	leaving := map[int64]bool{}
	for i, id := range p.ID {
		x, v := vec.Sub(p.Pos.At(i), m.Centre), vec.Sub(p.Vel.At(i), m.CentreVelocity)
		if !m.Bound[i] && vec.Norm(x) > radius && (s.gravity.Field != nil || vec.Dot(x, v) > 0 || inBinary(m, id)) {
			leaving[id] = true
		}
	}
	for _, binary := range m.Binaries {
		if a, b := binary.IDs[0], binary.IDs[1]; leaving[a] != leaving[b] {
			leaving[a], leaving[b] = false, false
		}
	}
	staying = particles.Where(p, func(i int) bool { return !leaving[p.ID[i]] })
	if len(staying) == 0 || p.Mass[staying[0]] == 0 {
		// The last of a dissolved cluster stays, so that the run can reach its end.
		return particles.TracersLast(p)
	}
	for i, id := range p.ID {
		if leaving[id] {
			s.books.Escaped++
			s.logEvent("escape", fmt.Sprint(id), fmt.Sprintf("mass=%v distance=%.9g speed=%.9g",
				p.Mass[i], vec.Norm(vec.Sub(p.Pos.At(i), m.Centre)), vec.Norm(vec.Sub(p.Vel.At(i), m.CentreVelocity))))
		}
	}
	return staying
}

// inBinary tells whether a body's velocity is mostly that of its own orbit.
func inBinary(m *Measurement, id int64) bool {
	for _, binary := range m.Binaries {
		if slices.Contains(binary.IDs[:], id) {
			return true
		}
	}
	return false
}

// collisionRadii returns each body's radius, or nil without collisions. It fills
// in the reference mass.
func collisionRadii(cfg *config.Config, p *nbody.Particles) []float64 {
	table := cfg.Collisions
	if table == nil {
		return nil
	}
	radii := make([]float64, p.Len())
	if table.Radius != nil {
		total, massive := 0.0, 0.0
		for _, mass := range p.Mass {
			if mass > 0 {
				total, massive = total+mass, massive+1
			}
		}
		table.Mass = cmp.Or(table.Mass, new(cmp.Or(total/max(massive, 1), 1)))
		for i, mass := range p.Mass {
			if mass > 0 {
				radii[i] = *table.Radius * math.Pow(mass / *table.Mass, table.Exponent)
			}
		}
	}
	for i, body := range cfg.IC.Bodies {
		if body.Radius != nil && i < len(radii) {
			radii[i] = *body.Radius
		}
	}
	return radii
}

// merge replaces two bodies with one at their centre of mass. It has the ID of
// the heavier, or the lower of the two IDs.
func (s *Simulation) merge(kept, lost int) error {
	p := s.state.Clone()
	if cmp.Or(cmp.Compare(p.Mass[lost], p.Mass[kept]), cmp.Compare(p.ID[kept], p.ID[lost])) > 0 {
		kept, lost = lost, kept
	}
	v := vec.Sub(p.Vel.At(lost), p.Vel.At(kept))
	merged := particles.At(p, kept).With(particles.At(p, lost))
	p.Mass[kept] = merged.Mass
	p.Pos.Set(kept, merged.Pos)
	p.Vel.Set(kept, merged.Vel)
	radii := slices.Clone(s.origin.Radii)
	radii[kept] = mergedRadius(radii[kept], radii[lost], s.Config.Collisions.Exponent)

	staying := particles.Where(p, func(i int) bool { return i != lost })
	after, removed := p.Select(staying), s.books.Removed
	if err := s.account(after); err != nil {
		return err
	}
	s.books.Merged++
	s.logEvent("merger", fmt.Sprint(p.ID[kept], p.ID[lost]), fmt.Sprintf("survivor=%d mass=%v radius=%.9g speed=%.9g energy=%.9g",
		p.ID[kept], p.Mass[kept], radii[kept], vec.Norm(v), s.books.Removed-removed))
	return s.restart(after, pick(radii, staying))
}

// mergedRadius keeps radius ∝ mass^exponent for bodies that follow that law.
func mergedRadius(a, b, exponent float64) float64 {
	large, small := max(a, b), min(a, b)
	if exponent == 0 || small == 0 {
		return large
	}
	return large * math.Pow(1+math.Pow(small/large, 1/exponent), exponent)
}
