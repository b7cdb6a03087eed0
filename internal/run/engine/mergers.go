package engine

import (
	"cmp"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// mergers is the operator that merges bodies that touch.
type mergers struct {
	s      *Simulation
	merged int64
}

func (*mergers) due(*Instant) (Instant, bool) { return Instant{}, false }

func (*mergers) act() (Outcome, error) { return Working, nil }

func (*mergers) reset() error { return nil }

func (m *mergers) sync(c *state.Codec) { c.Sync("mergers", &m.merged) }

func (m *mergers) count(counts map[string]int64) { counts[Merged] = m.merged }

// merge replaces two bodies with one at their centre of mass. It has the ID and the
// attributes of the heavier, or of the one with the lower ID. Two stars follow their own rules.
func (m *mergers) merge(kept, lost int) error {
	s, p := m.s, m.s.state
	if handled, err := operatorOf[*coalescence](s).collide(kept, lost); handled {
		return err
	}
	if stars, err := operatorOf[*evolution](s).collide(kept, lost); stars {
		return err
	}
	if cmp.Or(cmp.Compare(p.Mass[lost], p.Mass[kept]), cmp.Compare(p.ID[kept], p.ID[lost])) > 0 {
		kept, lost = lost, kept
	}
	ids, speed := [2]int64{p.ID[kept], p.ID[lost]}, vec.Norm(vec.Sub(p.Vel.At(lost), p.Vel.At(kept)))
	merged, radii := particles.At(p, kept).With(particles.At(p, lost)), radiusOf(s.Attributes())
	radius := mergedRadius(radii.Values[kept], radii.Values[lost], s.collisions().Exponent)
	removed, err := s.apply(MergerAccount, Edit{
		Change: []Change{{ids[0], &merged.Mass, &merged.Pos, &merged.Vel, map[string][]float64{radii.Name: {radius}}}},
		Remove: ids[1:],
	})
	if err != nil {
		return err
	}
	m.merged++
	s.logEvent("merger", fmt.Sprint(ids[0], ids[1]), fmt.Sprintf("survivor=%d mass=%v radius=%.9g speed=%.9g energy=%.9g",
		ids[0], merged.Mass, radius, speed, removed))
	return nil
}

// mergedRadius keeps radius ∝ mass^exponent for bodies that follow that law.
func mergedRadius(a, b, exponent float64) float64 {
	large, small := max(a, b), min(a, b)
	if exponent == 0 || small == 0 {
		return large
	}
	return large * math.Pow(1+math.Pow(small/large, 1/exponent), exponent)
}
