package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// escapers is the operator that removes distant, unbound bodies.
type escapers struct {
	s     *Simulation
	Last  Instant // search
	Count int64
}

func (e *escapers) due(*Instant) (Instant, bool) {
	if table := e.s.Config.Escapers; table != nil {
		return e.s.Clock.Next(e.Last, *table.Every), true
	}
	return Instant{}, false
}

func (e *escapers) reset() error {
	e.Last = e.s.now
	return nil
}

func (e *escapers) sync(c *state.Codec) { state.SyncAs[escapersRecord](c, "escapers", e) }

func (e *escapers) count(counts map[string]int64) { counts[Escaped] = e.Count }

func (e *escapers) act() (Outcome, error) {
	s := e.s
	e.Last, _ = e.due(nil)
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	var edit Edit
	p := s.state
	for _, i := range e.leaving(m) {
		edit.Remove = append(edit.Remove, p.ID[i])
		s.logEvent("escape", fmt.Sprint(p.ID[i]), fmt.Sprintf("mass=%v distance=%.9g speed=%.9g",
			p.Mass[i], vec.Norm(vec.Sub(p.Pos.At(i), m.Centre)), vec.Norm(vec.Sub(p.Vel.At(i), m.CentreVelocity))))
	}
	if len(edit.Remove) > 0 {
		e.Count += int64(len(edit.Remove))
		_, err = s.apply(EscaperAccount, edit)
	}
	return Working, err
}

// leaving returns the indices of the bodies that go.
func (e *escapers) leaving(m *Measurement) []int {
	s := e.s
	radius := 2 * m.TidalRadius
	if given := s.Config.Escapers.Radius; given != nil {
		radius = *given
	} else if math.IsInf(radius, 0) {
		// One dominant body holds half the mass by itself, and a dissolved cluster has no radius.
		if radius = 20 * s.ledger.Size; m.HalfMassRadius > s.ledger.Size {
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
	if len(particles.Where(p, func(i int) bool { return !leaving[p.ID[i]] && p.Mass[i] > 0 })) == 0 {
		return nil // the last of a dissolved cluster stays, so that the run can reach its end
	}
	return particles.Where(p, func(i int) bool { return leaving[p.ID[i]] })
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
