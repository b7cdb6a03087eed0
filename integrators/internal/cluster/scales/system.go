package scales

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// mostSampled is the size of the largest sample.
const mostSampled = 255

// sample fills room with indices spread over n, as far as there are any.
func sample(n int, room []int) []int {
	indices := room[:min(n, len(room))]
	for k := range indices {
		indices[k] = k * n / len(indices)
	}
	return indices
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// typicalSystem returns the share of the bodies that a typical body's system holds, and its
// radius. Seen from a body, its system ends soon after the peak of the circular speed.
func typicalSystem(p *nbody.Particles, massive int) (share, radius float64) {
	const centres = 15
	const peakRadii, endPeaks = 1.75, 12 // as in a Plummer sphere, of which the end holds 99%
	shares, radii, distances := make([]float64, 0, centres), make([]float64, 0, centres), make([]float64, 0, mostSampled)
	sampled := sample(massive, make([]int, mostSampled))
	for _, i := range sample(massive, make([]int, centres)) {
		distances = distances[:0]
		for _, j := range sampled {
			if j != i {
				distances = append(distances, vec.Norm(vec.Sub(p.Pos.At(j), p.Pos.At(i))))
			}
		}
		slices.Sort(distances)
		peak := min(leastNeighbours, len(distances)) - 1
		for k := peak; k < len(distances); k++ {
			if float64(k+1)*distances[peak] >= float64(peak+1)*distances[k] {
				peak = k
			}
		}
		inside, _ := slices.BinarySearch(distances, math.Nextafter(endPeaks*distances[peak], math.Inf(1)))
		shares, radii = append(shares, float64(inside+1)/float64(len(distances)+1)), append(radii, distances[peak]/peakRadii)
	}
	return median(shares), median(radii)
}

// tracerRadius returns the median distance of some tracers from the first body, or 0.
func tracerRadius(p *nbody.Particles) float64 {
	distances := make([]float64, 0, mostSampled)
	for _, i := range sample(p.Len(), make([]int, mostSampled))[1:] {
		distances = append(distances, vec.Norm(vec.Sub(p.Pos.At(i), p.Pos.At(0))))
	}
	if len(distances) == 0 {
		return 0
	}
	return median(distances)
}

// orbitRadius returns the size of the orbit of a few bodies that are now far closer
// together, as near a pericentre, and otherwise 0. Tracers count only about a lone mass.
func orbitRadius(setup *method.Setup, p *nbody.Particles, radius float64) float64 {
	massive, total := particles.Massive(p), 0.0
	for _, mass := range p.Mass[:massive] {
		total += setup.Units.G * mass
	}
	var weights, energy float64
	addPair := func(i, j int, weight float64) {
		x, v := vec.Sub(p.Pos.At(i), p.Pos.At(j)), vec.Sub(p.Vel.At(i), p.Vel.At(j))
		weights, energy = weights+weight, energy+weight*(vec.Dot(v, v)/(2*total)-1/math.Hypot(vec.Norm(x), setup.Softening))
	}
	for j := range massive {
		for i := range j {
			addPair(i, j, p.Mass[i]*p.Mass[j])
		}
	}
	if massive == 1 {
		for _, tracer := range sample(p.Len(), make([]int, mostSampled))[1:] {
			addPair(0, tracer, 1)
		}
	}
	// The upper limit leaves a host enough levels of steps for the pericentre itself.
	if orbit := min(-weights/(2*energy), 1e6*radius); orbit > 4*radius {
		return orbit / 2
	}
	return 0
}

// compact reports whether nine bodies in ten lie within so many spacings, of those in the
// densest parts, of their median that single precision keeps five digits of the distant force.
func compact(pos nbody.Vectors, spacing []float32, radius float64) bool {
	const spacings = 1000
	if len(spacing) == 0 {
		return false
	}
	sampled := sample(len(spacing), make([]int, mostSampled))
	values := make([]float64, mostSampled)[:len(sampled)]
	quantile := func(part float64, of func(i int) float64) float64 {
		for k, i := range sampled {
			values[k] = of(i)
		}
		slices.Sort(values)
		return values[int(part*float64(len(values)))]
	}
	var centre [3]float64
	for k := range centre {
		centre[k] = quantile(0.5, func(i int) float64 { return pos[k][i] })
	}
	extent := quantile(0.9, func(i int) float64 { return vec.Norm(vec.Sub(pos.At(i), centre)) })
	return extent < spacings*radius*quantile(0.1, func(i int) float64 { return float64(spacing[i]) })
}
