package taylor

import (
	"errors"
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/firn-nbody/firn/internal/contracts/solver"
	"github.com/firn-nbody/firn/internal/maths/expr"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
)

// restricted is the three-body problem of equation 13, in the rotating frame.
const restricted = `
	mu = 0.01
	sun = (1 - mu) * ((x - mu)^2 + y^2 + z^2)^(-3/2)
	jupiter = mu * ((x - mu + 1)^2 + y^2 + z^2)^(-3/2)
	x' = px + y
	y' = py - x
	z' = pz
	px' = py - sun*(x - mu) - jupiter*(x - mu + 1)
	py' = -px - (sun + jupiter)*y
	pz' = -(sun + jupiter)*z`

func restrictedStart() solver.Problem { return from(-0.45, 0.80, 0, -0.80, -0.45, 0.58) }

func from(y ...float64) solver.Problem { return solver.Problem{Y: y, Span: 1, Length: 1, Time: 1} }

func hamiltonian(s []float64) float64 {
	x, y, z := s[0], s[1], s[2]
	return (s[3]*s[3]+s[4]*s[4]+s[5]*s[5])/2 + y*s[3] - x*s[4] -
		0.99/math.Sqrt((x-0.01)*(x-0.01)+y*y+z*z) - 0.01/math.Sqrt((x+0.99)*(x+0.99)+y*y+z*z)
}

func parse(tb testing.TB, text string) *expr.Graph {
	graph, err := expr.Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	return graph
}

// reach steps to t and returns the times at which the steps ended.
func reach(s solver.Solver, t float64) (ends []float64, err error) {
	for _, to := s.Interval(); to < t && err == nil; ends = append(ends, to) {
		err = s.Step()
		_, to = s.Interval()
	}
	return ends, err
}

func precise(tb testing.TB, bits uint, tolerance float64) Precise {
	var y []*big.Float
	for _, value := range restrictedStart().Y {
		y = append(y, big.NewFloat(value))
	}
	return NewPrecise(parse(tb, restricted), restrictedStart(), y, bits, Tolerance(tolerance))
}

// Table 1.
func TestStepTimesAndLocalError(t *testing.T) {
	s, reference := New(parse(t, restricted), restrictedStart(), Tolerance(1e-16)), precise(t, 128, 1e-38)
	got, want := make([]float64, 6), make([]float64, 6)
	for i, printed := range []float64{0.2401192324190174, 0.4952158876100076, 0.7653659470347371, 1} {
		if err := s.Step(); err != nil {
			t.Fatal(err)
		}
		if _, to := s.Interval(); math.Abs(min(to, 1)-printed) > 1e-15 || s.orders != 20*int64(i+1) {
			t.Errorf("step %d ends at %v after %d orders, want %v at order 20", i, to, s.orders, printed)
		}
		_, err := reach(reference, printed)
		if err = errors.Join(err, s.At(printed, got), reference.At(printed, want)); err != nil {
			t.Fatal(err)
		}
		for c := range got {
			if ulps := math.Abs(1-got[c]/want[c]) / 0x1p-52; ulps > 4 {
				t.Errorf("at t = %v component %d is off by %.1f epsilons", printed, c, ulps)
			}
		}
	}
	for c, independent := range []float64{-0.46654418810623196, 0.70681813916416491, 0.47013781801817870} {
		if math.Abs(got[c]-independent) > 5e-16 {
			t.Errorf("component %d at t = 1 is %v, want %v", c, got[c], independent)
		}
	}
}

// Table 2: 3,698,632 steps to t = 10⁶, with changes of H of a few epsilons and no drift.
// Its column for 1e-14, with 3,574,248 steps and τ = −6.06, is at order 17 by its number
// of steps, although equation 8 gives 18.
func TestHamiltonianDoesNotDrift(t *testing.T) {
	end := 5e3
	if testsupport.Long() {
		end = 1e6
	}
	drift := func(tolerance float64) (steps int, largest, tau float64) {
		s, y := New(parse(t, restricted), restrictedStart(), Tolerance(tolerance)), restrictedStart().Y
		var changes []float64
		for before, to := hamiltonian(y), 0.0; to < end; {
			err := s.Step()
			_, to = s.Interval()
			if err = errors.Join(err, s.At(to, y)); err != nil {
				t.Fatal(err)
			}
			changes, before = append(changes, (hamiltonian(y)-before)/0x1p-52), hamiltonian(y)
		}
		mean, spread := stat.MeanStdDev(changes, nil)
		steps, largest, tau = len(changes), vec.MaxNorm(changes), mean/stat.StdErr(spread, float64(len(changes)))
		t.Logf("tolerance %g: %d steps, changes up to %.0f epsilons, τ = %.2f", tolerance, steps, largest, tau)
		return steps, largest, tau
	}
	if steps, largest, tau := drift(1e-16); math.Abs(float64(steps)/end/3.698632-1) > 2e-3 || largest > 6 || math.Abs(tau) > 1.96 {
		t.Error("want 3.6986 steps in unit time, a few epsilons and |τ| ≤ 1.96")
	}
	if end == 1e6 {
		if steps, _, tau := drift(3e-14); math.Abs(float64(steps)/3574248-1) > 2e-3 || tau > -1.96 {
			t.Error("want a drift at order 17")
		}
	}
}

// Table 3: order 94 and errors up to 6.5 × 2⁻²⁵⁶. The paper's steps "near 0.2" make
// five to t = 1, though it counts four.
func TestMantissasOf256Bits(t *testing.T) {
	s, reference := precise(t, 256, 1e-80), precise(t, 320, 1e-96)
	ends, err := reach(s, 1)
	_, referenceErr := reach(reference, 1)
	if err != nil || referenceErr != nil || len(ends) != 5 || s.wide.order != 94 {
		t.Fatalf("steps to %v at order %d (%v, %v)", ends, s.wide.order, err, referenceErr)
	}
	want := reference.ExactlyAt(big.NewFloat(1))
	for c, got := range s.ExactlyAt(big.NewFloat(1)) {
		difference := new(big.Float).Sub(want[c], got)
		relative, _ := difference.Quo(difference, want[c]).Float64()
		t.Logf("component %d: %.1f × 2⁻²⁵⁶", c, relative/0x1p-256)
		if math.Abs(relative) > 16*0x1p-256 {
			t.Error("too large")
		}
	}
}

func TestSeriesThatDefeatThePapersControl(t *testing.T) {
	for _, c := range []struct {
		text             string
		start, end, want float64
	}{
		{"y' = 31*t^30", 0, 1.5, math.Pow(1.5, 31)},
		{"y' = 31*(t + 0.001)^30", 0, 0.999, 1},
		{"y' = 0", 2, 1e9, 2},
		{"y' = -1e30*y", 1, 2e-30, math.Exp(-2)},
		{"y' = -1e-30*y", 1, 2e30, math.Exp(-2)},
	} {
		problem := from(c.start)
		problem.Span = min(c.end, 1)
		s, y := New(parse(t, c.text), problem, Tolerance(1e-16)), []float64{0}
		_, err := reach(s, c.end)
		if err = errors.Join(err, s.At(c.end, y)); err != nil || math.Abs(y[0]/c.want-1) > 1e-11 {
			t.Errorf("%s gives %v (%v), want %v", c.text, y[0], err, c.want)
		}
	}
}

func TestPoleCollapsesTheStep(t *testing.T) {
	ends, err := reach(New(parse(t, "y' = y^2"), from(1), Tolerance(1e-16)), 2)
	if !errors.Is(err, solver.ErrCollapsed) || math.Abs(ends[len(ends)-1]-1) > 1e-13 {
		t.Errorf("ended with %v at t = %v", err, ends[len(ends)-1])
	}
}

// BenchmarkRestrictedThreeBody is the run of the paper's table 4.
func BenchmarkRestrictedThreeBody(b *testing.B) {
	graph := parse(b, restricted)
	for b.Loop() {
		if _, err := reach(New(graph, restrictedStart(), Tolerance(1e-16)), 16); err != nil {
			b.Fatal(err)
		}
	}
}
