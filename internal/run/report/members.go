package report

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/physics/field"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

// boundState describes the bound stars of one snapshot.
type boundState struct {
	field.Probe           // their centre of mass
	radii       []float64 // Lagrangian, about their density centre
}

// isBound returns the test of a snapshot's array bound, or nil without one.
func isBound(s *snapshots.Snapshot) func(i int) bool {
	for _, array := range s.Extra {
		if array.Name == "bound" && len(array.Data) == s.Particles.Len() {
			return func(i int) bool { return array.Data[i] == 1 }
		}
	}
	return nil
}

// boundStars returns them, or all the stars of a snapshot that does not mark them.
func boundStars(s *snapshots.Snapshot) *nbody.Particles {
	bound := isBound(s)
	return where(s.Particles, func(i int) bool { return s.Particles.Mass[i] > 0 && (bound == nil || bound(i)) })
}

func (f *film) noteBound(s *snapshots.Snapshot) {
	if isBound(s) == nil || f.massive <= fewBodies {
		return
	}
	stars := boundStars(s)
	if stars.Len() == 0 {
		return
	}
	var fractions []float64
	for _, percentage := range analysis.Percentages() {
		fractions = append(fractions, float64(percentage)/100)
	}
	stride := 1 + stars.Len()/maxShown
	core, centre := analysis.FindCore(where(stars, func(i int) bool { return i%stride == 0 })), particles.Centre(stars)
	f.bound = append(f.bound, boundState{
		field.Probe{Time: s.Time, Pos: centre.Pos, Vel: centre.Vel}, analysis.LagrangianRadii(stars, core.Centre, fractions...),
	})
}

func (r *run) boundRadii() figure {
	var curves []chart.Series
	for k, percentage := range slices.Backward(analysis.Percentages()) {
		curve := chart.Series{Label: withUnit(float64(percentage), 2, "") + "%"}
		for _, state := range r.film.bound {
			curve.X, curve.Y = append(curve.X, state.Time), append(curve.Y, state.radii[k])
		}
		curves = append(curves, curve)
	}
	return r.history("bound-radii", "Lagrangian radii of the bound stars", "The same for the bound mass alone, at each snapshot.",
		chart.Axis{Label: labelled("radius", r.units.Length), Log: true}, curves...)
}

// galacticOrbit draws the diagnostics' centres, unless the field can fill in the orbit between the snapshots.
func (r *run) galacticOrbit() figure {
	path := r.filledOrbit()
	if path.X == nil {
		path = sampled(chart.Series{X: r.diagnostics.column("centre_x"), Y: r.diagnostics.column("centre_y")})
	}
	end := chart.Series{X: []float64{r.diagnostics.last("centre_x")}, Y: []float64{r.diagnostics.last("centre_y")}, Style: chart.Points}
	return figure{"galactic-orbit", "The cluster's path about the centre of the field. The dot is its last place.", r.plane("Orbit in the field", path, end)}
}

// filledOrbit follows a test particle from each snapshot to the next, and spreads what it misses by over the way.
func (r *run) filledOrbit() (path chart.Series) {
	states, unit := r.film.bound, r.units.NaturalTime()
	if len(states) < 2 || r.config.Field == nil || states[len(states)-1].Time != r.film.frames[len(r.film.frames)-1].Time {
		return chart.Series{}
	}
	model, err := r.config.Field.Resolve(r.units, nil, states[0].Time*unit, math.Copysign(1, states[1].Time-states[0].Time))
	if err != nil || model.Comoving() {
		return chart.Series{}
	}
	points := max(1, (chart.MaxPathPoints-1)/(len(states)-1))
	path.X, path.Y = []float64{states[0].Pos[0]}, []float64{states[0].Pos[1]}
	for k, to := range states[1:] {
		probe, from, arrived := states[k].Probe, states[k].Time, true
		probe.Time *= unit
		var way [][3]float64
		for i := 1; i <= points && arrived; i++ {
			probe, arrived = model.Follow(probe, unit*(from+(to.Time-from)*float64(i)/float64(points)))
			way = append(way, probe.Pos)
		}
		miss := vec.Sub(to.Pos, probe.Pos)
		if !arrived || !(vec.Norm(miss) < 0.2*vec.Norm(to.Pos)) { // as in a program's own field
			return chart.Series{}
		}
		for i, x := range way {
			x = vec.Combine(1, x, float64(i+1)/float64(points), miss)
			path.X, path.Y = append(path.X, x[0]), append(path.Y, x[1])
		}
	}
	return path
}
