package scales

import "math"

// Keys are the keys in the integrator table that every cluster method has.
type Keys struct {
	Accuracy string `toml:"accuracy" choices:"fast,standard,high" doc:"Chooses eta where that is 0: the error is about ten times that of standard with fast, and a hundredth with high."`
}

// StepFactor returns what the accuracy makes of the standard steps of a method of some order.
func (k *Keys) StepFactor(order int) float64 {
	switch k.Accuracy {
	case "fast":
		return math.Pow(10, 1/float64(order))
	case "high":
		return math.Pow(0.01, 1/float64(order))
	}
	return 1
}

// DefaultKeys returns the defaults.
func DefaultKeys() Keys { return Keys{Accuracy: "standard"} }
