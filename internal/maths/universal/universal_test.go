package universal

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
)

const epsilon = 0x1p-52

type problem struct {
	mu       float64
	pos, vel [3]float64
	dt       float64
}

func decades(rng *rand.Rand, lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
func sign(rng *rand.Rand) float64                    { return float64(2*rng.IntN(2) - 1) }

// draw makes a problem in random units and orientation, from the speed over the
// circular one, its angle to the radius, and dt over the dynamical time.
func draw(rng *rand.Rand, speed, angle, dt float64) problem {
	direction := func() [3]float64 { return [3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} }
	mu, pos := decades(rng, -10, 10), vec.Scale(decades(rng, -8, 8), direction())
	r, across := vec.Norm(pos), vec.PreciseCross(pos, direction())
	circular := math.Sqrt(mu / r)
	vel := vec.Combine(sign(rng)*math.Cos(angle)/r, pos, math.Sin(angle)/vec.Norm(across), across)
	return problem{mu, pos, vec.Scale(speed*circular, vel), sign(rng) * dt * r / circular}
}

func families() map[string]func(*rand.Rand) problem {
	return map[string]func(*rand.Rand) problem{
		"short":    func(r *rand.Rand) problem { return draw(r, 3*r.Float64(), 2*r.Float64(), decades(r, -12, -1)) },
		"ordinary": func(r *rand.Rand) problem { return draw(r, 2*r.Float64(), 2*r.Float64(), decades(r, -1, 2)) },
		"circular": func(r *rand.Rand) problem { return draw(r, 1+decades(r, -17, -1), math.Pi/2, decades(r, -1, 2)) },
		"1e9 periods": func(r *rand.Rand) problem {
			return draw(r, 1.4*r.Float64(), 2*r.Float64(), decades(r, 9, 12))
		},
		"parabolic": func(r *rand.Rand) problem {
			return draw(r, math.Sqrt2+sign(r)*decades(r, -17, -3), decades(r, -6, 0.2), decades(r, -2, 12))
		},
		"radial":    func(r *rand.Rand) problem { return draw(r, 3*r.Float64(), 0, decades(r, -1, 2)) },
		"from rest": func(r *rand.Rand) problem { return draw(r, 0, 0, decades(r, -1, 1)) },
		"thin": func(r *rand.Rand) problem {
			return draw(r, decades(r, -6, -1), 1, math.Pi/math.Sqrt(8)+sign(r)*decades(r, -9, -1))
		},
		"straight": func(r *rand.Rand) problem {
			speed := decades(r, 1, 10)
			return draw(r, speed, decades(r, -12, 0), decades(r, -1, 6)/speed)
		},
	}
}

// The unit of error is the rounding of the result plus its change over the
// rounding of the time, which no solver can avoid.
func TestAgainstExtendedPrecision(t *testing.T) {
	count := 20
	if os.Getenv("FIRN_LONG") != "" {
		count = 500
	}
	for name, family := range families() {
		rng, worst := rand.New(rand.NewPCG(1, 2)), 0.0
		for range count {
			p := family(rng)
			exact := exactSolution(p.mu, p.pos, p.vel, p.dt)
			time := math.Abs(withoutPeriods(p.mu, ExactBeta(p.mu, p.pos, p.vel), p.dt))
			posSlack, velSlack := time*vec.Norm(exact.vel), time*p.mu/vec.Dot(exact.pos, exact.pos)
			check := func(what string, got, want [3]float64, slack float64) {
				units := vec.Norm(vec.Sub(got, want)) / (epsilon * (vec.Norm(want) + slack))
				if worst = max(worst, units); !(units < 32) {
					t.Errorf("%s: %s is off by %.3g units for %+v", name, what, units, p)
				}
			}
			pos, vel := Propagate(p.mu, p.pos, p.vel, p.dt)
			check("position", pos, exact.pos, posSlack)
			check("velocity", vel, exact.vel, velSlack)
			dPos, dVel := Increment(p.mu, p.pos, p.vel, p.dt)
			check("position increment", dPos, exact.dPos, posSlack)
			turn := 0.0 // the velocity change over a whole fly-by, which bounds the error of a long arc
			if speed := vec.Norm(p.vel); name == "straight" {
				turn = speed / math.Hypot(1, speed*vec.Norm(vec.PreciseCross(p.pos, p.vel))/p.mu)
			}
			check("velocity increment", dVel, exact.dVel, velSlack+turn)
			dPos, _ = Deflection(p.mu, p.pos, p.vel, p.dt)
			check("deflection", dPos, exact.deflection, time*(vec.Norm(exact.dVel)+turn))
		}
		t.Logf("%s: at most %.1f units", name, worst)
	}
}

func TestEnergyAndMomentumAreKept(t *testing.T) {
	for name, family := range families() {
		rng := rand.New(rand.NewPCG(3, 4))
		for range 10000 {
			p := family(rng)
			pos, vel := Propagate(p.mu, p.pos, p.vel, p.dt)
			before, after := NewOrbit(p.mu, p.pos, p.vel), NewOrbit(p.mu, pos, vel)
			energy := math.Abs(after.Beta-before.Beta) / (math.Abs(before.Beta) + 2*p.mu/min(before.R, after.R))
			momentum := vec.Norm(vec.Sub(vec.PreciseCross(pos, vel), vec.PreciseCross(p.pos, p.vel))) /
				(before.R*vec.Norm(p.vel) + after.R*vec.Norm(vel))
			if !(energy < 64*epsilon && momentum < 64*epsilon) {
				t.Fatalf("%s: energy changes by %.3g and momentum by %.3g for %+v", name, energy, momentum, p)
			}
		}
	}
}

func TestStumpff(t *testing.T) {
	for _, z := range []float64{-60, -19, -11, -4.1, -3.9, -0.11, -1e-9, 1e-5, 0.099, 1, 3.9, 4.1, 11, 19, 60} {
		g := exactFunctions(number(z), number(1))
		want := append(g[:], quo(sub(number(0.5), g[2]), number(z)), quo(sub(quo(number(1), number(6)), g[3]), number(z)))
		for k, c := range want {
			if got := Stumpff(k, z); math.Abs(got/rounded(c)-1) > 32*epsilon {
				t.Errorf("c%d(%g) = %v, want %v", k, z, got, rounded(c))
			}
		}
	}
}

func TestAnomalyCountsWholePeriods(t *testing.T) {
	orbit := NewOrbit(2, [3]float64{1, 0, 0.2}, [3]float64{0.3, 1.1, 0})
	s, g := orbit.Anomaly(-100)
	if a, b := orbit.Time(g), orbit.Time(Functions(orbit.Beta, s)); math.Abs(a+100) > 1e-12 || math.Abs(b+100) > 1e-12 {
		t.Errorf("times %v and %v, want -100", a, b)
	}
}

func TestInvalidInputGivesNaN(t *testing.T) {
	x, y := [3]float64{1, 0, 0}, [3]float64{0, 1, 0}
	for _, p := range []problem{{-1, x, y, 1}, {1, [3]float64{}, y, 1}, {1, x, y, math.Inf(1)}, {1, x, [3]float64{math.NaN()}, 1}} {
		if pos, vel := Propagate(p.mu, p.pos, p.vel, p.dt); !math.IsNaN(pos[0]) || !math.IsNaN(vel[0]) {
			t.Errorf("%+v gives %v, %v", p, pos, vel)
		}
	}
}

func TestNoAllocation(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() { Propagate(1, [3]float64{1, 0, 0}, [3]float64{0, 0.01, 0}, 1e9) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkPropagate(b *testing.B) {
	for name, dt := range map[string]float64{"short": 0.05, "long": 2, "1e9 periods": 1e10} {
		b.Run(name, func(b *testing.B) {
			pos, vel := [3]float64{1.5, 0, 0}, [3]float64{0, 0.5, 0.3}
			for b.Loop() {
				pos, vel = Propagate(1, pos, vel, dt)
			}
		})
	}
}
