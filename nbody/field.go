package nbody

// Field is a static external potential, in the units of the run. Its methods
// are called from several goroutines at once.
type Field interface {
	// Potential returns the potential energy per unit mass at pos.
	Potential(pos [3]float64) float64

	// Acceleration gives the field's acceleration along a trajectory as a
	// Taylor series in time. With x(t) = Σ path[k]·tᵏ it fills acc so that
	// a(x(t)) = Σ acc[k]·tᵏ. Both slices have the same length, from 1 to 4.
	// So acc[0] is the acceleration at path[0], and acc[1] is the tidal tensor
	// there times path[1].
	Acceleration(path, acc [][3]float64)
}

// ChangingField is an external potential that depends on time. Its times are in
// natural units, length over velocity, and its methods are called from several
// goroutines at once. It should be smooth, or integrators lose their order.
type ChangingField interface {
	// PotentialAt returns the potential energy per unit mass at time t.
	PotentialAt(t float64, pos [3]float64) float64

	// AccelerationAt is Field.Acceleration about time t, with the field's own change
	// included: with x(τ) = Σ path[k]·τᵏ it fills acc so that a(x(τ), t + τ) = Σ acc[k]·τᵏ.
	AccelerationAt(t float64, path, acc [][3]float64)
}

// Changing lets a ChangingField stand wherever a run takes a Field. Runs give it
// the time; the result's own Potential and Acceleration are those about t = 0.
func Changing(f ChangingField) Field { return changing{f} }

type changing struct{ ChangingField }

func (c changing) Potential(pos [3]float64) float64 { return c.PotentialAt(0, pos) }

func (c changing) Acceleration(path, acc [][3]float64) { c.AccelerationAt(0, path, acc) }
