package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/external"
	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/physics/analysis"
)

// ledger holds the energy that a run began with, and what has been taken from it on purpose.
type ledger struct {
	Opened        bool
	InitialEnergy float64 // NaN when nothing is conserved
	Scale         float64 // of the energy error
	ClusterScale  float64
	Size          float64 // the initial median radius
	Removed       float64 // the sum of the accounts
	Accounts      []Account
}

// Account is the energy that one cause has taken away.
type Account struct {
	Name    string
	Removed float64
}

// The names of the accounts.
const (
	EscaperAccount  = "escapers"
	MergerAccount   = "mergers"
	EditAccount     = "edits"
	SettingsAccount = "settings"
	EarlierAccount  = "earlier" // all causes, before a checkpoint of format version 1
)

func (l *ledger) book(account string, removed float64) {
	i := slices.IndexFunc(l.Accounts, func(a Account) bool { return a.Name == account })
	if i < 0 {
		i, l.Accounts = len(l.Accounts), append(l.Accounts, Account{Name: account})
	}
	l.Accounts[i].Removed += removed
	l.Removed += removed
}

// Accounts returns the energy that each cause has taken away so far.
func (s *Simulation) Accounts() []Account {
	books := ledger{Accounts: slices.Clone(s.ledger.Accounts)}
	if s.arrived {
		if work, _ := operatorOf[*fieldWork](s).pending(); work != 0 {
			books.book(FieldAccount, -work)
		}
	}
	if s.terms != nil {
		books.book(RadiationAccount, operatorOf[*coalescence](s).taken())
	}
	return books.Accounts
}

// Measurement is the analysis of the bodies with their energy's account.
type Measurement struct {
	*analysis.Measurement

	// Conserved is the energy, or what the method conserves in its place; NaN if nothing is.
	Conserved float64
	Removed   float64
	Drift     float64 // Conserved plus Removed, minus the initial value

	BulkDrift float64 // the part of Drift that lies in the orbits of whole clusters

	// Error is |Drift| over the initial energy. ClusterError is |Drift − BulkDrift| over the
	// cluster's own, without hard binaries, external fields and bulk motion, and is the same
	// in every frame. BulkError is |BulkDrift| over the energy of that motion.
	Error, ClusterError, BulkError float64

	TracerError float64 // NaN where tracers have no integral
}

// Reported returns the quantity whose error is reported, or else the energy.
func (m *Measurement) Reported() float64 {
	if math.IsNaN(m.Conserved) {
		return m.Energy
	}
	return m.Conserved
}

// Measure analyses the bodies after an arrival.
func (s *Simulation) Measure() (*Measurement, error) { return s.measure(s.gravity.Backend) }

func (s *Simulation) measure(sums backend.Backend) (*Measurement, error) {
	if s.measured != nil {
		return s.measured, nil
	}
	defer s.timeAnalysis(time.Now())
	gravity := s.gravityNow()
	gravity.Backend = sums
	analysed, err := gravity.Measure(s.state, s.groups())
	if err != nil {
		return nil, err
	}
	if math.IsNaN(analysed.Energy) || math.IsInf(analysed.Energy, 0) {
		return nil, &method.Failure{Time: s.now.Natural, Problem: "the energy is not finite", Advice: "check the units, or " + s.Advice()}
	}
	work, _ := operatorOf[*fieldWork](s).pending()
	m := &Measurement{Measurement: analysed, Conserved: analysed.Energy, Removed: s.ledger.Removed + operatorOf[*coalescence](s).taken() - work}
	if accountant, ok := s.integrator.(method.Accountant); ok {
		if m.Conserved, ok = accountant.ConservedAt(s.now.Natural); !ok {
			m.Conserved = math.NaN()
		}
	}
	m.Drift = m.Conserved + m.Removed - s.ledger.InitialEnergy
	bulk, err := operatorOf[*bulkMotion](s).arrived()
	if err != nil {
		return nil, err
	}
	m.BulkDrift, m.TracerError = bulk.Drift+0*m.Drift, s.tracerError()
	m.Error, m.ClusterError = math.Abs(m.Drift)/s.ledger.Scale, math.Abs(m.Drift-m.BulkDrift)/s.ledger.ClusterScale
	m.BulkError = math.Abs(m.BulkDrift) / s.bulkScale()
	s.measured = m
	return m, nil
}

// gravityNow returns the law with the field as it stands after an arrival.
func (s *Simulation) gravityNow() analysis.Gravity {
	gravity := s.gravity
	gravity.Field, gravity.Gas = external.At(gravity.Field, s.now.Natural), external.At(gravity.Gas, s.now.Natural)
	return gravity
}

func (s *Simulation) bulkScale() float64 {
	return max(operatorOf[*bulkMotion](s).Scale, s.ledger.ClusterScale)
}

func (s *Simulation) timeAnalysis(began time.Time) { s.Analysis += time.Since(began) }

// openLedger takes the first measurement as the reference.
func (s *Simulation) openLedger() error {
	m, err := s.Measure()
	if err != nil {
		return err
	}
	b := &s.ledger
	setup := s.setup(&s.origin, 1)
	b.Opened, b.InitialEnergy, b.Size = true, m.Conserved, setup.Scales().Radius
	b.Scale = cmp.Or(energyScale(m.Energy, m.Kinetic-m.Potential+math.Abs(m.External)), 1)
	if b.ClusterScale = s.clusterScale(m); m.Potential == 0 {
		b.ClusterScale = b.Scale
	}
	if m.Conserved != m.Energy {
		b.Scale = cmp.Or(math.Abs(m.Conserved), 1)
		b.ClusterScale = b.Scale
	}
	s.watchTracers(0)
	zero := math.Abs(0 * m.Conserved)
	m.Drift, m.BulkDrift, m.Error, m.ClusterError, m.BulkError, m.TracerError = zero, zero, zero, zero, zero, s.tracerError()
	return s.resetOperators()
}

// clusterScale is the energy of the stars' motion among each other.
func (s *Simulation) clusterScale(m *Measurement) float64 {
	kinetic, potential := m.InternalKinetic, m.Potential
	parts := analysis.Parts(s.state, 0)
	for k, part := range parts { // without the clusters' motion about each other
		for _, other := range parts[:k] {
			a, b := part.Centre, other.Centre
			v := vec.Sub(a.Vel, b.Vel)
			kinetic -= a.Mass * b.Mass / m.Mass * vec.Dot(v, v) / 2
		}
	}
	if particles.Massive(s.state) < manyBodies {
		return energyScale(kinetic+potential, kinetic-potential)
	}
	energy := kinetic + potential
	for _, system := range m.Systems {
		// With nearly all of the mass it is the cluster, as a star and its planet are.
		if -system.Energy > m.MeanKinetic && system.Mass < 0.99*m.Mass {
			energy, potential = energy-system.Energy, potential-system.OwnPotential
		}
	}
	// A cluster that is barely bound has no energy to speak of, but still has a potential.
	return max(math.Abs(energy), -potential/4)
}

// energyScale is the size of an energy, or that of its terms where they cancel,
// as on a parabola.
func energyScale(energy, terms float64) float64 {
	if math.Abs(energy) < 1e-9*terms {
		return terms
	}
	return math.Abs(energy)
}

// groups returns the integrator's groups after an arrival.
func (s *Simulation) groups() []method.Group {
	if grouper, ok := s.integrator.(method.Grouper); ok {
		return grouper.GroupsAt(s.now.Natural)
	}
	return nil
}

// energyOf returns the part of the energy that involves some bodies, after an arrival.
func (s *Simulation) energyOf(bodies []int32) (float64, error) {
	defer s.timeAnalysis(time.Now())
	return s.gravityNow().EnergyOf(s.state, indicesOf(bodies), s.groups())
}

func indicesOf(bodies []int32) []int {
	indices := make([]int, len(bodies))
	for k, body := range bodies {
		indices[k] = int(body)
	}
	return indices
}
