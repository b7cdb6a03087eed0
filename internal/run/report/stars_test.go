package report

import (
	"slices"
	"testing"

	"github.com/firn-nbody/firn/snapshots"
)

func TestEvolvingStars(t *testing.T) {
	const n = 9000 // more than a chart or the animation holds
	p := gaussian(n)
	dir := folder(t, nil)
	for frame := range 2 {
		kind, temperature, luminosity := slices.Repeat([]float64{1}, n), slices.Repeat([]float64{1e4}, n), slices.Repeat([]float64{10}, n)
		if frame == 1 {
			kind[0], temperature[0] = 14, 0
			kind[4321], temperature[4321], luminosity[4321] = 3, 1e3, 1e3
		}
		s := &snapshots.Snapshot{Time: float64(frame), Particles: p}
		for name, values := range map[string][]float64{"type": kind, "temperature": temperature, "luminosity": luminosity} {
			s.Extra = append(s.Extra, snapshots.Array{Name: name, Shape: []int{n}, Data: values})
		}
		must(t, s.Write(snapshotPath(dir, frame)))
	}
	r := read(t, dir)
	if last := r.named(t, "hertzsprung-russell").Series[1]; len(last.X) != 2 || !slices.Equal([]float64{last.X[0], last.Y[0]}, []float64{4, 1}) {
		t.Errorf("the diagram has %v and %v, want a dwarf and the giant", last.X, last.Y)
	}
	if got := r.named(t, "mass-function").Series[0].Y; !slices.Equal(got, []float64{5 * n}) {
		t.Errorf("the mass function is %v", got)
	}
	looks, shown := r.run.animation().Looks, r.run.film.cast.Len()
	if len(looks) != 4*shown || looks[0] != 100 || looks[1] != 128 || looks[2*shown] != 255 {
		t.Errorf("%d looks for %d bodies begin with %v", len(looks), shown, looks[:2])
	}
}
