// Package jacobi turns the elements that transit observers use into positions
// and velocities, with derivatives. Each body orbits the centre of mass of those
// before it, and the observer looks from −z (Agol, Hernandez & Langford 2021).
package jacobi

import (
	"errors"
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/maths/universal"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/nbody"
)

// The places in Elements. Angles are in radians.
const (
	Mass = iota
	Period
	TransitTime // of the unperturbed orbit, when its true anomaly is 3π/2 − ω
	ECosW
	ESinW
	Inclination
	Node
	Count
)

// Elements describe one body. The first body has only a mass.
type Elements [Count]float64

// Names returns the elements' keys in a configuration.
func Names() [Count]string {
	return [Count]string{"mass", "period", "transit_time", "ecosw", "esinw", "inclination", "node"}
}

// System is a star and its planets, the innermost first.
type System struct {
	G, Epoch float64
	Bodies   []Elements
}

// Check returns an error that names the first body whose elements describe no orbit.
func (s *System) Check() error {
	if len(s.Bodies) == 0 || !(s.Bodies[0][Mass] > 0) {
		return errors.New("the first body, the star, must have a mass above 0")
	}
	for i, e := range s.Bodies {
		switch eccentricity := math.Hypot(e[ECosW], e[ESinW]); {
		case !vec.Finite(e[:]):
			return fmt.Errorf("body %d has an element that is not finite", i)
		case e[Mass] < 0:
			return fmt.Errorf("body %d has the negative mass %g", i, e[Mass])
		case i == 0 && e != Elements{Mass: e[Mass]}:
			return errors.New("the first body, the star, has a mass and no other element")
		case i > 0 && e[Period] <= 0:
			return fmt.Errorf("body %d has the period %g, which must be above 0", i, e[Period])
		case eccentricity >= 1:
			return fmt.Errorf("body %d has the eccentricity %g, which must be below 1", i, eccentricity)
		}
	}
	return nil
}

// Particles returns the bodies of a checked system about their centre of mass.
func (s *System) Particles() *nbody.Particles {
	p := nbody.NewParticles(len(s.Bodies))
	for i, q := range s.state(-1) {
		p.Mass[i] = s.Bodies[i][Mass]
		for k := range 3 {
			p.Pos[k][i], p.Vel[k][i] = real(q[k]), real(q[k+3])
		}
	}
	return p
}

// tiny is the imaginary part that carries a derivative through the formulas
// (Squire & Trapp 1998). Its square vanishes, so a complex number acts as a
// dual number: nothing is subtracted, and the derivative is exact to round-off.
const tiny = 0x1p-200

// Jacobian returns the derivatives of x, y, z, vx, vy, vz and mass, in seven rows
// for each body, by the given parameters. Parameter Count·i + k is element k of
// body i. Nil stands for all of them.
func (s *System) Jacobian(parameters []int) [][]float64 {
	rows := make([][]float64, Count*len(s.Bodies))
	if parameters == nil {
		for parameter := range rows {
			parameters = append(parameters, parameter)
		}
	}
	for _, parameter := range parameters {
		for i, q := range s.state(parameter) {
			for k, value := range q {
				rows[Count*i+k] = append(rows[Count*i+k], imag(value)/tiny)
			}
		}
	}
	return rows
}

// state returns each body's position, velocity and mass, carrying their
// derivatives by one parameter.
func (s *System) state(parameter int) [][Count]complex128 {
	bodies := make([][Count]complex128, len(s.Bodies))
	var centre [6]complex128
	var total complex128
	for i, given := range s.Bodies {
		var e [Count]complex128
		for k, value := range given {
			if e[k] = complex(value, 0); Count*i+k == parameter {
				e[k] = complex(value, tiny)
			}
		}
		total += e[Mass]
		if bodies[i][6] = e[Mass]; i == 0 {
			continue
		}
		for k, relative := range orbit(complex(s.G, 0)*total, complex(s.Epoch, 0), &e) {
			bodies[i][k] = centre[k] + relative
			centre[k] += e[Mass] / total * relative
		}
	}
	for i := range bodies {
		for k := range centre {
			bodies[i][k] -= centre[k]
		}
	}
	return bodies
}

// orbit returns a relative position and velocity at the epoch. It works in the
// eccentric longitude from the node (Broucke & Cefola 1972), so that a circle is
// no special case.
func orbit(gm, epoch complex128, e *[Count]complex128) (q [6]complex128) {
	k, h, motion := e[ECosW], e[ESinW], 2*math.Pi/e[Period]
	a, minor := root(gm/(motion*motion), math.Cbrt, 3), root(1-k*k-h*h, math.Sqrt, 2)
	kk, hk, hh := 1-k*k/(1+minor), h*k/(1+minor), 1-h*h/(1+minor)

	// At the transit, the body is a right angle short of the ascending node.
	reach := minor / (1 - h)
	cos, sin := k+hk*reach, h-hh*reach
	atTransit := complex(math.Atan2(real(sin), real(cos)), real(cos)*imag(sin)-real(sin)*imag(cos)) - k*sin + h*cos
	turns := (epoch - e[TransitTime]) / e[Period]
	turns -= complex(math.Round(real(turns)), 0)
	sin, cos = sincos(eccentricLongitude(atTransit+2*math.Pi*turns, k, h))

	speed := motion * a / (1 - k*cos - h*sin)
	sinI, cosI := sincos(e[Inclination])
	sinNode, cosNode := sincos(e[Node])
	for n, in := range [2][2]complex128{
		{a * (hh*cos + hk*sin - k), a * (kk*sin + hk*cos - h)},
		{speed * (hk*cos - hh*sin), speed * (kk*cos - hk*sin)},
	} {
		q[3*n], q[3*n+1], q[3*n+2] = in[0]*cosNode-in[1]*cosI*sinNode, in[0]*sinNode+in[1]*cosI*cosNode, in[1]*sinI
	}
	return q
}

// eccentricLongitude solves Kepler's equation, mean = F − k sin F + h cos F. A
// last Newton step gives the derivative.
func eccentricLongitude(mean, k, h complex128) complex128 {
	periapsis := math.Atan2(real(h), real(k))
	unit := universal.Orbit{Mu: 1, R: 1 - math.Hypot(real(k), real(h)), Beta: 1}
	anomaly, _ := unit.Anomaly(real(mean) - periapsis)
	f := complex(anomaly+periapsis, 0)
	sin, cos := sincos(f)
	return f - (f-k*sin+h*cos-mean)/(1-k*cos-h*sin)
}

func sincos(z complex128) (sin, cos complex128) {
	s, c := math.Sincos(real(z))
	return complex(s, c*imag(z)), complex(c, -s*imag(z))
}

// root returns the root of the given degree, which take finds for a real number.
func root(z complex128, take func(float64) float64, degree float64) complex128 {
	value := take(real(z))
	return complex(value, value*imag(z)/(degree*real(z)))
}
