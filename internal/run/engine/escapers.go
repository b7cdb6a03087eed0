package engine

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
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
	leaving, err := e.leaving(m)
	if err != nil {
		return Working, err
	}
	var edit Edit
	for _, system := range leaving {
		var ids []int64
		for _, i := range system.Members {
			ids = append(ids, s.state.ID[i])
		}
		slices.Sort(ids)
		edit.Remove = append(edit.Remove, ids...)
		x, v := system.Pos, system.Vel
		s.logEvent("escape", strings.Trim(fmt.Sprint(ids), "[]"), fmt.Sprintf("mass=%v distance=%.9g speed=%.9g x=%v y=%v z=%v vx=%v vy=%v vz=%v",
			system.Mass, vec.Norm(vec.Sub(x, m.Centre)), vec.Norm(vec.Sub(v, m.CentreVelocity)), x[0], x[1], x[2], v[0], v[1], v[2]))
	}
	if len(edit.Remove) > 0 {
		e.Count += int64(len(edit.Remove))
		_, err = s.apply(EscaperAccount, edit)
	}
	return Working, err
}

// leastCluster is the number of stars from which a bound clump among the escapers is a cluster of its own.
const leastCluster = 16

// leaving returns the single bodies and the multiples that go.
func (e *escapers) leaving(m *Measurement) ([]analysis.System, error) {
	var leaving []analysis.System
	for _, system := range m.Systems {
		if !m.Bound[system.Members[0]] && e.hasLeft(system, m.Measurement) {
			leaving = append(leaving, system)
		}
	}
	p := e.s.state
	for {
		var bodies []int
		for _, system := range leaving {
			bodies = append(bodies, system.Members...)
		}
		slices.Sort(bodies)
		stars, _ := slices.BinarySearch(bodies, particles.Massive(p))
		if stars == particles.Massive(p) {
			return nil, nil // the last of a dissolved cluster stays, so that the run can reach its end
		}
		if stars < leastCluster {
			return leaving, nil
		}
		other, err := e.s.gravityNow().Measure(p.Select(bodies), nil)
		if err != nil || other.BoundStars < leastCluster {
			return leaving, err
		}
		leaving = slices.DeleteFunc(leaving, func(system analysis.System) bool {
			k, _ := slices.BinarySearch(bodies, system.Members[0])
			return other.Bound[k] || !e.hasLeft(system, other)
		})
	}
}

// hasLeft tells whether a system that is not bound to a cluster is far enough from it, and will not return.
func (e *escapers) hasLeft(system analysis.System, m *analysis.Measurement) bool {
	s := e.s
	radius := 2 * m.TidalRadius
	if given := s.Config.Escapers.Radius; given != nil {
		radius = *given
	} else if math.IsInf(radius, 0) {
		// A dissolved cluster has no radius.
		if radius = 20 * s.ledger.Size; m.HalfMassRadius > s.ledger.Size {
			radius = 20 * m.HalfMassRadius
		}
	}
	x, v := vec.Sub(system.Pos, m.Centre), vec.Sub(system.Vel, m.CentreVelocity)
	if !(vec.Norm(x) > radius) {
		return false
	}
	if s.gravity.Field != nil {
		return true
	}
	// It must be unbound also in the potential of every body, and in a frame that includes it.
	if m.BoundMass > 0 {
		v = vec.Scale(m.BoundMass/(m.BoundMass+system.Mass), v)
	}
	return vec.Dot(x, v) > 0 && vec.Dot(v, v)/2 > -system.Potential
}
