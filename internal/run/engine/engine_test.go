package engine

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/run/config"
)

func TestTicksAreNeitherSkippedNorRepeated(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		clock := Clock{
			start:     rapid.Float64Range(-1e6, 1e6).Draw(t, "start"),
			factor:    rapid.SampledFrom([]float64{1, 1.022712165045695}).Draw(t, "factor"),
			direction: rapid.SampledFrom([]float64{1, -1}).Draw(t, "direction"),
		}
		every := rapid.Float64Range(1e-6, 1e3).Draw(t, "every")
		count := float64(rapid.IntRange(0, 1e7).Draw(t, "count"))
		for _, from := range []Instant{clock.tick(count, every), clock.At(clock.start + (count+0.5)*every*clock.direction)} {
			if got, want := clock.Next(from, every), clock.tick(count+1, every); got != want {
				t.Fatalf("after %v comes %v, want %v", from, got, want)
			}
		}
	})
}

func TestDefaultIntervalsMeetBlockSteps(t *testing.T) {
	clock := Clock{factor: 1.022712165045695, direction: 1}
	for exponent := -30; exponent < 30; exponent++ {
		natural := math.Ldexp(1, exponent)
		if got := clock.tick(12345, clock.user(natural)).Natural; got != 12345*natural {
			t.Errorf("tick 12345 of %g is at %v", natural, got)
		}
	}
}

func TestRunsTooLargeAreRefused(t *testing.T) {
	if installedMemory() == 0 {
		t.Skip("the size of the memory is not known here")
	}
	dense := &config.Config{Method: method.Method{Name: "dense", BytesPerBody: func(n int) int64 { return 8 * int64(n) }}}
	small := &config.Config{Method: method.Method{Name: "small", MaxBodies: 10}}
	for want, err := range map[string]error{
		"of memory with method dense": checkSize(dense, 1e7),
		"the limit is 100000000":      checkSize(dense, MaxBodies+1),
		"at most 10 bodies":           checkSize(small, 11),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if err := checkSize(dense, 1000); err != nil {
		t.Error(err)
	}
}

func TestMergedRadiusFollowsTheLaw(t *testing.T) {
	for _, exponent := range []float64{0, 1e-3, 1.0 / 3, 0.8, 1} {
		if got, want := mergedRadius(math.Pow(2, exponent), math.Pow(5, exponent), exponent), math.Pow(7, exponent); math.Abs(got/want-1) > 1e-14 {
			t.Errorf("exponent %g: %v, want %v", exponent, got, want)
		}
	}
}
