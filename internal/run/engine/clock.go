package engine

import (
	"math"
	"strconv"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/run/config"
)

// Instant is a time in the user's unit and in the integrators' natural unit.
// Both are kept, because converting back and forth would round.
type Instant struct{ User, Natural float64 }

// Clock converts and compares the times of one run, in its direction.
type Clock struct {
	start     float64 // in the user's unit
	factor    float64 // natural units in one of the user's
	direction float64 // 1 or -1
}

func newClock(cfg *config.Config, span float64) Clock {
	clock := Clock{start: *cfg.Time.Start, factor: cfg.UnitSystem().NaturalTime(), direction: 1}
	if span < 0 {
		clock.direction = -1
	}
	return clock
}

// At returns the instant of a time in the user's unit.
func (c Clock) At(user float64) Instant { return Instant{user, user * c.factor} }

// AtNatural returns the instant of a time in the natural unit.
func (c Clock) AtNatural(natural float64) Instant { return Instant{c.user(natural), natural} }

// user converts a natural time, to a value that converts back exactly if there is one.
func (c Clock) user(natural float64) float64 {
	user := natural / c.factor
	for _, near := range []float64{user, math.Nextafter(user, math.Inf(1)), math.Nextafter(user, math.Inf(-1))} {
		if near*c.factor == natural {
			return near
		}
	}
	return user
}

// Before reports whether the run passes a before b, by more than rounding.
func (c Clock) Before(a, b Instant) bool { return (b.User-a.User)*c.direction > c.rounding(a.User) }

func (c Clock) rounding(user float64) float64 { return 0x1p-50 * (math.Abs(user) + math.Abs(c.start)) }

// Earlier returns a, unless the run passes b first.
func (c Clock) Earlier(a, b Instant) Instant {
	if c.Before(b, a) {
		return b
	}
	return a
}

// later returns the later of two instants, however little they differ.
func (c Clock) later(a, b Instant) Instant {
	if (b.Natural-a.Natural)*c.direction > 0 {
		return b
	}
	return a
}

// Next returns the first instant after t that is a whole number of intervals
// from the start.
func (c Clock) Next(t Instant, every float64) Instant {
	count := math.Floor((t.User - c.start) * c.direction / every)
	for range 4 {
		if tick := c.tick(count, every); c.Before(t, tick) {
			return tick
		}
		count++
	}
	// The interval is lost in the rounding of t, so far beyond time.end.
	return c.At(t.User + c.direction*2*c.rounding(t.User))
}

func (c Clock) tick(count, every float64) Instant {
	count *= c.direction
	user := c.start + float64(count*every)
	// Block steps meet at multiples of a power of two, where output is cheapest.
	if natural := every * c.factor; natural == method.FloorPowerOfTwo(natural) {
		return Instant{user, float64(c.start*c.factor) + float64(count*natural)}
	}
	// Three times 0.1 is meant to be 0.3.
	if short, _ := strconv.ParseFloat(strconv.FormatFloat(user, 'g', 13, 64), 64); math.Abs(short-user) <= c.rounding(user)/2 {
		user = short
	}
	return c.At(user)
}
