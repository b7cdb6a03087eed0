package solver

import (
	"math"
	"slices"

	"github.com/firn-nbody/firn/internal/maths/twofold"
	"github.com/firn-nbody/firn/internal/maths/vec"
)

// Series is the state of a method that steps by summing Taylor series: a
// compensated vector, and the polynomials of the last step. They are in powers of
// the time since From over Unit, which keeps high orders within range in any units.
type Series struct {
	From, To float64
	Unit     float64 // a power of two, so that scaling by it is exact
	Order    int
	Terms    [][]float64 // by component, then by power

	Y, Lost, LostBefore []float64
}

// MaxStretch is the longest step in Units. Terms that underflow do not matter within it.
const MaxStretch = 0x1p20

// NewSeries returns the start of a problem, with room for terms up to an order.
func NewSeries(problem Problem, order int) Series {
	s := Series{
		From: problem.Start, To: problem.Start, Y: slices.Clone(problem.Y),
		Lost: make([]float64, len(problem.Y)), LostBefore: make([]float64, len(problem.Y)),
	}
	for range problem.Y {
		s.Terms = append(s.Terms, make([]float64, order+1))
	}
	return s
}

// change returns the sum of a component's series without its constant term.
func (s *Series) change(c int, fraction float64) float64 {
	sum := 0.0
	for _, term := range slices.Backward(s.Terms[c][1 : s.Order+1]) {
		sum = (sum + term) * fraction
	}
	return sum
}

// Advance takes the step h with terms that were expanded about To.
func (s *Series) Advance(h float64) {
	copy(s.LostBefore, s.Lost)
	for c := range s.Y {
		sum, rounding := twofold.TwoSum(s.Y[c], s.change(c, h/s.Unit))
		s.Y[c], s.Lost[c] = twofold.TwoSum(sum, s.Lost[c]+rounding)
	}
	s.From, s.To = s.To, s.To+h
}

// Interval implements Dense.
func (s *Series) Interval() (from, to float64) { return s.From, s.To }

// At implements Dense.
func (s *Series) At(t float64, y []float64) error {
	if t == s.To {
		copy(y, s.Y)
		return nil
	}
	for c, terms := range s.Terms {
		y[c] = terms[0] + (s.LostBefore[c] + s.change(c, (t-s.From)/s.Unit))
	}
	return nil
}

// Expand sets Unit near the last step and calls fill, which writes Terms and Order.
// It tries again with smaller units while the terms overflow.
func (s *Series) Expand(problem *Problem, fill func()) error {
	length := math.Abs(s.To - s.From)
	if length == 0 {
		length = problem.Time
	}
	_, exponent := math.Frexp(length)
	for range 8 {
		s.Unit = math.Ldexp(1, exponent)
		fill()
		if !slices.ContainsFunc(s.Terms, func(terms []float64) bool { return !vec.Finite(terms[:s.Order+1]) }) {
			return nil
		}
		exponent -= 16
	}
	return ErrNotFinite
}
