package field

import "math"

// shape is a potential in its own frame, before it is turned, moved or scaled.
type shape interface {
	potential(t float64, pos [3]float64) float64
	acceleration(t float64, path vector) vector
}

// bar is the quadrupole of Dehnen (2000) along the x axis, in the three-dimensional form of
// Monari et al. (2016): A·(x² − y²)/r² times (r/a)³ − 2 within a, and −(a/r)³ beyond.
type bar struct{ amplitude, a float64 }

func (b bar) potential(_ float64, pos [3]float64) float64 {
	x2, y2 := pos[0]*pos[0], pos[1]*pos[1]
	r2 := x2 + y2 + pos[2]*pos[2]
	if r2 == 0 {
		return 0
	}
	cube := r2 * math.Sqrt(r2) / (b.a * b.a * b.a)
	if cube < 1 {
		return b.amplitude * (x2 - y2) / r2 * (cube - 2)
	}
	return -b.amplitude * (x2 - y2) / r2 / cube
}

func (b bar) acceleration(_ float64, p vector) vector {
	x2, y2 := p.x.times(p.x), p.y.times(p.y)
	r2 := x2.plus(y2).plus(p.z.times(p.z))
	if r2.c0 == 0 {
		return vector{}
	}
	inverse2, cube := r2.inverse(), r2.times(r2.sqrt()).scaled(1/(b.a*b.a*b.a))
	// The potential is A·(x² − y²)·u/r², and slope is r·du/dr − 2u.
	u, slope := cube.shifted(-2), cube.shifted(4)
	if cube.c0 >= 1 {
		u = cube.inverse().scaled(-1)
		slope = u.scaled(-5)
	}
	radial, own := x2.minus(y2).times(slope).times(inverse2), u.scaled(2)
	return vector{p.x.times(radial.plus(own)), p.y.times(radial.minus(own)), p.z.times(radial)}.times(inverse2.scaled(-b.amplitude))
}

// needle is the bar of Long & Murali (1992): a Miyamoto-Nagai disc smeared along the x axis from −half to half.
type needle struct {
	disc
	half float64
}

func (n needle) potential(_ float64, pos [3]float64) float64 {
	x, height := math.Abs(pos[0]), n.a+math.Hypot(pos[2], n.b)
	across := math.Hypot(pos[1], height)
	return n.gm / (2 * n.half) * (math.Asinh((x-n.half)/across) - math.Asinh((x+n.half)/across))
}

func (n needle) acceleration(_ float64, p vector) vector {
	thickness := p.z.times(p.z).shifted(n.b * n.b).sqrt()
	height := thickness.shifted(n.a)
	across2 := p.y.times(p.y).plus(height.times(height))
	toEnd := func(end float64) series {
		along := p.x.shifted(end)
		return along.times(along).plus(across2).sqrt()
	}
	left, right := toEnd(n.half), toEnd(-n.half)
	sum := left.plus(right)
	lengthwise := sum.times(left).times(right).inverse().scaled(-2 * n.gm)
	sideways := lengthwise.times(sum.times(sum).scaled(0.25).minus(p.x.times(p.x))).over(across2)
	return vector{p.x.times(lengthwise), p.y.times(sideways), p.z.times(sideways).times(height).over(thickness)}
}

// spiral is the sinusoidal arm pattern of Cox & Gómez (2002).
type spiral struct {
	depth                   float64 // 4πG·H·ρ₀
	arms, sinPitch, winding float64 // winding is the cotangent of the pitch, with the sign of the rotation
	radius, length, height  float64
}

func (s spiral) potential(_ float64, pos [3]float64) float64 {
	r := math.Hypot(pos[0], pos[1])
	if r == 0 {
		return 0
	}
	k := s.arms / (r * s.sinPitch)
	kh := k * s.height
	b, d := kh*(1+0.4*kh), (1+kh+0.3*kh*kh)/(1+0.3*kh)
	phase := s.arms * (math.Atan2(pos[1], pos[0]) + s.winding*math.Log(r/s.radius))
	return -s.depth / (k * d) * math.Cos(phase) * math.Exp((s.radius-r)/s.length-b*logCosh(k*pos[2]/b))
}

func logCosh(u float64) float64 {
	if u = math.Abs(u); u > 20 {
		return u - math.Ln2
	}
	half := math.Sinh(u / 2)
	return math.Log1p(2 * half * half)
}

func (s spiral) acceleration(_ float64, p vector) vector {
	r2 := p.x.times(p.x).plus(p.y.times(p.y))
	if r2.c0 == 0 {
		return vector{}
	}
	r := r2.sqrt()
	k := r.inverse().scaled(s.arms / s.sinPitch)
	kh := k.scaled(s.height)
	b, bSlope := kh.times(kh.scaled(0.4).shifted(1)), kh.times(kh.scaled(0.8).shifted(1))
	above, below := kh.times(kh.scaled(0.3).shifted(1)).shifted(1), kh.scaled(0.3).shifted(1) // their ratio is D
	u := k.times(p.z).over(b)
	t := math.Tanh(u.c0)
	sech2 := 1 - t*t
	tanh := u.through(series{t, sech2, -t * sech2, sech2 * (t*t - 1.0/3)})
	lnCosh := u.through(series{logCosh(u.c0), t, sech2 / 2, -t * sech2 / 3})
	size := r.shifted(-s.radius).scaled(-1 / s.length).minus(b.times(lnCosh)).exp().times(below).over(k.times(above)).scaled(s.depth)
	sin, cos := azimuth(p.x, p.y).plus(r.scaled(1 / s.radius).log().scaled(s.winding)).scaled(s.arms).sincos()

	// The potential is −size·cos. Here slope is d ln size/d ln R, and bSlope is dB/d ln K.
	slope := kh.times(kh.scaled(0.6).shifted(1)).over(above).minus(kh.scaled(0.3).over(below)).shifted(1).
		minus(r.scaled(1 / s.length)).plus(bSlope.times(lnCosh)).plus(tanh.times(u).times(b.minus(bSlope)))
	perR2 := size.over(r2)
	around := sin.scaled(-s.arms).times(perR2)
	outward := slope.times(cos).times(perR2).plus(around.scaled(s.winding))
	return vector{
		outward.times(p.x).minus(around.times(p.y)), outward.times(p.y).plus(around.times(p.x)),
		size.times(cos).times(k).times(tanh).scaled(-1),
	}
}

// tensor is the acceleration T(t)·x, from a table of Txx, Tyy, Tzz, Txy, Txz and Tyz.
type tensor struct{ table *spline }

func (s tensor) potential(t float64, pos [3]float64) float64 {
	acc := s.acceleration(t, vectorOf([][3]float64{pos})).value()
	return -(acc[0]*pos[0] + acc[1]*pos[1] + acc[2]*pos[2]) / 2
}

func (s tensor) acceleration(t float64, p vector) vector {
	return s.apply(t, p, func(entry series) series { return entry })
}

// apply multiplies p by a function of the tensor's entries.
func (s tensor) apply(t float64, p vector, of func(series) series) vector {
	entries, since := s.table.piece(t)
	entry := func(k int) series { return of(entries[k].about(since)) }
	xy, xz, yz := entry(3), entry(4), entry(5)
	return vector{vector{entry(0), xy, xz}.dot(p), vector{xy, entry(1), yz}.dot(p), vector{xz, yz, entry(2)}.dot(p)}
}
