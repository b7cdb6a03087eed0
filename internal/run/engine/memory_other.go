//go:build !linux && !darwin

package engine

// installedMemory returns 0 for unknown.
func installedMemory() float64 { return 0 }
