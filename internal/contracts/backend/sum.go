package backend

import "github.com/firn-nbody/firn/nbody"

// Kernel names a sum over pairs of bodies at one instant. Below, x, v and a are
// body j's position, velocity and Acc minus body i's, and r² = |x|² + ε².
// Equation numbers are those of Rantala, Naab & Springel (2021).
type Kernel int

const (
	// Acceleration gives Out[·][i] = Σ GMⱼ x/r³ (equation 24).
	Acceleration Kernel = iota

	// Potential gives Out[0][i] = −Σ GMⱼ/r.
	Potential

	// Gradient gives Out[·][i] = Σ GMⱼ (a/r³ − 3x(x·a)/r⁵), half of g in equation 27.
	Gradient

	// StepRate gives Out[0][i] = max(RateFloor, maxⱼ 1/τᵢⱼ), where τᵢⱼ is the shorter of the
	// harmonically symmetrised free-fall and fly-by steps (equations 49 to 54).
	// With μ = GMᵢ + GMⱼ, each rate is (u − k + √(u² + k²))/2, where
	//
	//	free fall: u = √(μ/r³)/η    k = 1.5 (x·v)/r²
	//	fly-by:    u = |v|/(rη)     k = (1 + (μ/r)/max(v², μ/r)) (x·v)/r²
	//
	// The max departs from equation 54, whose step shrinks to zero for a pair
	// that is nearly at rest.
	StepRate
)

// Outputs returns how many components of Out the kernel writes.
func (k Kernel) Outputs() int {
	if k == Acceleration || k == Gradient {
		return 3
	}
	return 1
}

// Extra returns the vector of a set that the kernel reads beside Pos, or nil.
func (k Kernel) Extra(set *Set) *nbody.Vectors {
	switch k {
	case Gradient:
		return &set.Acc
	case StepRate:
		return &set.Vel
	default:
		return nil
	}
}

// Params holds the scalars of a Sum.
type Params struct {
	Softening float64 // Plummer length ε
	Eta       float64 // StepRate only
	RateFloor float64 // StepRate only; pairs that cannot exceed it may be skipped

	// Precision Mixed lets a back end work in single precision; it may use double all
	// the same, as it does for any other value. Each pair's term must still be good to
	// a few parts in 10⁶ of itself, without bias, however close the pair, wherever the
	// bodies are, however they move and in any units. Action and reaction then cancel
	// only to that rounding, so a caller that conserves momentum removes the net force.
	Precision Precision
}

// Set is a view of some bodies and of the place for their results.
type Set struct {
	Massive int       // the first Massive bodies have mass; the rest are tracers
	GM      []float64 // G times the mass; its length is the size of the set
	Pos     nbody.Vectors
	Vel     nbody.Vectors // read by StepRate only
	Acc     nbody.Vectors // read by Gradient only
	Out     nbody.Vectors // scalar kernels need Out[0] only
}

// Len returns the number of bodies.
func (s *Set) Len() int { return len(s.GM) }

// Slice returns a view of bodies lo to hi-1.
func (s *Set) Slice(lo, hi int) Set {
	return Set{
		Massive: min(max(s.Massive, lo), hi) - lo,
		GM:      s.GM[lo:hi],
		Pos:     s.Pos.Slice(lo, hi),
		Vel:     s.Vel.Slice(lo, hi),
		Acc:     s.Acc.Slice(lo, hi),
		Out:     s.Out.Slice(lo, hi),
	}
}

// Pairs returns the number of ordered pairs in Sum(·, a, b, ·): N² for N stars.
func Pairs(a, b *Set) int64 {
	if b == nil {
		return int64(a.Massive) * int64(a.Len())
	}
	return int64(a.Massive)*int64(b.Len()) + int64(b.Massive)*int64(a.Len())
}
