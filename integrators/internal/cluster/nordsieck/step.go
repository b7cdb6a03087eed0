package nordsieck

import "math"

// Norms holds the squared length of each term of a force series.
type Norms = [16]float64

// stepKernel is Stepper.Step for one scheme.
type stepKernel func(track, regular, force *Vec4, weights *float64, h float64, norms *Norms)

// Stepper applies a scheme. Its vector and plain forms give the same bits.
type Stepper struct {
	Scheme
	kernel stepKernel
}

// NewStepper returns the stepper for a scheme and an instruction set; split says whether
// stars have a regular series.
func NewStepper(scheme Scheme, split bool, set string) Stepper {
	return Stepper{scheme, vectorKernel(scheme, split, set)}
}

// Step moves a track on by h and corrects it with the force found there.
//
// With the neighbour scheme, regular is the force series of the distant stars. It
// moves on too, uncorrected, and force is that of the neighbours alone. norms gets
// the total force in its first place, and the neighbours' terms in the others.
func (s *Stepper) Step(track, regular, force []Vec4, weights Weights, h float64, norms *Norms) {
	switch {
	case s.kernel == nil:
		s.plainStep(track, regular, force, weights, h, norms)
	case regular == nil:
		s.kernel(&track[0], nil, &force[0], &weights[0], h, norms)
	default:
		s.kernel(&track[0], &regular[0], &force[0], &weights[0], h, norms)
	}
}

func (s Scheme) plainStep(track, regular, force []Vec4, weights Weights, h float64, norms *Norms) {
	Shift(regular, h)
	Shift(track, h)
	var residual [4]Vec4
	for d := range s.Measured {
		for axis := range 3 {
			total := force[d][axis]
			if regular != nil {
				total += regular[d][axis]
			}
			residual[d][axis] = math.FMA(-ForceFactor(d), track[d+2][axis], total)
		}
	}
	s.Correct(track, nil, residual[:s.Measured], weights, h)
	for n := range s.Order() {
		var square [3]float64
		for axis := range square {
			own := float64(track[n+2][axis] * ForceFactor(n))
			if n > 0 && regular != nil {
				own -= regular[n][axis]
			}
			square[axis] = float64(own * own)
		}
		norms[n] = square[0] + square[1] + square[2]
	}
}

// Correct amends a track for a force that was mispredicted by residual at the end of
// a step h, and likewise the series of that force, unless it is nil.
func (s Scheme) Correct(track, series, residual []Vec4, weights Weights, h float64) {
	var scaled [4]Vec4
	for d, power := 0, h; d < s.Measured; d++ {
		power *= h
		scaled[d] = Vec4{residual[d][0] * power, residual[d][1] * power, residual[d][2] * power}
	}
	power, inverse := 1.0, 1/h
	for n := range s.Terms() {
		w := weights[n*s.Measured:][:s.Measured]
		x, y, z := w[0]*scaled[0][0], w[0]*scaled[0][1], w[0]*scaled[0][2]
		for d := 1; d < len(w); d++ {
			x, y, z = math.FMA(w[d], scaled[d][0], x), math.FMA(w[d], scaled[d][1], y), math.FMA(w[d], scaled[d][2], z)
		}
		addScaled(&track[n], power, x, y, z)
		if series != nil && n >= 2 {
			addScaled(&series[n-2], power*ForceFactor(n-2), x, y, z)
		}
		power *= inverse
	}
}

func addScaled(to *Vec4, scale, x, y, z float64) {
	to[0], to[1], to[2] = math.FMA(x, scale, to[0]), math.FMA(y, scale, to[1]), math.FMA(z, scale, to[2])
}
