// Package cpfd is the conservative integrator of Omelyan, Mryglod & Folk (2001).
// It replaces each pair's force by a divided difference of its potential, so
// energy and both momenta are kept at any step for which the iteration converges.
// The paper's variant for spins has no counterpart in gravity and is not here.
package cpfd

import (
	"fmt"
	"math"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/state"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/solvers/fixedstep"
	"github.com/firn-nbody/firn/internal/solvers/motion"
	"github.com/firn-nbody/firn/nbody"
)

// Keys are the keys of [integrator].
type Keys struct {
	Step          float64 `toml:"step" step:"proportional" unit:"time" doc:"The time step; 0 chooses one from the fastest orbit."`
	Tolerance     float64 `toml:"tolerance" step:"tolerance" doc:"The relative change of the kicks at which the iteration stops."`
	MaxIterations int     `toml:"max_iterations" doc:"The run fails if a step needs more iterations than this."`
}

// Options are the keys of cpfd.
type Options struct {
	Integrator Keys `toml:"integrator"`
}

// Method returns the row of cpfd.
func Method() method.Method {
	return method.Method{
		Name: "cpfd", Family: "fixed step", Order: 2, Paper: "Omelyan, Mryglod & Folk 2001",
		Summary:      "Implicit; keeps energy and both momenta to round-off, but is not symplectic",
		Supports:     method.Features{Softening: true},
		BytesPerBody: func(int) int64 { return 600 },
		Options:      NewOptions, New: New,
	}
}

// NewOptions returns the defaults.
func NewOptions() any { return &Options{Keys{Tolerance: 1e-15, MaxIterations: 200}} }

// New returns the integrator.
func New(setup method.Setup) (method.Integrator, error) {
	const iterationLimit = 10000
	keys := &setup.Options.(*Options).Integrator
	if !(keys.Tolerance > 0 && keys.Tolerance <= 1e-3) {
		return nil, setting.Bad("integrator.tolerance", "must be above 0 and at most 0.001, not %g", keys.Tolerance)
	}
	if keys.MaxIterations < 2 || keys.MaxIterations > iterationLimit {
		return nil, setting.Bad("integrator.max_iterations", "must be from 2 to %d, not %d", iterationLimit, keys.MaxIterations)
	}
	return fixedstep.New(setup, &keys.Step, fixedstep.Fraction(2), func() fixedstep.Map { return newMap(&setup, *keys) })
}

type conservative struct {
	motion.Bodies
	keys       Keys
	ids        []int64
	softening2 float64
	pairs      int64

	acc, previous nbody.Vectors // (v′ − v)/h in this iteration and the last
	strength      []float64     // the sum of the sizes of a body's pair accelerations
}

func newMap(setup *method.Setup, keys Keys) *conservative {
	n := setup.Particles.Len()
	return &conservative{
		Bodies: motion.NewBodies(setup), keys: keys, ids: setup.Particles.ID, softening2: setup.Softening * setup.Softening,
		acc: nbody.NewVectors(n), previous: nbody.NewVectors(n), strength: make([]float64, n),
	}
}

// Step solves equation 14 by iteration from v′ = v.
func (c *conservative) Step(h float64) error {
	const roundOff = 1e-14 // below this, a change that no longer shrinks is noise
	motion.Clear(&c.acc)
	last, worst := math.Inf(1), 0
	for range c.keys.MaxIterations {
		c.iterate(h)
		var change float64
		if change, worst = c.change(); change <= c.keys.Tolerance || (change < roundOff && change >= last) {
			c.finish(h)
			return nil
		}
		last = change
	}
	return &method.Failure{
		IDs:     []int64{c.ids[worst]},
		Problem: fmt.Sprintf("the implicit step did not converge in %d iterations", c.keys.MaxIterations),
		Advice:  "lower integrator.step, or set gravity.softening if the bodies pass close",
	}
}

// iterate improves acc. For gravity the divided difference has a closed form,
// (x + x′)/(r r′ (r + r′)), which does not cancel when r′ is near r.
func (c *conservative) iterate(h float64) {
	c.acc, c.previous = c.previous, c.acc
	motion.Clear(&c.acc)
	clear(c.strength)
	for i := range c.Massive {
		for j := i + 1; j < c.Len(); j++ {
			x, y, z := c.Separation(i, j)
			u, v, w := c.RelativeVelocity(i, j)
			after := func(x, v float64, acc []float64) float64 { return x + h*(v+h/2*(acc[j]-acc[i])) }
			xEnd, yEnd, zEnd := after(x, u, c.previous[0]), after(y, v, c.previous[1]), after(z, w, c.previous[2])
			r2, end2 := x*x+y*y+z*z, xEnd*xEnd+yEnd*yEnd+zEnd*zEnd
			r, rEnd := math.Sqrt(r2+c.softening2), math.Sqrt(end2+c.softening2)
			factor, size := 1/(r*rEnd*(r+rEnd)), 2*math.Sqrt(r2+end2)
			c.AddMutual(&c.acc, i, j, factor*(x+xEnd), factor*(y+yEnd), factor*(z+zEnd))
			c.strength[i] += c.GM[j] * factor * size
			c.strength[j] += c.GM[i] * factor * size
		}
	}
	c.pairs += int64(c.Massive) * int64(c.Len())
}

// change returns the largest relative change of a kick in the last iteration, and
// whose it is. The measure is the same in every inertial frame.
func (c *conservative) change() (largest float64, body int) {
	for i, strength := range c.strength {
		if strength == 0 {
			continue
		}
		change := vec.Norm(vec.Sub(c.acc.At(i), c.previous.At(i))) / strength
		if math.IsNaN(change) {
			return math.Inf(1), i
		}
		if change > largest {
			largest, body = change, i
		}
	}
	return largest, body
}

// finish applies x′ = x + h(v + v′)/2.
func (c *conservative) finish(h float64) {
	c.Kick(h/2, &c.acc)
	c.Drift(h)
	c.Kick(h/2, &c.acc)
}

// Interactions implements fixedstep.Map.
func (c *conservative) Interactions() int64 { return c.pairs }

// Sync implements fixedstep.Map.
func (c *conservative) Sync(codec *state.Codec) {
	c.Bodies.Sync(codec)
	codec.Sync("pairs", &c.pairs)
}
