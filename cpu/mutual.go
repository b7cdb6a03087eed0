package cpu

import (
	"math"
	"unsafe"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/nbody"
)

// span is the bodies lo to hi-1 of a set.
type span struct{ lo, hi int }

// plainPairs adds the pairs of some rows of a and some columns of b to both sets'
// results. With triangle, row i meets only the columns before i.
func plainPairs(kernel backend.Kernel, a, b *backend.Set, rows, columns span, triangle bool, p *backend.Params) {
	switch kernel {
	case backend.Acceleration:
		plainAcceleration(a, b, rows, columns, triangle, p.Softening*p.Softening)
	case backend.Potential:
		plainRows(plainPotential, a, b, rows, columns, triangle, p)
	case backend.Gradient:
		plainRows(plainGradient, a, b, rows, columns, triangle, p)
	case backend.StepRate:
		plainRows(plainStepRate, a, b, rows, columns, triangle, p)
	}
}

func plainRows(row func(a, b *backend.Set, i int, columns span, p *backend.Params),
	a, b *backend.Set, rows, columns span, triangle bool, p *backend.Params,
) {
	for i := rows.lo; i < rows.hi; i++ {
		if triangle {
			columns.hi = i
		}
		row(a, b, i, columns, p)
	}
}

// plainAcceleration has its own loop over rows: with a few planets it is the whole cost of a step.
func plainAcceleration(a, b *backend.Set, rows, columns span, triangle bool, softening2 float64) {
	lo, hi := columns.lo, columns.hi
	gm := b.GM[lo:hi]
	x, y, z := b.Pos[0][lo:hi], b.Pos[1][lo:hi], b.Pos[2][lo:hi]
	outX, outY, outZ := b.Out[0][lo:hi], b.Out[1][lo:hi], b.Out[2][lo:hi]
	for i := rows.lo; i < rows.hi; i++ {
		partners := gm
		if triangle {
			partners = gm[:i-lo]
		}
		xi, yi, zi, gmi := a.Pos[0][i], a.Pos[1][i], a.Pos[2][i], a.GM[i]
		var sumX, sumY, sumZ float64
		for j, gmj := range partners {
			dx, dy, dz := x[j]-xi, y[j]-yi, z[j]-zi
			r2 := dx*dx + dy*dy + (dz*dz + softening2)
			scale := 1 / (r2 * math.Sqrt(r2))
			action, reaction := gmj*scale, gmi*scale
			sumX, sumY, sumZ = sumX+action*dx, sumY+action*dy, sumZ+action*dz
			outX[j] -= reaction * dx
			outY[j] -= reaction * dy
			outZ[j] -= reaction * dz
		}
		a.Out[0][i] += sumX
		a.Out[1][i] += sumY
		a.Out[2][i] += sumZ
	}
}

// xyz is a 3-vector that the compiler keeps in registers, unlike an array.
type xyz struct{ x, y, z float64 }

func at(v *nbody.Vectors, i int) xyz { return xyz{v[0][i], v[1][i], v[2][i]} }

func (u xyz) minus(v xyz) xyz { return xyz{u.x - v.x, u.y - v.y, u.z - v.z} }

func (u xyz) dot(v xyz) float64 { return u.x*v.x + u.y*v.y + u.z*v.z }

// plus returns u + s·v.
func (u xyz) plus(s float64, v xyz) xyz { return xyz{u.x + s*v.x, u.y + s*v.y, u.z + s*v.z} }

func addScaled(out *nbody.Vectors, i int, s float64, v xyz) {
	out[0][i] += s * v.x
	out[1][i] += s * v.y
	out[2][i] += s * v.z
}

func plainPotential(a, b *backend.Set, i int, columns span, p *backend.Params) {
	own, sum := at(&a.Pos, i), 0.0
	for j := columns.lo; j < columns.hi; j++ {
		x := at(&b.Pos, j).minus(own)
		inverse := 1 / math.Sqrt(x.dot(x)+p.Softening*p.Softening)
		sum += b.GM[j] * inverse
		b.Out[0][j] -= a.GM[i] * inverse
	}
	a.Out[0][i] -= sum
}

func plainGradient(a, b *backend.Set, i int, columns span, p *backend.Params) {
	own, ownAcc := at(&a.Pos, i), at(&a.Acc, i)
	var sum xyz
	for j := columns.lo; j < columns.hi; j++ {
		x, acc := at(&b.Pos, j).minus(own), at(&b.Acc, j).minus(ownAcc)
		inverse2 := 1 / (x.dot(x) + p.Softening*p.Softening)
		direction, scale := acc.plus(-3*x.dot(acc)*inverse2, x), inverse2*math.Sqrt(inverse2)
		sum = sum.plus(b.GM[j]*scale, direction)
		addScaled(&b.Out, j, -a.GM[i]*scale, direction)
	}
	addScaled(&a.Out, i, 1, sum)
}

// rateScreen returns c such that a pair with v² and μ/r below c·r² stays under the
// floor. With s = √max(v², μ/r)/r, u is at most s/η and |k| at most 2s.
func rateScreen(floor, eta float64) float64 {
	speed := floor / symmetrised(1/(eta*eta), -2)
	return speed * speed
}

func plainStepRate(a, b *backend.Set, i int, columns span, p *backend.Params) {
	own, ownVel, screen := at(&a.Pos, i), at(&a.Vel, i), rateScreen(p.RateFloor, p.Eta)
	for j := columns.lo; j < columns.hi; j++ {
		x, v := at(&b.Pos, j).minus(own), at(&b.Vel, j).minus(ownVel)
		r2, v2, mu := x.dot(x)+p.Softening*p.Softening, v.dot(v), a.GM[i]+b.GM[j]
		if !screened(screen, r2, v2, mu) {
			rate := pairRate(r2, v2, x.dot(v), mu, 1/(p.Eta*p.Eta))
			a.Out[0][i], b.Out[0][j] = max(a.Out[0][i], rate), max(b.Out[0][j], rate)
		}
	}
}

func screened(screen, r2, v2, mu float64) bool {
	bound := screen * r2
	return v2 < bound && mu*mu < bound*bound*r2
}

func pairRate(r2, v2, xv, mu, inverseEta2 float64) float64 {
	well, expansion, scale := mu/math.Sqrt(r2), xv/r2, inverseEta2/r2
	bending := well / max(v2, well, 1e-300)
	return max(symmetrised(well*scale, 1.5*expansion), symmetrised(v2*scale, (1+bending)*expansion))
}

// plainHighestRate is the kernel highestRate, for blocks of one body.
func plainHighestRate(in *[20]float64, columns *float64, blocks int, out *[2]vec4) {
	own, highest := (*ratedBody)(unsafe.Pointer(in)), 0.0
	for j := range blocks {
		other := element((*ratedBody)(unsafe.Pointer(columns)), j)
		x, v := other.position().minus(own.position()), other.velocity().minus(own.velocity())
		r2, v2, mu := x.dot(x)+in[16], v.dot(v), own[gmField]+other[gmField]
		if !screened(in[18], r2, v2, mu) && other[nameField] != own[nameField] {
			highest = max(highest, pairRate(r2, v2, x.dot(v), mu, in[17]))
		}
	}
	out[0][0] = highest
}

// symmetrised is the inverse of the harmonic step of Rantala et al. (2021),
// equation 49, for the squared rate u² and the step's logarithmic derivative k.
func symmetrised(u2, k float64) float64 { return (math.Sqrt(u2) - k + math.Sqrt(u2+k*k)) / 2 }
