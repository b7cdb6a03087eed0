package orbit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

// The case of Read et al. (2015).
const (
	readPeriod = 6218.728118
	readField  = `[orbit]; matrix = "orbit"; ` + earth + `[orbit.harmonics]; model = "random"; degree = 10`
)

func readState() []float64 {
	return []float64{2865.408457, 5191.131097, 2848.416876, -5.386247766, -0.3867151905, 6.123151881}
}

func from(y []float64) string { return placed(xyz.At(y, 0), xyz.At(y, 1)) }

// canonical rescales a 6×6 matrix from km and seconds to units in which GM and the Earth's radius are 1.
func canonical(matrix []float64) []float64 {
	time := math.Sqrt(earthRadius * earthRadius * earthRadius / earthGM)
	for i := range matrix {
		matrix[i] *= math.Pow(time, float64(i/18-i%6/3))
	}
	return matrix
}

func largestDifference(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

// symplecticError returns the largest element of ΦᵀJΦ − J, for bodies of the given masses.
func symplecticError(matrix []float64, masses ...float64) float64 {
	n := 6 * len(masses)
	phi, j := mat.NewDense(n, n, matrix), mat.NewDense(n, n, nil)
	for body, mass := range masses {
		for k := 6 * body; k < 6*body+3; k++ {
			j.Set(k, k+3, mass)
			j.Set(k+3, k, -mass)
		}
	}
	var product mat.Dense
	product.Product(phi.T(), j, phi)
	return largestDifference(product.RawMatrix().Data, j.RawMatrix().Data)
}

// differences returns the matrix of a map by central differences of fourth order.
func differences(start, steps []float64, advance func([]float64) []float64) []float64 {
	n := len(start)
	matrix := make([]float64, n*n)
	for column := range n {
		for _, point := range [][2]float64{{-2, 1}, {-1, -8}, {1, 8}, {2, -1}} {
			y, h := slices.Clone(start), steps[column%6/3]
			y[column] += point[0] * h
			for row, value := range advance(y) {
				matrix[row*n+column] += point[1] * value / (12 * h)
			}
		}
	}
	return matrix
}

func (f *flight) state(ids ...int64) (y []float64) {
	for _, id := range ids {
		pos, vel := f.body(id)
		y = append(y, pos.X, pos.Y, pos.Z, vel.X, vel.Y, vel.Z)
	}
	return y
}

func TestPointMassOrbitOfReadCloses(t *testing.T) {
	pos, _ := launch(t, aboutEarth(from(readState()), ""), "picard-chebyshev").to(readPeriod).body(1)
	if miss := pos.Sub(xyz.At(readState(), 0)).Norm(); miss > 1e-5 {
		t.Errorf("it closes to %g km", miss)
	}
}

func TestMatrixIsSymplecticAndMatchesDifferences(t *testing.T) {
	want := canonical(differences(readState(), []float64{0.5, 5e-4}, func(y []float64) []float64 {
		return launch(t, aboutEarth(from(y), strings.Replace(readField, `matrix = "orbit"`, "", 1)), "picard-chebyshev").to(readPeriod).state(1)
	}))
	for _, name := range allMethods() {
		f := launch(t, aboutEarth(from(readState()), readField), name)
		if start := f.to(0).matrix(); !mat.Equal(mat.NewDense(6, 6, start), mat.NewDiagDense(6, slices.Repeat([]float64{1}, 6))) {
			t.Errorf("%s: the matrix starts as %v", name, start)
		}
		worst := 0.0
		for k := 1.0; k <= 16; k++ {
			worst = max(worst, symplecticError(canonical(f.to(readPeriod*k/16).matrix()), 1))
		}
		apart := largestDifference(canonical(f.matrix()), want)
		t.Logf("%s: symplectic to %.1e, and %.1e from differences", name, worst, apart)
		if !(worst < 1e-10 && apart < 1e-8) {
			t.Errorf("%s: symplectic to %g, and %g from differences", name, worst, apart)
		}
	}
}

func TestMatricesComposeAndInvert(t *testing.T) {
	const middle = 2500
	leg := func(y []float64, start, end float64) (*mat.Dense, []float64) {
		f := launch(t, aboutEarth(from(y), readField), "picard-chebyshev", fmt.Sprint("time.start=", start), fmt.Sprint("time.end=", end)).to(end)
		return mat.NewDense(6, 6, canonical(f.matrix())), f.state(1)
	}
	first, halfway := leg(readState(), 0, middle)
	second, _ := leg(halfway, middle, readPeriod)
	whole, end := leg(readState(), 0, readPeriod)
	back, _ := leg(end, readPeriod, 0)
	var composed, inverse mat.Dense
	composed.Mul(second, first)
	if err := inverse.Inverse(whole); err != nil || !mat.EqualApprox(&composed, whole, 1e-10) || !mat.EqualApprox(&inverse, back, 1e-10) {
		t.Errorf("Φ is\n%v\nbut the two legs give\n%v", mat.Formatted(whole), mat.Formatted(&composed))
	}
}

func TestMatrixFollowsDragAndShadow(t *testing.T) {
	run := func(y []float64) *flight {
		text := strings.Replace(everything(), "a = 7000\ne = 0.02\ninclination = 30\nnode = 20", strings.ReplaceAll(from(y), "; ", "\n"), 1)
		return launch(t, text, "picard-chebyshev", "orbit.radiation.area_to_mass=500").to(6000)
	}
	start := []float64{6860, 0, 0, 0, 6.7, 3.8}
	want := canonical(differences(start, []float64{0.5, 5e-4}, func(y []float64) []float64 { return run(y).state(1) }))
	got := canonical(run(start).matrix())
	if apart, loss := largestDifference(got, want), symplecticError(got, 1); apart > 1e-6 || loss < 1e-3 {
		t.Errorf("%g from differences, where the forces break symplecticity by %g", apart, loss)
	}
}

func TestMatrixOfAllBodies(t *testing.T) {
	// In order of ID, which is not the order of mass; the tracer is in the middle.
	masses := []float64{0.3, 0, 1, 0.6}
	start := []float64{1, 0, 0.1, 0, 0.9, 0, 0.2, 2.5, 0, -0.7, 0, 0.1, 0, 0, 0, 0, -0.1, 0, -2, 0.3, 0, 0, -0.7, 0.1}
	run := func(name string, y []float64, table string) *flight {
		text := "time.end = 2; ic.model = \"bodies\"; "
		for i, mass := range masses {
			text += fmt.Sprintf("[[ic.bodies]]; mass = %v; %s; ", mass, from(y[6*i:]))
		}
		return launch(t, strings.ReplaceAll(text+table, "; ", "\n"), name).to(2)
	}
	want := differences(start, []float64{1e-4, 1e-4}, func(y []float64) []float64 { return run("picard-chebyshev", y, "").state(0, 1, 2, 3) })
	for _, name := range append(adaptiveMethods(), "irkgl16") {
		got := run(name, start, `[orbit]; matrix = "all"`).matrix()
		apart, loss := largestDifference(got, want), symplecticError(got, masses...)
		t.Logf("%s: symplectic to %.1e, and %.1e from differences", name, loss, apart)
		if !(apart < 1e-8 && loss < 1e-10) {
			t.Errorf("%s: symplectic to %g, and %g from differences", name, loss, apart)
		}
	}
}

func TestEachCraftHasItsOwnMatrix(t *testing.T) {
	const other = "a = 9000; e = 0.2; inclination = 100"
	both := launch(t, aboutEarth(from(readState()), "[[ic.bodies]]; mass = 1e-17; "+other+"; "+readField), "picard-chebyshev").to(5000).matrix()
	for i, orbit := range []string{from(readState()), other} {
		alone := launch(t, aboutEarth(orbit, readField), "adams").to(5000).matrix()
		if apart := largestDifference(canonical(both[36*i:][:36]), canonical(alone)); apart > 1e-9 {
			t.Errorf("craft %d is %g off", i, apart)
		}
	}
}
