package picard

// Movable is an equation whose origin can move to a close encounter far from the centre.
// The separation would otherwise keep too few digits.
type Movable interface {
	// Encounter returns a vector of x that takes part in such an encounter, or −1.
	Encounter(x []float64) int

	// MoveOrigin makes positions count from that point.
	MoveOrigin(origin [3]float64)
}

// moveOrigin returns the positions from which the next segment starts, and a function to call after it.
func (s *Solver) moveOrigin() (x []float64, restore func()) {
	x = s.Y[:s.own]
	equation, movable := s.full.(Movable)
	if !movable || s.variational != nil {
		return x, func() {}
	}
	vector := equation.Encounter(x)
	if vector < 0 {
		return x, func() {}
	}
	origin, lost, moved := [3]float64(x[3*vector:]), s.Lost[3*vector:], make([]float64, len(x))
	for c := range x {
		moved[c] = (x[c] - origin[c%3]) + (s.Lost[c] - lost[c%3])
	}
	kepler := s.kepler
	s.kepler = nil // its orbits are about the origin
	equation.MoveOrigin(origin)
	return moved, func() {
		s.kepler = kepler
		equation.MoveOrigin([3]float64{})
	}
}
