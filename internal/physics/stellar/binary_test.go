package stellar

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/vec"
	"github.com/firn-nbody/firn/internal/testsupport"
)

func born(m *Model, first, second, days, ecc float64) *Binary {
	stars := [2]Star{m.Born(first), m.Born(second)}
	stars[1].Seed[1] = 1
	return NewBinary(stars, OrbitWithPeriod(days, ecc, first+second))
}

func original(z float64) *Model {
	return New(Physics{Metallicity: z, Original: true, Alpha: 3, Lambda: 0.5})
}

func TestBinariesMatchBSE(t *testing.T) {
	var want []string
	for _, r := range referenceRows(t, "binaries.csv") {
		if r["event"] != "end" {
			if !slices.Contains([]string{"start", TypeChange, OverflowEnd}, r["event"]) {
				want = append(want, r["event"])
			}
			continue
		}
		m := original(r.number("z"))
		b := born(m, r.number("m1_0"), r.number("m2_0"), r.number("period_0_days"), r.number("ecc_0"))
		var got []string
		b.Log = func(e Event) {
			if e.Kind == EnvelopeMerger {
				e.Kind = CommonEnvelope
			}
			if e.Kind != TypeChange && e.Kind != OverflowEnd {
				got = append(got, e.Kind)
			}
		}
		m.AdvanceBinary(b, r.number("age_myr"))
		first, second := &b.Stars[0], &b.Stars[1]
		result := fmt.Sprintf("%s: %v, types %d and %d, masses %.4f and %.4f (%s and %s), orbit %.5g (%s %s)",
			r["name"], got, first.Type, second.Type, first.Mass, second.Mass, r["m1"], r["m2"], b.Orbit, r["a_rsun"], r["ecc"])
		t.Log(result)
		same := slices.Equal(got, want) && first.Type == Type(r.number("type1")) && second.Type == Type(r.number("type2")) &&
			within(first.Mass, r.number("m1"), 0.1) && within(second.Mass, r.number("m2"), 0.1)
		if b.Paired && r["name"] != "double_neutron_star" { // BSE leaves the last supernova out of that orbit
			same = same && within(b.Axis, r.number("a_rsun"), 0.1) && math.Abs(b.Ecc-r.number("ecc")) < 0.04
		}
		if !same {
			t.Errorf("%s; want %v and %v", result, want, r)
		}
		want = nil
	}
}

// The values are BSE's.
func TestACommonEnvelopeLeavesAWhiteDwarf(t *testing.T) {
	m := original(0.02)
	b := born(m, 1.5, 0.5, 100, 0)
	m.AdvanceBinary(b, 4000)
	if b.Stars[0].Type != HeliumWhiteDwarf {
		t.Fatalf("the giant became type %d", b.Stars[0].Type)
	}
	testsupport.Near(t, "mass", b.Stars[0].Mass, 0.3538, 0.01)
	testsupport.Near(t, "axis", b.Axis, 3.4375, 0.05)
}

func TestASlowWindKeepsAxisTimesMass(t *testing.T) {
	m := original(0.02)
	b := born(m, 5, 0.3, 1e8, 0.6)
	before := b.Axis * b.mass()
	m.AdvanceBinary(b, 200)
	testsupport.Below(t, "mass", b.mass(), 1.4)
	testsupport.Near(t, "a M", b.Axis*b.mass(), before, 1e-3)
	testsupport.Near(t, "e", b.Ecc, 0.6, 1e-4)
}

func remnant(m *Model, kind Type, mass float64) Star {
	s := Star{Type: kind, Mass: mass, Track: mass}
	m.Shape(&s)
	return s
}

// The pulsar of Hulse and Taylor has 301 Myr left.
func TestInspiralTakesPetersTime(t *testing.T) {
	m := New(Physics{Metallicity: 0.02})
	b := NewBinary([2]Star{remnant(m, NeutronStar, 1.4398), remnant(m, NeutronStar, 1.3886)}, OrbitWithPeriod(0.322997, 0.617134, 2.8284))
	for b.Paired && b.Age < 400 {
		m.StepBinary(b, 400)
	}
	testsupport.Near(t, "time", b.Age, 301, 0.005)
	if b.Stars[0].Type != BlackHole || b.Stars[1].Type != Nothing {
		t.Errorf("the merger left %+v", b.Stars)
	}
}

func TestSuddenLossGivesTheAnalyticOrbit(t *testing.T) {
	m := New(Physics{Metallicity: 0.02, NoWinds: true})
	for _, companion := range []float64{8, 10.5} {
		b := NewBinary([2]Star{m.Born(11), remnant(m, BlackHole, companion)}, Orbit{1e7, 0})
		m.AdvanceBinary(b, 30)
		lost, left := 11-b.Stars[0].Mass, b.mass()
		if b.Paired != (lost < left) {
			t.Fatalf("paired is %v after losing %g and keeping %g", b.Paired, lost, left)
		}
		if b.Paired {
			testsupport.Near(t, "e", b.Ecc, lost/left, 1e-9)
			testsupport.Near(t, "pericentre", b.Pericentre(), 1e7, 1e-9)
			own := math.Sqrt(Gravity*(11+companion)/1e7) * companion / (11 + companion)
			testsupport.Near(t, "recoil", vec.Norm(b.centre.Vel), own*lost/left, 1e-9)
		}
	}
}

func TestAPairKeepsItsMotions(t *testing.T) {
	m := original(0.02)
	motions := [2]Motion{{[3]float64{1, 2, 3}, [3]float64{5, -3, 1}}, {[3]float64{-300, 80, 50}, [3]float64{-4, 9, 12}}}
	for k, got := range Pair([2]Star{m.Born(2), m.Born(0.7)}, motions).Motions() {
		testsupport.Below(t, "change", vec.Norm(vec.Sub(got.Pos, motions[k].Pos))+vec.Norm(vec.Sub(got.Vel, motions[k].Vel)), 1e-11)
	}
}

func TestTidesKeepAngularMomentum(t *testing.T) {
	m := New(Physics{Metallicity: 0.02, NoWinds: true, NoRadiation: true})
	b := born(m, 0.3, 0.25, 0.7, 0.5) // too light for magnetic braking
	total := func() float64 { return b.angularMomentum() + b.Stars[0].Spin + b.Stars[1].Spin }
	m.StepBinary(b, 1e-6)
	before := total()
	m.AdvanceBinary(b, 10000)
	testsupport.Below(t, "e", b.Ecc, 0.4) // so the tide has acted
	testsupport.Near(t, "angular momentum", total(), before, 1e-10)
}

func TestRandomBinariesAreSound(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	types, events, most, all := map[Type]bool{}, map[string]int{}, 0, 0
	for trial := range trials(300) {
		m := New(randomPhysics(random))
		first := logUniform(random, 0.6, MaxMass)
		second, days, ecc := max(MinMass, first*random.Float64()), logUniform(random, 0.2, 1e5), 0.99*square(random.Float64())
		b := born(m, first, second, days, ecc)
		b.Stars[0].Seed[0], b.Stars[1].Seed[0] = uint64(trial), uint64(trial)
		b.Log = func(e Event) { events[e.Kind]++ }
		for steps := 0; b.Age < 14000; steps++ {
			before := *b
			m.StepBinary(b, 14001-b.Age)
			motions := b.Motions()
			if !sound(&b.Stars[0]) || !sound(&b.Stars[1]) || b.mass() > before.mass()*(1+1e-14) || b.Paired && !(b.Bound() && b.Ecc >= 0) ||
				math.IsNaN(vec.Norm(motions[0].Vel)+vec.Norm(motions[1].Pos)) || steps > 50000 {
				t.Fatalf("%+v, %v and %v Msun, %v days, e = %v, step %d:\n%+v became\n%+v", m.Physics, first, second, days, ecc, steps, before, *b)
			}
			types[b.Stars[0].Type], types[b.Stars[1].Type], most, all = true, true, max(most, steps), all+1
		}
	}
	t.Logf("%d steps, at most %d for one; events %v", all, most, events)
	if len(types) != 16 || len(events) != 8 {
		t.Errorf("only these occurred: %v, %v", types, events)
	}
}

func TestAnyTwoStarsCanCollide(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range trials(100) {
		m := New(randomPhysics(random))
		stars := []Star{m.Born(0.3), remnant(m, HeliumWhiteDwarf, 0.3)}
		for range 3 {
			l := live(m, logUniform(random, 0.5, MaxMass), 2e4)
			for i, s := range l.stars[:len(l.stars)-1] {
				if s.Type != Nothing && (s.Type != l.stars[i+1].Type || i > 0 && s.Type != l.stars[i-1].Type) {
					stars = append(stars, s)
				}
			}
		}
		for range 20 {
			pair := [2]Star{stars[random.IntN(len(stars))], stars[random.IntN(len(stars))]}
			reach := pair[0].Radius + pair[1].Radius
			speed := math.Sqrt(Gravity * (pair[0].Mass + pair[1].Mass) / reach * (1.5 + random.Float64()))
			angle := random.Float64() * float64(random.IntN(2))
			b := Pair(pair, [2]Motion{{}, {[3]float64{reach, 0, 0}, [3]float64{-speed * math.Cos(angle), speed * math.Sin(angle), 0}}})
			m.Collide(b)
			motions := b.Motions()
			if !sound(&b.Stars[0]) || !sound(&b.Stars[1]) || b.mass() > pair[0].Mass+pair[1].Mass || math.IsNaN(vec.Norm(motions[0].Vel)) ||
				b.Paired && !(b.Pericentre() >= b.Surface(0)+b.Surface(1)) {
				t.Fatalf("%+v:\n%+v became\n%+v", m.Physics, pair, *b)
			}
		}
	}
}
