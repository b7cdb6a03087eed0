package orbit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/maths/xyz"
)

func example(tb testing.TB, name string) string {
	text, err := os.ReadFile("../../../configs/" + name + ".toml")
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func TestAProbeIsAimedAtTheMoonsBPlane(t *testing.T) {
	for i, name := range adaptiveMethods() {
		goal := [][2]float64{{-6000, 2000}, {9000, 0}, {0, -7000}, {20000, 20000}}[i]
		f := launch(t, example(t, "earth-moon"), name, fmt.Sprintf("orbit.target.b_plane=[%v, %v]", goal[0], goal[1])).to(400000)
		rows := f.table("bplane")
		t.Log(name, f.table("targeted"))
		if len(rows) != 1 || math.Abs(rows[0].Time-345600) > 1e-4 || math.Hypot(rows[0].Values[4].(float64)-goal[0], rows[0].Values[5].(float64)-goal[1]) > 1e-4 {
			t.Errorf("%s: got %v, want %v", name, rows, goal)
		}
	}
}

func rendezvous(guess string, time float64) string {
	return aboutEarth("a = 7000; inclination = 50", earth+`[orbit.harmonics]; model = "random"; degree = 12; `+
		fmt.Sprintf("[orbit.target]; time = %v; position = [500, 5000, 5500]; tolerance = 1e-7; guess = %q", time, guess))
}

func TestEveryGuessReachesAPosition(t *testing.T) {
	var velocities []xyz.Vec
	for _, guess := range []string{"lambert", "given", "boundary"} {
		f := launch(t, rendezvous(guess, 1500), "picard-chebyshev")
		_, vel := f.to(0).body(1)
		velocities = append(velocities, vel)
		detail := f.table("targeted")[0].Values[2].(string)
		if pos, _ := f.to(1500).body(1); pos.Sub(xyz.Vec{X: 500, Y: 5000, Z: 5500}).Norm() > 1e-7 || vel.Sub(velocities[0]).Norm() > 1e-9 ||
			strings.HasSuffix(detail, "iterations=0") != (guess == "boundary") {
			t.Errorf("%s: ends at %v after %s", guess, pos, detail)
		}
	}
}

func TestAChaserMeetsAnotherSatellite(t *testing.T) {
	text := aboutEarth("a = 7000; inclination = 50", "[[ic.bodies]]; mass = 0; a = 7300; inclination = 51; mean_anomaly = 5; "+
		j2Only+"[orbit.target]; body = 1; about = 2; position = [0, 0, 0]; time = -4000")
	f := launch(t, text, "irkgl16", "time.end=-4000").to(-4000)
	chaser, _ := f.body(1)
	if other, _ := f.body(2); chaser.Sub(other).Norm() > 2e-4 {
		t.Errorf("they end %g km apart", chaser.Sub(other).Norm())
	}
}

func TestTargetingSurvivesInterruptions(t *testing.T) {
	whole, broken := launch(t, rendezvous("lambert", 1500), "encke").to(3000), launch(t, rendezvous("lambert", 1500), "encke")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := broken.Integrator().Advance(ctx, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted search returned %v", err)
	}
	broken = broken.resumed().to(0).resumed().to(700).resumed().to(3000)
	if !reflect.DeepEqual(whole.Particles(), broken.Particles()) || !reflect.DeepEqual(whole.rows, broken.rows) {
		t.Errorf("the runs differ: %v and %v", whole.rows, broken.rows)
	}
}

func TestAHopelessTargetFailsWithAdvice(t *testing.T) {
	for _, c := range [][3]string{
		{"lambert", "orbit.target.position=[0, 3000, 0]", "first guess"},
		{"lambert", "orbit.target.tolerance=1e-20", "stalled"},
		{"boundary", "orbit.target.position=[-7000, 1000, 1000]", "did not converge"},
	} {
		err := launch(t, rendezvous(c[0], 2800), "adams", c[1]).try(0)
		if failure, ok := errors.AsType[*method.Failure](err); !ok || !strings.Contains(failure.Problem, c[2]) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

// A search like that of Whitlock et al. (1970), section IX, with idealised planets and a Julian date for the time.
func TestAProbeIsAimedAtMars(t *testing.T) {
	const text = `units.system = "solar"
time = {start = 2460000.5, end = 2460230.5}
ic = {model = "bodies", bodies = [
  {mass = 1}, {mass = 3e-6, a = 1, e = 0.0167}, {mass = 3.2e-7, a = 1.524, e = 0.093, inclination = 1.85, mean_anomaly = 40},
  {mass = 0, primary = 1, a = 0.006, mean_anomaly = 90},
]}
[orbit]
centre = 0
matrix = "orbit"
events.approaches = [2]
target = {time = 2460220.5, about = 2, b_plane = [6e-5, 2e-5]}`
	f := launch(t, text, "encke").to(2460230.5)
	rows, counts := f.table("bplane"), f.Counts()
	if len(rows) != 1 || math.Hypot(rows[0].Values[4].(float64)-6e-5, rows[0].Values[5].(float64)-2e-5) > 1e-11 {
		t.Errorf("got %v", rows)
	}
	// Heliocentric rounding near Mars would make the step control thrash.
	if counts["reference_switches"] < 2 || counts["restarts"] > 20 {
		t.Errorf("the work was %v", counts)
	}
}
