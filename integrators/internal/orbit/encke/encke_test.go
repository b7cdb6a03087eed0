package encke

import (
	"math"
	"testing"

	"github.com/firn-nbody/firn/integrators/internal/orbit"
	"github.com/firn-nbody/firn/integrators/internal/orbit/adams"
	"github.com/firn-nbody/firn/integrators/internal/orbit/events"
	"github.com/firn-nbody/firn/integrators/internal/orbit/forces"
	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/internal/solvers/general"
	"github.com/firn-nbody/firn/internal/testsupport"
)

const apogee = 1.212128562765311

// secondApogee follows the periodic Earth-Moon orbit of Whitlock et al. (1970),
// appendix J, and returns the distances of its apsides, its period and its length in s.
func secondApogee(t *testing.T, options Options) (s *Solver, distances []float64, period, length float64) {
	t.Helper()
	system := forces.PointMasses(&general.Gravity{GM: []float64{1 - 1/82.45, 1 / 82.45, 0}, Massive: 2})
	system.Craft = []int{2}
	y := []float64{1, 0, 0, apogee, 0, 0, 0, 1, 0, 0, 0.162771052934991, 0}
	first := system.NewScene()
	system.Load(&first, 0, y, y[6:])
	detector := events.NewDetector(&system, []events.Condition{events.NewApsis(events.Apsis, 2, 0)}, len(y), &first)
	s = New(forces.New(system), solver.Problem{Y: y, Span: 7, Length: 1, Time: 1}, options)
	for len(distances) < 4 {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
		from, to := s.adams.Interval()
		length += to - from
		crossings, err := detector.Scan(s)
		for _, crossing := range crossings {
			period, err = crossing.Time, s.At(crossing.Time, y)
			distances = append(distances, xyz.At(y, 1).Norm())
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if turned := xyz.At(y, 0).Angle(xyz.At(y, 1)); turned > 1e-10 {
		t.Errorf("the probe ends %g rad from the line of the Moon", turned)
	}
	return s, distances, period, length
}

func TestPeriodicEarthMoonOrbitCloses(t *testing.T) {
	for _, anomaly := range []bool{false, true} {
		for _, reference := range []int{Dominant, 0, 1} {
			table := adams.Options{Tolerance: adams.DefaultTolerance, Order: adams.DefaultOrder, Corrections: 1}
			s, r, period, _ := secondApogee(t, Options{Adams: table, Rectify: 0.01, Anomaly: anomaly, Reference: reference})
			t.Logf("anomaly %v, reference %d: closes to %.1e with %d evaluations", anomaly, reference, math.Abs(r[3]-apogee), s.Evaluations())
			if math.Abs(r[3]-apogee) > 1e-10 || math.Abs(period-6.19216933) > 1e-8 || math.Abs(r[0]-0.03464) > 1e-5 || math.Abs(r[1]-1.25033) > 1e-5 {
				t.Errorf("anomaly %v, reference %d: apsides %v, period %v", anomaly, reference, r, period)
			}
		}
	}
}

// The manual's own runs take equal steps of β = √μ·s.
func TestFixedStepsOfTheAnomalyAsInTheManual(t *testing.T) {
	for _, c := range []struct{ perUnit, steps float64 }{{128, 1258}, {256, 2515}, {512, 5028}} {
		step := 1 / (c.perUnit * math.Sqrt(1-1/82.45))
		table := adams.Options{Order: 12, Corrections: 1, FixedStep: step}
		_, r, _, length := secondApogee(t, Options{Adams: table, Rectify: 0.01, Anomaly: true})
		steps := length / step
		t.Logf("Δβ = 1/%g: %.0f steps close to %.1e", c.perUnit, steps, math.Abs(r[3]-apogee))
		if math.Abs(steps/c.steps-1) > 0.005 || math.Abs(r[3]-apogee) > 1e-10 {
			t.Errorf("Δβ = 1/%g: %.0f steps end at %v", c.perUnit, steps, r[3])
		}
	}
}

func start(t *testing.T, rows [][7]float64, span float64, change func(*Keys)) *testsupport.Run {
	keys := Recipe().Defaults
	change(&keys)
	return testsupport.Start(t, orbit.CentredMethod(Recipe()).New, testsupport.Setup(testsupport.Bodies(rows...), 1, span), &orbit.Tables[Keys]{Integrator: keys})
}

func TestABinaryIsFollowedToRoundOff(t *testing.T) {
	for _, variable := range []string{"time", "anomaly"} {
		setup, keys := testsupport.Kepler(1, 0.99, 0.3), Recipe().Defaults
		setup.Span, keys.Variable = 30.3*setup.Span, variable
		run := testsupport.Start(t, orbit.CentredMethod(Recipe()).New, setup, &orbit.Tables[Keys]{Integrator: keys})
		if miss := testsupport.Distance(run.Final().Pos, testsupport.ExactBinary(setup, setup.Span).Pos); miss > 1e-12 {
			t.Errorf("%s: off by %g", variable, miss)
		}
	}
}

func TestTheReferenceFollowsTheDominantBody(t *testing.T) {
	flyby := [][7]float64{{1}, {1e-3, 1, 0, 0, 0, 1, 0}, {0, 1.01, -0.2, 0.002, 0, 1.4, 0}}
	free := start(t, flyby, 1.5, func(*Keys) {})
	fixed := start(t, flyby, 1.5, func(k *Keys) { k.Reference = new(int64(0)) })
	apart := testsupport.Distance(free.Final().Pos, fixed.Final().Pos)
	switches := func(run *testsupport.Run) int64 {
		return run.Integrator.(*general.Integrator).Counts()["reference_switches"]
	}
	if apart > 1e-11 || switches(free) != 2 || switches(fixed) != 0 {
		t.Errorf("%d and %d switches, and the results are %g apart", switches(free), switches(fixed), apart)
	}
}

// A moon far from the origin keeps its digits, because it is referred to its planet.
func TestAHierarchyIsReferredLevelByLevel(t *testing.T) {
	system := forces.PointMasses(&general.Gravity{GM: []float64{1e-3, 1, 1e-7, 0}, Massive: 3})
	y := []float64{-1, 0, 0, 1e-2, 0, 0, 1e-2, 1e-5, 0, 0, -1, 0, 0, 0.3, 0, 0.1, 0.3, 0}
	s := New(forces.New(system), solver.Problem{Y: y, Span: 1, Length: 1, Time: 1}, Options{Adams: adams.Options{Order: 8}, Reference: Dominant})
	got := make([]float64, len(y))
	if err := s.At(0, got); err != nil || [4]int(s.References) != [4]int{1, 1, 0, 2} {
		t.Fatalf("the references are %v: %v", s.References, err)
	}
	for i := range y {
		if math.Abs(got[i]-y[i]) > 1e-20 {
			t.Errorf("component %d is %v, want %v", i, got[i], y[i])
		}
	}
}
