package test

import (
	"fmt"
	"testing"

	"github.com/firn-nbody/firn/integrators"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/sim"
)

// gliding is the Quartic field in uniform motion.
type gliding [3]float64

func (u gliding) PotentialAt(t float64, pos [3]float64) float64 {
	return testsupport.Quartic{}.Potential(vec.Combine(1, pos, -t, u))
}

func (u gliding) AccelerationAt(t float64, path, acc [][3]float64) {
	var seen [4][3]float64
	copy(seen[:], path)
	seen[0], seen[1] = vec.Combine(1, seen[0], -t, u), vec.Sub(seen[1], u)
	testsupport.Quartic{}.Acceleration(seen[:len(path)], acc)
}

// glide runs bodies that move with a gliding field, and returns where they end in its frame.
func glide(t *testing.T, p *nbody.Particles, u gliding, start, end float64, keys string) nbody.Vectors {
	t.Helper()
	setup := sim.Setup{Particles: p.Clone(), Field: testsupport.Quartic{}}
	setup.Config = fmt.Sprintf("time = {start = %v, end = %v}\nhardware.threads = 1\n[integrator]\n%s", start, end, keys)
	if u != (gliding{}) {
		setup.Field = nbody.Changing(u)
	}
	particles.Shift(setup.Particles, vec.Scale(start, u), u)
	s, err := sim.New(setup)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if err := s.Advance(t.Context(), end); err != nil {
		t.Fatal(err)
	}
	final := s.Particles()
	particles.Shift(final, vec.Scale(-end, u), vec.Scale(-1, u))
	return final.Pos
}

// A field in uniform motion is a static one seen from another frame. So a method that
// gives the field the right time at every stage is as accurate in the one as in the other.
func TestEveryMethodKeepsItsAccuracyInAMovingField(t *testing.T) {
	triple, paired := testsupport.DressedTriple(1).Particles, testsupport.Cloud(40, 0, 3, 1).Particles
	paired.Pos.Set(1, vec.Add(paired.Pos.At(0), [3]float64{0.01}))
	paired.Vel.Set(1, vec.Add(paired.Vel.At(0), [3]float64{0, 2, 0.3}))
	check := func(name string, p *nbody.Particles, span float64, keys string) {
		t.Run(fmt.Sprint(name, "/", span), func(t *testing.T) {
			exact := glide(t, p, gliding{}, 3, 3+span, `method = "adams"`+"\ntolerance = 1e-15")
			static := testsupport.Distance(glide(t, p, gliding{}, 3, 3+span, keys), exact)
			moving := testsupport.Distance(glide(t, p, gliding{0.7, -0.4, 0.5}, 3, 3+span, keys), exact)
			testsupport.Below(t, "the error in the moving field", moving, 3*static+1e-12)
		})
	}
	for _, m := range opaque.Unwrap(integrators.Table()) {
		if !m.Supports.Field {
			continue
		}
		keys := fmt.Sprintf("method = %q\n", m.Name)
		check(m.Name, triple, 0.43, keys)
		check(m.Name, triple, -0.43, keys)
		for _, scheme := range m.Schemes {
			check(m.Name+"/"+scheme.Name, triple, 0.43, keys+fmt.Sprintf("scheme = %q", scheme.Name))
		}
		if m.Name == integrators.Default || m.Name == "frost" {
			check(m.Name+"/binary", paired, 0.1, keys)
			check(m.Name+"/binary", paired, -0.1, keys)
		}
	}
}
