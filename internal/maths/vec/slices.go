package vec

import "math"

// Finite reports whether all values are finite.
func Finite(values []float64) bool {
	sum := 0.0
	for _, value := range values {
		sum += value - value
	}
	return sum == 0
}

// MaxNorm returns the largest magnitude among values.
func MaxNorm(values []float64) float64 {
	norm := 0.0
	for _, value := range values {
		norm = max(norm, math.Abs(value))
	}
	return norm
}
