package collocation

import (
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// forces gives the acceleration and its time derivatives from the back end's block-step kernels.
type forces struct {
	sources backend.Sources
	tracks  backend.Tracks
	field   *external.Field
	all     []int32
	out     []backend.Vec4

	path, pull [3][3]float64
}

func newForces(setup method.Setup) (*forces, error) {
	const trackTerms = 4
	n := setup.Particles.Len()
	f := &forces{
		tracks: backend.Tracks{Terms: trackTerms, Massive: setup.Massive(), Series: make([]backend.Vec4, trackTerms*n)},
		field:  external.Of(setup.Field), out: make([]backend.Vec4, 3*n),
	}
	for i, gm := range setup.GM() {
		track := f.tracks.Of(int32(i))
		track[backend.GMTerm][3], track[backend.WeightTerm][3] = gm, 1
		f.all = append(f.all, int32(i))
	}
	var err error
	f.sources, err = setup.Backend.Load(&f.tracks, setup.Softening, backend.Double)
	return f, err
}

// evaluate reads x, v and, for the snap, the acceleration from motion[0] to motion[2].
// It writes that many derivatives of the acceleration from motion[2] on.
func (f *forces) evaluate(t float64, motion [][]float64, terms int) error {
	factorial := [...]float64{1, 1, 2}
	for _, body := range f.all {
		track := f.tracks.Of(body)
		for k, divisor := range factorial {
			for axis, value := range motion[k][3*body:][:3] {
				track[k][axis] = value / divisor
			}
		}
	}
	f.sources.Changed(f.all)
	stride := max(terms, 2)
	if err := f.sources.Forces(0, f.all, stride, f.out[:stride*len(f.all)]); err != nil {
		return err
	}
	for i, body := range f.all {
		if f.field != nil {
			for k, term := range f.tracks.Of(body)[:terms] {
				f.path[k] = [3]float64(term[:3])
			}
			f.field.Along(t, f.path[:terms], f.pull[:terms])
		}
		for k := range terms {
			for axis := range 3 {
				motion[2+k][3*i+axis] = factorial[k] * (f.out[i*stride+k][axis] + f.pull[k][axis])
			}
		}
	}
	return nil
}
