// Package harmonics evaluates a planet's gravity field beyond its point mass,
// and reads such fields from ICGEM files.
//
// Each solid harmonic is a real polynomial in sin φ times a power of (x + iy)/r,
// as in Pines' form (Whitlock et al. 1970, appendix G), so nothing is singular at
// the poles. A Cartesian derivative of a series of solid harmonics is again such
// a series, one degree higher. The potential, the acceleration and its gradient
// therefore differ only in their coefficients, and share one summation.
package harmonics

import (
	"math"
	"math/rand/v2"
)

// MaxDegree is the limit on a field's degree. Not far above it, the polynomials overflow.
const MaxDegree = 1000

// Model is a field as it is published.
type Model struct {
	GM, Radius float64 // in m³/s² and m
	Coefficients
}

// Coefficients are fully normalised Stokes coefficients.
type Coefficients struct {
	Degree, Order int
	values        []complex128 // C − iS, by degree and then order
}

// NewCoefficients returns zeros up to a degree and an order.
func NewCoefficients(degree, order int) Coefficients {
	order = min(order, degree)
	return Coefficients{degree, order, make([]complex128, (degree+1)*(order+1))}
}

func (k Coefficients) at(n, m int) *complex128 { return &k.values[n*(k.Order+1)+m] }

// Set stores C and S of degree n and order m.
func (k Coefficients) Set(n, m int, c, s float64) { *k.at(n, m) = complex(c, -s) }

// Get returns C and S of degree n and order m, which are zero past the truncation.
func (k Coefficients) Get(n, m int) (c, s float64) {
	if n > k.Degree || m > k.Order {
		return 0, 0
	}
	return real(*k.at(n, m)), -imag(*k.at(n, m))
}

// Truncate returns a copy without the terms above a degree or an order.
func (k Coefficients) Truncate(degree, order int) Coefficients {
	cut := NewCoefficients(min(degree, k.Degree), min(order, k.Order))
	for n := range cut.Degree + 1 {
		for m := range min(n, cut.Order) + 1 {
			*cut.at(n, m) = *k.at(n, m)
		}
	}
	return cut
}

// Earth returns the zonal terms J2 to J4 of EGM96.
func Earth() Model {
	k := NewCoefficients(4, 0)
	for i, j := range []float64{1.08262668355e-3, -2.53265648533e-6, -1.61962159137e-6} {
		n := i + 2
		k.Set(n, 0, -j/math.Sqrt(float64(2*n+1)), 0)
	}
	return Model{GM: 3.986004415e14, Radius: 6378136.3, Coefficients: k}
}

// Random returns a stand-in for a real field of the Earth: its J2 to J4, and for
// the rest normal deviates of the size that Kaula's rule gives, 1e-5/n².
func Random(degree int, seed uint64) Model {
	model := Earth()
	source := rand.New(rand.NewPCG(seed, 0))
	k := NewCoefficients(degree, degree)
	for n := 2; n <= degree; n++ {
		size := 1e-5 / float64(n*n)
		zonal, _ := model.Get(n, 0)
		if n > model.Degree {
			zonal = size * source.NormFloat64()
		}
		k.Set(n, 0, zonal, 0)
		for m := 1; m <= n; m++ {
			k.Set(n, m, size*source.NormFloat64(), size*source.NormFloat64())
		}
	}
	model.Coefficients = k
	return model
}

// derivatives returns the series of ∂/∂x, ∂/∂y and ∂/∂z, with lengths in reference radii.
// ∂x + i∂y raises the order of a harmonic, ∂x − i∂y lowers it, and ∂z keeps it.
func (k Coefficients) derivatives() (x, y, z Coefficients) {
	x = NewCoefficients(k.Degree+1, k.Order+1)
	y, z = NewCoefficients(x.Degree, x.Order), NewCoefficients(x.Degree, x.Order)
	for n := range k.Degree + 1 {
		factor := func(a, b int, weight float64) complex128 {
			return complex(math.Sqrt(weight*float64(a*b)*float64(2*n+1)/float64(2*n+3)), 0)
		}
		for m := range min(n, k.Order) + 1 {
			value, raising, lowering := *k.at(n, m), 0.25, 0.25
			switch m {
			case 0:
				value, raising = complex(real(value), 0), 0.5
			case 1:
				lowering = 0.5
			}
			*z.at(n+1, m) -= value * factor(n+m+1, n-m+1, 1)
			raised := value * factor(n+m+1, n+m+2, raising)
			*x.at(n+1, m+1) -= raised
			*y.at(n+1, m+1) += 1i * raised
			if m > 0 {
				lowered := value * factor(n-m+1, n-m+2, lowering)
				*x.at(n+1, m-1) += lowered
				*y.at(n+1, m-1) += 1i * lowered
			}
		}
	}
	return x, y, z
}
