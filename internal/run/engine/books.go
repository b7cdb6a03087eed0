package engine

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/physics/analysis"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/nbody"
)

// books is what outlasts an integrator.
type books struct {
	Opened        bool
	InitialEnergy float64 // NaN when nothing is conserved
	Scale         float64 // of the energy error
	ClusterScale  float64
	Size          float64 // the initial median radius
	Removed       float64 // the energy that escapers, mergers and new settings took away

	Escaped, Merged int64
	Checked         Instant // the last search for escapers or check of the error
	StepFactor      float64 // of error control
	Halt            string
	Work            []count // of earlier integrators
}

type count struct {
	Name  string
	Value int64
}

// Measurement is the analysis of the bodies with their energy's account.
type Measurement struct {
	*analysis.Measurement

	// Conserved is the energy, or what the method conserves in its place; NaN if nothing is.
	Conserved float64
	Removed   float64
	Drift     float64 // Conserved plus Removed, minus the initial value

	// Error is |Drift| over the initial energy. ClusterError is the same over the
	// cluster's own, without hard binaries, external fields and bulk motion.
	Error, ClusterError float64
}

// Reported returns the quantity whose error is reported, or else the energy.
func (m *Measurement) Reported() float64 {
	if math.IsNaN(m.Conserved) {
		return m.Energy
	}
	return m.Conserved
}

// Measure analyses the bodies after an arrival.
func (s *Simulation) Measure() (*Measurement, error) {
	if s.measured != nil {
		return s.measured, nil
	}
	defer s.timeAnalysis(time.Now())
	var groups []method.Group
	if grouper, ok := s.integrator.(method.Grouper); ok {
		groups = grouper.GroupsAt(s.now.Natural)
	}
	analysed, err := s.gravity.Measure(s.state, groups)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(analysed.Energy) || math.IsInf(analysed.Energy, 0) {
		return nil, &method.Failure{Time: s.now.Natural, Problem: "the energy is not finite", Advice: "check the units, or " + s.Advice()}
	}
	m := &Measurement{Measurement: analysed, Conserved: analysed.Energy, Removed: s.books.Removed}
	if accountant, ok := s.integrator.(method.Accountant); ok {
		if m.Conserved, ok = accountant.ConservedAt(s.now.Natural); !ok {
			m.Conserved = math.NaN()
		}
	}
	m.Drift = m.Conserved + m.Removed - s.books.InitialEnergy
	m.Error, m.ClusterError = math.Abs(m.Drift)/s.books.Scale, math.Abs(m.Drift)/s.books.ClusterScale
	s.measured = m
	return m, nil
}

func (s *Simulation) timeAnalysis(began time.Time) { s.Analysis += time.Since(began) }

// openBooks takes the first measurement as the reference.
func (s *Simulation) openBooks() (Outcome, error) {
	m, err := s.Measure()
	if err != nil {
		return Working, err
	}
	b := &s.books
	setup := s.setup()
	b.Opened, b.InitialEnergy, b.Size = true, m.Conserved, setup.Scales().Radius
	b.Scale = cmp.Or(energyScale(m.Energy, m.Kinetic-m.Potential+math.Abs(m.External)), 1)
	own, terms := m.InternalKinetic+m.Potential, m.InternalKinetic-m.Potential
	if s.Len() >= manyBodies {
		own, terms = own-m.BinaryEnergy, math.Abs(m.Potential-2*m.BinaryEnergy)
	}
	if b.ClusterScale = energyScale(own, terms); m.Potential == 0 {
		b.ClusterScale = b.Scale
	}
	if m.Conserved != m.Energy {
		b.Scale = cmp.Or(math.Abs(m.Conserved), 1)
		b.ClusterScale = b.Scale
	}
	m.Drift = 0 * m.Conserved
	m.Error, m.ClusterError = math.Abs(m.Drift), math.Abs(m.Drift)
	if s.Config.ErrorControl != nil {
		s.setAnchor(s.state, s.origin.Radii, m)
	}
	return Anchored, nil
}

// energyScale is the size of an energy, or that of its terms where they cancel,
// as on a parabola.
func energyScale(energy, terms float64) float64 {
	if math.Abs(energy) < 1e-9*terms {
		return terms
	}
	return math.Abs(energy)
}

// account books the energy lost in replacing the current bodies with others. Both
// sums use absolute coordinates, so any digits that groups lose count as error.
func (s *Simulation) account(after *nbody.Particles) error {
	return s.accountUnder(s.gravity, after)
}

func (s *Simulation) accountUnder(old analysis.Gravity, after *nbody.Particles) error {
	defer s.timeAnalysis(time.Now())
	was, err := old.Totals(s.state, nil)
	if err != nil {
		return err
	}
	is, err := s.gravity.Totals(after, nil)
	if err == nil {
		s.books.Removed += was.Energy - is.Energy
	}
	return err
}

// The names in Counts that every simulation has.
const (
	PairInteractions = "pair_interactions"
	Escaped          = "escaped"
	Merged           = "merged"
	Repeats          = "repeated_intervals"
)

// Counts returns the work and the events so far.
func (s *Simulation) Counts() map[string]int64 {
	counts := map[string]int64{Escaped: s.books.Escaped, Merged: s.books.Merged, Repeats: s.anchor.AllRepeats}
	for _, c := range s.work() {
		counts[c.Name] = c.Value
	}
	return counts
}

// work adds the current integrator's counts to those of the earlier ones.
func (s *Simulation) work() []count {
	totals := map[string]int64{}
	if s.integrator != nil {
		if counter, ok := s.integrator.(method.Counter); ok {
			maps.Copy(totals, counter.Counts())
		}
		totals[PairInteractions] = s.integrator.Interactions()
	}
	for _, c := range s.books.Work {
		totals[c.Name] += c.Value
	}
	var work []count
	for _, name := range slices.Sorted(maps.Keys(totals)) {
		work = append(work, count{name, totals[name]})
	}
	return work
}

// Advice names a setting that would make the method more accurate.
func (s *Simulation) Advice() string {
	advice := "choose another integrator.method"
	for _, key := range []string{"integrator.eta", "integrator.step", "integrator.tolerance"} {
		if config.HasKey(s.Config.Method, key) {
			advice = "lower " + key
			break
		}
	}
	if s.Config.Method.Supports.Softening && s.gravity.Softening == 0 {
		advice += ", or set gravity.softening above 0"
	}
	return advice
}
