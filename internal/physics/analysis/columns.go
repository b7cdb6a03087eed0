package analysis

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/nbody"
)

// Columns names a Measurement's columns in diagnostics.csv.
func Columns() []string {
	var names []string
	blank := Measurement{Lagrangian: make([]float64, len(Percentages()))}
	blank.each(1, func(name string, _ float64) { names = append(names, name) })
	return names
}

// Values returns one value for each of Columns, with times in the run's unit
// and NaN for what is not defined.
func (m *Measurement) Values(units nbody.Units) []float64 {
	var values []float64
	m.each(units.NaturalTime(), func(_ string, value float64) { values = append(values, value) })
	return values
}

// LagrangianColumn names the column of one of Percentages.
func LagrangianColumn(percentage int) string { return fmt.Sprintf("radius_%d", percentage) }

func (m *Measurement) each(timeUnit float64, column func(name string, value float64)) {
	vector := func(name string, v [3]float64) {
		for k, axis := range []string{"_x", "_y", "_z"} {
			column(name+axis, v[k])
		}
	}
	column("mass", m.Mass)
	column("kinetic", m.Kinetic)
	column("potential", m.Potential)
	column("external", m.External)
	column("virial_ratio", m.VirialRatio())
	vector("momentum", m.Momentum)
	vector("angular_momentum", m.AngularMomentum)
	vector("centre", m.Centre)
	column("core_radius", m.CoreRadius)
	column("core_density", m.CoreDensity)
	for k, percentage := range Percentages() {
		column(LagrangianColumn(percentage), m.Lagrangian[k])
	}
	column("inner_mean_mass", m.InnerMeanMass)
	column("bound_n", float64(m.BoundStars))
	column("bound_mass", m.BoundMass)
	column("half_mass_radius", m.HalfMassRadius)
	tidal := m.TidalRadius
	if math.IsInf(tidal, 0) {
		tidal = math.NaN()
	}
	column("tidal_radius", tidal)
	column("velocity_dispersion", m.Dispersion)
	column("relaxation_time", m.RelaxationTime/timeUnit)
	column("binaries", float64(len(m.Binaries)))
	column("hard_binaries", float64(m.HardBinaries))
	column("binary_energy", m.BinaryEnergy)
}
