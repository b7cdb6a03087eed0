package irk

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// decomposition brings the skew part of a symmetric Gauss method to block form
// (section 3.4 of the Newton paper).
type decomposition struct {
	q     *mat.Dense // its first len(alpha) columns are Q₁, and the rest Q₂
	sigma []float64  // ⌊s/2⌋ singular values
	alpha []float64  // ⌈s/2⌉ sums Q₁ᵀb
}

func decompose(t *tableau) decomposition {
	s := t.stages
	even, odd := (s+1)/2, s/2
	skew, p := mat.NewDense(s, s, nil), mat.NewDense(s, s, nil)
	for i := range s {
		for j := range s {
			skew.Set(i, j, math.Sqrt(t.b[i]*t.b[j])*(t.mu[j][i]-0.5))
		}
	}
	p.Set(even-1, even-1, 1) // stays only for a middle stage
	for i := range odd {
		p.Set(i, i, math.Sqrt2/2)
		p.Set(s-1-i, i, math.Sqrt2/2)
		p.Set(i, even+i, math.Sqrt2/2)
		p.Set(s-1-i, even+i, -math.Sqrt2/2)
	}
	result := decomposition{q: mat.DenseCopyOf(p), alpha: make([]float64, even)}
	if odd > 0 {
		p1, p2 := p.Slice(0, s, 0, even), p.Slice(0, s, even, s)
		var k, u, v mat.Dense
		var svd mat.SVD
		k.Product(p1.T(), skew, p2)
		svd.Factorize(&k, mat.SVDFull)
		svd.UTo(&u)
		svd.VTo(&v)
		result.sigma = svd.Values(nil)
		result.q.Slice(0, s, 0, even).(*mat.Dense).Mul(p1, &u)
		result.q.Slice(0, s, even, s).(*mat.Dense).Mul(p2, &v)
	}
	for i := range s {
		row := result.q.RawRowView(i)
		floats.Scale(1/math.Sqrt(t.b[i]), row)
		floats.AddScaled(result.alpha, t.b[i], row[:even])
	}
	return result
}

// linearSystem solves (I − h·BAB⁻¹ ⊗ J)·ΔL = g in real arithmetic, with ⌊s/2⌋
// inverses and one LU factorisation of the size of J (section 3.5).
type linearSystem struct {
	decomposition
	b        []float64
	h        float64
	jacobian blas64.General   // filled by the caller before factorise
	inverses []blas64.General // of I + h²σᵢ²J²
	m        blas64.General   // the LU factors of M
	pivots   []int

	square, sum   blas64.General
	w             [][]float64
	z, temp, work []float64
}

func newLinearSystem(t *tableau, d int) *linearSystem {
	l := &linearSystem{
		decomposition: decompose(t), b: t.b[:t.stages], pivots: make([]int, d),
		jacobian: newSquare(d), m: newSquare(d), square: newSquare(d), sum: newSquare(d),
		w: newRows(t.stages, d), z: make([]float64, d), temp: make([]float64, d), work: make([]float64, 64*d),
	}
	for range l.sigma {
		l.inverses = append(l.inverses, newSquare(d))
	}
	return l
}

// factorise reports false if a matrix is singular.
func (l *linearSystem) factorise(h float64) bool {
	l.h = h
	blas64.Gemm(blas.NoTrans, blas.NoTrans, h*h, l.jacobian, l.jacobian, 0, l.square)
	clear(l.sum.Data)
	for i, alpha := range l.alpha {
		if i == len(l.sigma) {
			addIdentity(l.sum, alpha*alpha)
			break
		}
		inverse := l.inverses[i]
		floats.ScaleTo(inverse.Data, l.sigma[i]*l.sigma[i], l.square.Data)
		addIdentity(inverse, 1)
		if !lapack64.Getrf(inverse, l.pivots) || !lapack64.Getri(inverse, l.pivots, l.work, len(l.work)) {
			return false
		}
		floats.AddScaled(l.sum.Data, alpha*alpha, inverse.Data)
	}
	// Equation 31, which is printed without its minus sign.
	blas64.Gemm(blas.NoTrans, blas.NoTrans, -h/2, l.jacobian, l.sum, 0, l.m)
	addIdentity(l.m, 1)
	return lapack64.Getrf(l.m, l.pivots)
}

// solve replaces g, one row for each stage, by ΔL.
func (l *linearSystem) solve(g [][]float64) {
	even := len(l.alpha)
	for k, w := range l.w {
		clear(w)
		for i, row := range g {
			floats.AddScaled(w, l.q.At(i, k), row)
		}
	}
	clear(l.z)
	for i, alpha := range l.alpha {
		if i < len(l.sigma) {
			addProduct(l.w[i], l.h*l.sigma[i], l.jacobian, l.w[even+i])
		}
		l.applyInverse(i, l.w[i])
		floats.AddScaled(l.z, alpha, l.w[i])
	}
	copy(l.temp, l.z)
	clear(l.z)
	addProduct(l.z, l.h, l.jacobian, l.temp)
	lapack64.Getrs(blas.NoTrans, l.m, blas64.General{Rows: len(l.z), Cols: 1, Stride: 1, Data: l.z}, l.pivots)
	// Equations 28 and 27. Section 3.5 restates the first with a spurious J.
	for i, alpha := range l.alpha {
		if i == len(l.sigma) {
			floats.AddScaled(l.w[i], alpha/2, l.z)
			break
		}
		addProduct(l.w[i], alpha/2, l.inverses[i], l.z)
		addProduct(l.w[even+i], -l.h*l.sigma[i], l.jacobian, l.w[i])
	}
	for i, row := range g {
		clear(row)
		for k, w := range l.w {
			floats.AddScaled(row, l.b[i]*l.q.At(i, k), w)
		}
	}
}

// applyInverse multiplies x by inverse i, which is the identity for a middle stage.
func (l *linearSystem) applyInverse(i int, x []float64) {
	if i < len(l.sigma) {
		copy(l.temp, x)
		clear(x)
		addProduct(x, 1, l.inverses[i], l.temp)
	}
}

// addProduct adds scale·a·x to sum.
func addProduct(sum []float64, scale float64, a blas64.General, x []float64) {
	for i := range sum {
		sum[i] += scale * floats.Dot(a.Data[i*a.Stride:][:a.Cols], x)
	}
}

func addIdentity(a blas64.General, scale float64) {
	for i := range a.Rows {
		a.Data[i*a.Stride+i] += scale
	}
}

func newSquare(d int) blas64.General {
	return blas64.General{Rows: d, Cols: d, Stride: d, Data: make([]float64, d*d)}
}

func newRows(count, d int) [][]float64 {
	rows := make([][]float64, count)
	for i := range rows {
		rows[i] = make([]float64, d)
	}
	return rows
}
