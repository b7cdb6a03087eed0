package transit_test

import (
	"errors"
	"io/fs"
	"math"
	"testing"

	"github.com/firn-nbody/firn/internal/files/textfile"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/transit"
)

// trappistColumns reads a table of Agol et al. (2021), Planet. Sci. J. 2, 1.
func trappistColumns(t *testing.T, name string) [][]float64 {
	t.Helper()
	table, err := textfile.ReadTable("../../shared/data/trappist1/" + name)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the TRAPPIST-1 data are not in ../shared, beside the repository")
	} else if err != nil {
		t.Fatal(err)
	}
	return table.Columns
}

func trappist(t *testing.T) (s transit.System, observations []transit.Observation) {
	s = transit.System{G: 39.4845 / (365.242 * 365.242), Epoch: 7257.93115525, Step: 0.06, Elements: make([]transit.Elements, 8)}
	for k, column := range trappistColumns(t, "elements_noprior_students.txt") {
		for i, value := range column {
			s.Elements[i][k] = value
		}
	}
	timings := trappistColumns(t, "T1_timings_20191203.txt")
	for i, body := range timings[0] {
		observations = append(observations, transit.Observation{Body: int(body), Time: timings[2][i], Sigma: timings[3][i]})
	}
	return s, observations
}

func TestTrappistState(t *testing.T) {
	s, _ := trappist(t)
	p, _, err := s.State(t.Context(), s.Epoch)
	if err != nil {
		t.Fatal(err)
	}
	for i, published := range trappistColumns(t, "T1_maxlike_xv.txt") { // seen from +z
		for k := range 3 {
			testsupport.Below(t, "the difference", math.Abs(p.Pos[k][i]+published[k])+math.Abs(p.Vel[k][i]+published[k+3]), 1e-12)
		}
	}
}

func TestTrappistTimes(t *testing.T) {
	s, observations := trappist(t)
	published, times := trappistColumns(t, "T1_maxlike_tt.txt"), map[int][]float64{}
	transits := transitsOf(t, s, s.Epoch, s.Epoch+1600)
	if len(transits) != 2764 || len(published[0]) != 2764 {
		t.Fatalf("%d transits, and %d published", len(transits), len(published[0]))
	}
	for _, found := range transits {
		times[found.Body] = append(times[found.Body], found.Time)
	}
	worst := 0.0
	for i, want := range published[2] {
		worst = max(worst, 86400*math.Abs(times[int(published[0][i])-1][int(published[1][i])-1]-want))
	}
	solution := solve(t, s, observations, nil)
	t.Logf("the worst time is %.4f s off, and χ² = %.2f for %d observations", worst, solution.Chi2, len(observations))
	testsupport.Below(t, "the worst difference in seconds", worst, 0.1)
	testsupport.Below(t, "the difference in χ²", math.Abs(solution.Chi2-679), 1)
}

func TestTrappistFit(t *testing.T) {
	testsupport.SkipUnlessLong(t)
	for _, factors := range [][2]float64{{1.1, 1.1}, {0.9, 0.9}, {0.9, 1.1}, {1.1, 0.9}} {
		s, observations := trappist(t)
		for i := 1; i < len(s.Elements); i++ {
			s.Elements[i][transit.Mass] *= factors[i%2]
		}
		solution := solve(t, s, observations, inPlane(7))
		t.Logf("from masses times %v: χ² = %.2f after %d iterations", factors, solution.Chi2, solution.Iterations)
		testsupport.Below(t, "χ²", solution.Chi2, 679)
	}
}
