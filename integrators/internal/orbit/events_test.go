package orbit_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/maths/xyz"
)

func TestAnOrbitThatHitsTheSurfaceEndsWithAnEvent(t *testing.T) {
	// From apogee to the radius of the equator, by Kepler's equation.
	const a, e = 7000.0, 0.2
	anomaly := 2*math.Pi - math.Acos((1-earthRadius/a)/e)
	want := (anomaly - e*math.Sin(anomaly) - math.Pi) * math.Sqrt(a*a*a/earthGM)
	for _, name := range allMethods() {
		for _, direction := range []float64{1, -1} {
			f := launch(t, aboutEarth("a = 7000; e = 0.2; mean_anomaly = 180", earth+"[orbit.output]; track_every = 100"), name, fmt.Sprint("time.end=", 6000*direction))
			pos, _ := f.to(6000 * direction).body(1)
			last := f.rows[len(f.rows)-1]
			if f.Halt() != "ID 1 hit the surface of ID 0" || last.Values[0] != "impact" || last.Values[1] != "1 0" ||
				math.Abs(last.Time-direction*want) > 1e-8 || f.Now().User != last.Time || math.Abs(pos.Norm()-earthRadius) > 1e-9 {
				t.Errorf("%s: %q with %v at distance %v, want the time %v", name, f.Halt(), last, pos.Norm(), want)
			}
		}
	}
}

func TestAFallFromRestLandsOnThePole(t *testing.T) {
	for _, name := range adaptiveMethods() {
		f := launch(t, aboutEarth("pos = [0, 0, 9000]", earth+`[orbit.harmonics]; model = "earth"`), name).to(6000)
		if pos, _ := f.body(1); pos.Sub(xyz.Vec{Z: 6356.752314245}).Norm() > 1e-8 || len(f.table("impact")) != 1 {
			t.Errorf("%s: ends at %v with %v", name, pos, f.rows)
		}
		bare := launch(t, aboutEarth("pos = [0, 0, 9000]", "[orbit]"), name)
		if err := bare.try(6000); err == nil || !strings.Contains(err.Error(), "collapsed for IDs [0 1]") || !strings.Contains(err.Error(), "[orbit.planet]") {
			t.Errorf("%s: a fall onto a point ends with %v", name, err)
		}
	}
}

func TestAShotFromTheSurfaceComesBack(t *testing.T) {
	f := launch(t, aboutEarth("pos = [6378.137, 0, 0]; vel = [0.01, 0, 0]", earth), "picard-chebyshev").to(6000)
	if want := 2 * 0.01 * earthRadius * earthRadius / earthGM; math.Abs(f.Now().User/want-1) > 1e-5 {
		t.Errorf("it lands at %v, want %v", f.Now().User, want)
	}
}

func TestAMoonIsHitToo(t *testing.T) {
	text := aboutEarth("pos = [40000, -9000, 0]; vel = [0, 9, 0]", "[[ic.bodies]]; mass = 4900; a = 40000; [[orbit.spheres]]; id = 2; radius = 1700")
	f := launch(t, text, "encke", "ic.bodies[2].primary=0", "orbit.centre=0").to(6000)
	probe, _ := f.body(1)
	if moon, _ := f.body(2); f.Halt() != "ID 1 hit the surface of ID 2" || math.Abs(probe.Sub(moon).Norm()-1700) > 1e-9 {
		t.Errorf("%q at a distance of %v", f.Halt(), probe.Sub(moon).Norm())
	}
}

func TestShadowEdgesLieOnTheirCones(t *testing.T) {
	const r, distance, sunRadius = 7000.0, 149597870.7, 695700.0
	f := launch(t, aboutEarth("a = 7000", sun+earth+"[orbit.events]; shadow = true"), "picard-chebyshev").to(6000)
	// The Sun's tide shifts these times by under a millisecond.
	rate := math.Sqrt(earthGM/(r*r*r)) - math.Sqrt((1.32712440041e11+earthGM)/(distance*distance*distance))
	penumbra := math.Asin(earthRadius/r) + math.Asin((sunRadius+earthRadius)/distance)
	umbra := math.Asin(earthRadius/r) - math.Asin((sunRadius-earthRadius)/distance)
	for name, angle := range map[string]float64{"penumbra_entry": -penumbra, "umbra_entry": -umbra, "umbra_exit": umbra, "penumbra_exit": penumbra} {
		if rows, want := f.table(name), (math.Pi+angle)/rate; len(rows) != 1 || math.Abs(rows[0].Time-want) > 1e-3 {
			t.Errorf("%s: got %v, want the time %v", name, rows, want)
		}
	}
}

func TestNoLightPressesInTheUmbra(t *testing.T) {
	tables := "[[ic.bodies]]; mass = 1.32712440041e11; a = 149597870.7; " + earth
	dark, _ := launch(t, aboutEarth("a = 7000; mean_anomaly = 150", tables), "adams").to(1000).satellite()
	lit := launch(t, aboutEarth("a = 7000; mean_anomaly = 150", sun+earth+"[orbit.radiation]; area_to_mass = 100"), "adams")
	if got, _ := lit.to(1000).satellite(); got.Sub(dark).Norm() > 1e-9 {
		t.Errorf("it has moved by %g km", got.Sub(dark).Norm())
	}
}

func TestAGeostationaryTrackStandsStill(t *testing.T) {
	radius := math.Cbrt(earthGM / (7.292115e-5 * 7.292115e-5))
	text := aboutEarth(fmt.Sprint("a = ", radius, "; mean_anomaly = 10"), earth+"angle = 100; [orbit.output]; track_every = 9600.1")
	rows := launch(t, text, "encke", "time.end=28800.3").to(28800.3).table("track")
	for _, row := range rows {
		got := xyz.Vec{X: row.Values[1].(float64), Y: row.Values[2].(float64), Z: row.Values[3].(float64)}
		if got.Sub(xyz.Vec{Y: -90, Z: radius - earthRadius}).Norm() > 1e-9 {
			t.Errorf("got %v", row)
		}
	}
	if len(rows) != 4 {
		t.Errorf("got %d rows, want 4", len(rows))
	}
}

func TestBPlaneOfAHyperbola(t *testing.T) {
	// With e = 2 the speed at infinity is √(GM/q) and B = √3·q. Prograde motion is along +T.
	f := launch(t, aboutEarth("q = 8000; e = 2; true_anomaly = -100", "[orbit.events]; approaches = [0]"), "adams").to(20000)
	rows := f.table("bplane")
	if len(rows) != 1 || len(f.table("closest_approach")) != 1 {
		t.Fatalf("got %v", f.rows)
	}
	for i, want := range []float64{8000, math.Sqrt(earthGM / 8000), 8000 * math.Sqrt(3), 0} {
		if math.Abs(rows[0].Values[2+i].(float64)-want) > 1e-7 {
			t.Errorf("value %d of %v, want %v", i, rows[0], want)
		}
	}
}

// A long segment that dips into dense air makes the iteration explode, and must not be believed.
func TestAReentryEndsOnTheGroundAtAnyTolerance(t *testing.T) {
	for _, name := range adaptiveMethods() {
		for _, tolerance := range []string{"1e-5", "1e-6", "1e-7", "1e-8", "1e-10", "1e-13"} {
			f := launch(t, example(t, "low-orbit"), name, "ic.bodies[1].a=6530", "integrator.tolerance="+tolerance).to(20000)
			// At terminal speed it moves with the ground.
			if _, vel := f.satellite(); f.Halt() == "" || vel.Norm() > 0.5 {
				t.Errorf("%s at %s: %q at t = %g with the velocity %v", name, tolerance, f.Halt(), f.Now().User, vel)
			}
		}
	}
}
