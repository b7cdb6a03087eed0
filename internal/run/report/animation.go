package report

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/firn-nbody/firn/ic"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/nbody"
)

// animation is the data of viewer.js.
type animation struct {
	Times      []float64 `json:"times"`
	TimeUnit   string    `json:"timeUnit"`
	LengthUnit string    `json:"lengthUnit"`
	Radius     float64   `json:"radius"` // of the first view, and the unit of Positions
	Reach      float64   `json:"reach"`  // of the widest view, in that unit

	// By body of the cast.
	Masses     []float32 `json:"masses"`     // over the median
	Components []int     `json:"components"` // nil for a single cluster
	Names      []string  `json:"names"`      // nil unless the bodies are few

	// Positions holds x, y and z about the frame's centre, by frame and body, as
	// little-endian float32. A body that is gone has NaN.
	Positions []byte `json:"positions"`

	// Looks is nil unless the stars evolve; see appendLooks.
	Looks []byte `json:"looks"`
}

func (r *run) animation() *animation {
	f := &r.film
	if len(f.frames) == 0 {
		return nil
	}
	a := &animation{TimeUnit: r.units.Time, LengthUnit: r.units.Length, Components: r.components(f.cast), Looks: f.looks}
	centres := make([][3]float64, len(f.frames))
	var radii []float64
	for k, frame := range f.frames {
		centres[k] = r.viewCentre(frame.Particles)
		distances := distancesFrom(frame.Particles, centres[k])
		a.Times, a.Reach = append(a.Times, frame.Time), max(a.Reach, quantile(distances, 1))
		radii = append(radii, r.viewRadius(distances))
	}
	if a.Radius = quantile(radii, 0.6); !(a.Radius > 1e-30*a.Reach) {
		a.Radius = cmp.Or(a.Reach, 1)
	}
	a.Reach /= a.Radius
	a.record(f, centres)

	typical := quantile(slices.DeleteFunc(slices.Clone(f.cast.Mass), func(m float64) bool { return m == 0 }), 0.5)
	for i, mass := range f.cast.Mass {
		if mass > 0 {
			mass = min(max(mass/typical, 1e-6), 1e6)
		}
		a.Masses = append(a.Masses, float32(mass))
		if f.few() {
			a.Names = append(a.Names, r.nameOf(f.cast.ID[i]))
		}
	}
	return a
}

func (a *animation) record(f *film, centres [][3]float64) {
	for k, frame := range f.frames {
		place := placesOf(frame.Particles)
		for _, id := range f.cast.ID {
			x := [3]float64{math.NaN(), math.NaN(), math.NaN()}
			if i, present := place[id]; present {
				x = vec.Sub(frame.Particles.Pos.At(i), centres[k])
			}
			for _, component := range x {
				a.Positions = binary.LittleEndian.AppendUint32(a.Positions, math.Float32bits(float32(component/a.Radius)))
			}
		}
	}
}

func placesOf(p *nbody.Particles) map[int64]int {
	places := make(map[int64]int, p.Len())
	for i, id := range p.ID {
		places[id] = i
	}
	return places
}

// components returns the component of each body, when there are several.
func (r *run) components(p *nbody.Particles) []int {
	if len(r.config.IC.Components) < 2 {
		return nil
	}
	ends, _ := opaque.Unwrap(ic.Generator()).ComponentEnds(&r.config.IC.Config, r.units) // without them, all is one component
	components := make([]int, p.Len())
	for i, id := range p.ID {
		components[i], _ = slices.BinarySearch(ends, id+1)
	}
	return components
}

// viewCentre returns the point on which pictures are centred. Few bodies in a
// field are seen from its origin, and a cluster in one from its core. Otherwise
// it is a centre of mass, without the escapers that would drag it away.
func (r *run) viewCentre(p *nbody.Particles) [3]float64 {
	switch {
	case r.inField() && !r.film.cluster():
		return [3]float64{}
	case r.inField():
		return analysis.FindCore(p).Centre
	}
	centre := particles.Centre(p).Pos
	for pass := 0; pass < 3 && r.film.cluster(); pass++ {
		distances := distancesFrom(p, centre)
		limit := 3 * quantile(distances, 0.7)
		centre = particles.Centre(where(p, func(i int) bool { return distances[i] <= limit })).Pos
	}
	return centre
}

// viewRadius returns the half-height of a view of bodies at these distances.
func (r *run) viewRadius(distances []float64) float64 {
	switch {
	case r.film.few():
		return 1.2 * quantile(distances, 1)
	case r.inField(): // leave room for tidal tails
		return quantile(distances, 0.9)
	}
	return 1.5 * quantile(distances, 0.75)
}

func distancesFrom(p *nbody.Particles, centre [3]float64) []float64 {
	distances := make([]float64, p.Len())
	for i := range distances {
		distances[i] = vec.Norm(vec.Sub(p.Pos.At(i), centre))
	}
	return distances
}

// quantile returns the value with a fraction of the others below it, or 0 of none.
func quantile(values []float64, fraction float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[min(int(fraction*float64(len(values))), len(values)-1)]
}
