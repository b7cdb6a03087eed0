package adams

// maxRows is the most rows in a table: ∇⁰ to ∇ᵏ for the highest order, k + 1.
const maxRows = MaxOrder

// weights holds one number for each row of a table.
type weights [maxRows]float64

// table holds backward differences: row j is ∇ʲ of a vector at the newest point.
type table [][]float64

func newTable(rows, width int) table {
	t := make(table, rows)
	for j := range t {
		t[j] = make([]float64, width)
	}
	return t
}

// difference turns rows of values, the newest first, into their differences.
func (t table) difference() {
	for j := 1; j < len(t); j++ {
		for i := len(t) - 1; i >= j; i-- {
			for c, newer := range t[i-1] {
				t[i][c] = newer - t[i][c]
			}
		}
	}
}

// extend fills t with the differences one step after old, where the vector is value.
func (t table) extend(old table, value []float64) {
	copy(t[0], value)
	for j := 1; j < len(t); j++ {
		row, newer, older := t[j], t[j-1][:len(t[j])], old[j-1][:len(t[j])]
		for c := range row {
			row[c] = newer[c] - older[c]
		}
	}
}

// combine sets sum to Σ w[j]·∇ʲ over the columns from first on, smallest terms first.
func (t table) combine(w *weights, first int, sum []float64) {
	clear(sum)
	for j := len(t) - 1; j >= 0; j-- {
		for c, value := range t[j][first:][:len(sum)] {
			sum[c] += w[j] * value
		}
	}
}

// halve subtabulates: the same polynomial at half the spacing has the
// differences (1 − √(1 − ∇))ʲ.
func (t table) halve() {
	var half weights
	half[1] = 0.5
	for i := 2; i < len(t); i++ {
		half[i] = half[i-1] * (float64(i) - 1.5) / float64(i)
	}
	power, sum := weights{1}, make([]float64, len(t[0]))
	for j := 1; j < len(t); j++ {
		var next weights
		for i := range len(t) {
			for k := range len(t) - i {
				next[i+k] += power[i] * half[k]
			}
		}
		power = next
		t.combine(&power, 0, sum) // row j needs only itself and the rows above it
		copy(t[j], sum)
	}
}

// newton holds the basis of Newton's backward formula, f(s) = Σ Bⱼ(s)·∇ʲf with s
// in steps from the newest point: Bⱼ(s) = s(s + 1)…(s + j − 1)/j!, by powers of s.
type newton [maxRows]weights

func newNewton() *newton {
	b := &newton{{1}}
	for j := 1; j < maxRows; j++ {
		for p := range j {
			b[j][p] += b[j-1][p] * float64(j-1) / float64(j)
			b[j][p+1] += b[j-1][p] / float64(j)
		}
	}
	return b
}

// integrals returns the first and second integrals from 0 to s of the first so
// many Bⱼ. At s = 1 the first are the coefficients of the Adams predictor.
func (b *newton) integrals(s float64, rows int) (once, twice weights) {
	for j := range rows {
		for p := j; p >= 0; p-- {
			term := b[j][p] / float64(p+1)
			once[j] = once[j]*s + term
			twice[j] = twice[j]*s + term/float64(p+2)
		}
		once[j] *= s
		twice[j] *= s * s
	}
	return once, twice
}

// formula takes one step: v gains h·Σ velocity[j]·∇ʲf, and x gains h·v + h²·Σ position[j]·∇ʲf.
type formula struct{ velocity, position weights }

// predictor uses the differences at the start of the step.
func (b *newton) predictor(rows int) formula {
	once, twice := b.integrals(1, rows)
	return formula{once, twice}
}

// corrector uses the differences at its end.
func (b *newton) corrector(rows int) formula {
	predictor := b.predictor(rows)
	corrector := predictor
	for j := 1; j < rows; j++ {
		corrector.velocity[j] -= predictor.velocity[j-1]
		corrector.position[j] -= predictor.position[j-1]
	}
	return corrector
}
