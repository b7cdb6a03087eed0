package hermite

// Taken implements method.Radiator.
func (e *engine) Taken() float64 { return e.groups.Taken() }
