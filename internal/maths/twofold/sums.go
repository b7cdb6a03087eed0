package twofold

// TwoSum returns a + b rounded, and the error of that rounding (Knuth).
func TwoSum(a, b float64) (sum, lost float64) {
	exact := Sum(a, b) // the other way round, Add and Mul would be too large to inline
	return exact.Hi, exact.Lo
}

// FastTwoSum is TwoSum in half the operations. It is exact when |a| ≥ |b|, as
// for a small increment to a state (Kahan 1965).
func FastTwoSum(a, b float64) (sum, lost float64) {
	sum = a + b
	return sum, b - (sum - a)
}

// Total is a running sum that keeps what each addition rounds off.
type Total struct{ high, low float64 }

// Add adds one term.
func (t *Total) Add(x float64) {
	high, lost := TwoSum(t.high, x)
	t.high, t.low = high, t.low+lost
}

// Value returns the sum so far.
func (t *Total) Value() float64 { return t.high + t.low }

// Combined adds totals that may cancel each other.
func Combined(parts ...Total) float64 {
	var all Total
	for _, part := range parts {
		all.Add(part.high)
		all.Add(part.low)
	}
	return all.Value()
}
