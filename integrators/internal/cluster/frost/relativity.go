package frost

// Taken implements method.Radiator.
func (y *hierarchy) Taken() float64 { return y.groups.Taken() }
