package backend

// Vec4 is a 3-vector padded to a vector register. The last lane carries a
// scalar where one is documented and is otherwise zero.
type Vec4 = [4]float64

// Tracks holds every star's trajectory as a Taylor series about the star's own time.
type Tracks struct {
	Terms   int // coefficients per star, from 4 to 14
	Massive int // only the first Massive stars are sources

	// Series[i*Terms+k] is the k-th time derivative of star i's position over k!.
	// The last lanes of the first three terms hold the scalars named below.
	Series []Vec4
}

// The terms of a track whose last lanes hold the star's scalars.
const (
	GMTerm     = 0 // G times the mass; zero for a tracer or a vacant slot
	TimeTerm   = 1 // the time about which the series is expanded
	WeightTerm = 2 // the star's factor in the neighbour test: at least 1, or 0 for a vacant slot
)

// Len returns the number of stars.
func (t *Tracks) Len() int { return len(t.Series) / t.Terms }

// Of returns the series of one star.
func (t *Tracks) Of(star int32) []Vec4 {
	first := int(star) * t.Terms
	return t.Series[first : first+t.Terms]
}

// Reach decides which sources are a star's neighbours. With x and v the relative
// position and velocity, and r² = |x|² + ε², source j is a neighbour when
//
//	min(r², r² + Lookahead·(x·v)) < Radius2·weightⱼ,
//
// so fast intruders and heavy stars are captured early. Radius2 exceeds ε².
type Reach struct {
	Radius2, Lookahead float64
}

// Sources evaluates forces on chosen stars, with every star predicted to time t
// by its whole series. Results are Taylor coefficients in time of the
// acceleration: out[k*terms+d] is the d-th derivative over d! for stars[k].
// A star's result does not depend on which other stars are in the batch.
// A source at the very position of the star, such as itself, adds nothing.
type Sources interface {
	// Changed reports that the tracks of these stars were edited.
	Changed(stars []int32)

	// Forces sums over all sources in double precision. terms is 2 (up to jerk),
	// 3 (snap) or 4 (crackle).
	Forces(t float64, stars []int32, terms int, out []Vec4) error

	// Regular sums two terms over the sources that are not neighbours, in the
	// precision given to Load, and refills lists[k] with the neighbours of
	// stars[k] in ascending order, without the star itself. A list is cut off
	// after limit+1 entries; one that long has overflowed, and its entries and
	// its force are unspecified.
	Regular(t float64, stars []int32, reach []Reach, limit int, out []Vec4, lists [][]int32) error

	// Neighbours sums over the sources in lists[k] in double precision. terms is
	// 2, 4 or 6; the last two of 6 are for relative motion on straight lines. It runs
	// on the host, so other back ends hand it to the CPU's.
	Neighbours(t float64, stars []int32, lists [][]int32, terms int, out []Vec4) error

	Close() error
}

// Overlapper is a Sources that can work while its caller does.
type Overlapper interface {
	// ExpectRegular gives notice of the next call to Regular. Until that call the
	// tracks must not be edited, but Neighbours may be called.
	ExpectRegular(t float64, stars []int32, reach []Reach, limit int)
}
