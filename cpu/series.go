package cpu

import (
	"math"
	"unsafe"

	"github.com/firn-nbody/firn/internal/contracts/backend"
)

// plainGo returns the portable kernels, which also check their vector twins.
func plainGo() *instructionSet {
	isa := &instructionSet{
		name: "go", lanes: 1, singleLanes: 1,
		prefetch: func(*int32, int) {}, pack: plainPack, packSingle: plainPackSingle,
		highestRate: plainHighestRate, distant: plainDistant[float64], distantSingle: plainDistant[float32],
	}
	for terms := 2; terms <= maxTerms; terms++ {
		k := plainSeries(terms)
		isa.predict[terms], isa.all[terms], isa.listed[terms] = k.predict, k.all, k.listed
	}
	isa.listed[mostListedTerms] = plainSeries(mostListedTerms).listed
	return isa
}

// plainSeries is the kernels for one number of terms.
type plainSeries int

func vector(v *vec4) xyz { return xyz{v[0], v[1], v[2]} }

func element[T any](first *T, index int) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(first), uintptr(index)*unsafe.Sizeof(*first)))
}

func (terms plainSeries) predict(series *vec4, length int, stars *int32, count int, t float64, out *vec4) {
	for k, star := range unsafe.Slice(stars, count) {
		track := unsafe.Slice(element(series, int(star)*length), length)
		dt := t - track[backend.TimeTerm][3]
		var c0, c1, c2, c3 xyz
		for n := length - 1; n >= 0; n-- {
			if terms > 2 {
				c3, c2 = c2.plus(dt, c3), c1.plus(dt, c2)
			}
			c1, c0 = c0.plus(dt, c1), vector(&track[n]).plus(dt, c0)
		}
		all := [maxTerms]vec4{
			{c0.x, c0.y, c0.z, track[backend.GMTerm][3]}, {c1.x, c1.y, c1.z, track[backend.WeightTerm][3]},
			{c2.x, c2.y, c2.z}, {c3.x, c3.y, c3.z},
		}
		copy(unsafe.Slice(element(out, k*int(terms)), terms), all[:])
	}
}

func plainPack(predicted *vec4, terms, blocks int, out *float64) {
	for i := range blocks {
		*(*vec4)(unsafe.Slice(element(out, 4*i*terms), 4)) = *element(predicted, i*terms)
	}
}

func plainPackSingle(predicted *vec4, origin *[2]vec4, blocks int, out *float32) {
	singles := unsafe.Slice(out, 8*blocks)
	for i, term := range unsafe.Slice(predicted, 2*blocks) {
		for lane, value := range term {
			singles[4*i+lane] = float32(value - origin[i%2][lane])
		}
	}
}

func (terms plainSeries) all(star *vec4, sources *float64, pairs int, softening2 float64, out *vec4) {
	terms.sum(star, (*vec4)(unsafe.Pointer(sources)), nil, 2*pairs, softening2, out)
}

func (terms plainSeries) listed(star, predicted *vec4, list, tail *int32, octets int, softening2 float64, out *vec4) {
	terms.sum(star, predicted, list, 8*(octets-1), softening2, out)
	terms.sum(star, predicted, tail, 8, softening2, out)
}

// sum adds the series of w·x over count sources, picked by list unless that is nil.
// w = GM·(r²)^(−3/2) is expanded by the power rule: n·wₙ = −Σⱼ (2n + j)·σⱼ·wₙ₋ⱼ, with
// σⱼ = (r²)ⱼ/2r². This is appendix A of Dittmann (2025) with the factorials divided out.
func (terms plainSeries) sum(star, sources *vec4, list *int32, count int, softening2 float64, out *vec4) {
	var f0, f1 xyz
	for j := range count {
		if list != nil {
			j = int(*element(list, j))
		}
		source := element(sources, j*min(int(terms), maxTerms))
		x0, x1 := relative(source, star, 0), relative(source, star, 1)
		inverse2, xv := 1/(x0.dot(x0)+softening2), x0.dot(x1)
		w0, w1 := jerkWeights(source[3], inverse2, xv)
		f0, f1 = f0.plus(w0, x0), f1.plus(w0, x1).plus(w1, x0)
		if terms == 2 {
			continue
		}
		x2 := relative(source, star, 2)
		sigma1, sigma2 := xv*inverse2, (x0.dot(x2)+x1.dot(x1)/2)*inverse2
		w2 := -2.5*sigma1*w1 - 3*sigma2*w0
		xyz{}.plus(w0, x2).plus(w1, x1).plus(w2, x0).addTo(element(out, 2))
		if terms == 3 {
			continue
		}
		x3 := relative(source, star, 3)
		sigma3 := (x0.dot(x3) + x1.dot(x2)) * inverse2
		w3 := -7.0/3*sigma1*w2 - 8.0/3*sigma2*w1 - 3*sigma3*w0
		xyz{}.plus(w0, x3).plus(w1, x2).plus(w2, x1).plus(w3, x0).addTo(element(out, 3))
		// On a straight line, for any further terms.
		sigma2 = x1.dot(x1) / 2 * inverse2
		for n := 2; n < int(terms) && terms > maxTerms; n++ {
			w0, w1 = w1, -(float64(2*n+1)*sigma1*w1+float64(2*n+2)*sigma2*w0)/float64(n)
			if n >= maxTerms {
				xyz{}.plus(w0, x1).plus(w1, x0).addTo(element(out, n))
			}
		}
	}
	f0.addTo(out)
	f1.addTo(element(out, 1))
}

func relative(source, star *vec4, term int) xyz {
	to, from := element(source, term), element(star, term)
	return xyz{to[0] - from[0], to[1] - from[1], to[2] - from[2]}
}

func jerkWeights(gm, inverse2, xv float64) (w0, w1 float64) {
	w0 = gm * inverse2 * math.Sqrt(inverse2)
	return w0, -3 * xv * inverse2 * w0
}

func (u xyz) addTo(sum *vec4) { sum[0], sum[1], sum[2] = sum[0]+u.x, sum[1]+u.y, sum[2]+u.z }

// plainDistant rounds only its inputs to T: scalar code gains nothing from more.
func plainDistant[T number](star *[2][4]T, sources *T, pairs int, softening2, radius2, lookahead T, out *vec4, masks *uint64) {
	widen := func(v *[4]T) xyz { return xyz{float64(v[0]), float64(v[1]), float64(v[2])} }
	pos, vel, distant := widen(&star[0]), widen(&star[1]), unsafe.Slice(masks, ceilDiv(2*pairs, 64))
	clear(distant)
	var f0, f1 xyz
	for j := range 2 * pairs {
		source := element((*[2][4]T)(unsafe.Pointer(sources)), j)
		x, v := widen(&source[0]).minus(pos), widen(&source[1]).minus(vel)
		r2, xv, reach := x.dot(x)+float64(softening2), x.dot(v), float64(radius2*source[1][3])
		if r2 < reach || r2+float64(lookahead)*xv < reach {
			continue
		}
		distant[j/64] |= 1 << (j % 64)
		w0, w1 := jerkWeights(float64(source[0][3]), 1/r2, xv)
		f0, f1 = f0.plus(w0, x), f1.plus(w0, v).plus(w1, x)
	}
	f0.addTo(out)
	f1.addTo(element(out, 1))
}
