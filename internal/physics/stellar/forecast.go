package stellar

import "math"

// A star or a binary is worth updating when it has changed by this much.
const (
	lookChange  = 0.05 // in ln L or ln R
	orbitChange = 0.02 // in ln a, or in e over 1 − e

	horizon       = 4096 // Myr
	forecastSteps = 200
)

// Forecast is the time until something is worth updating.
type Forecast struct {
	Wait  float64
	Event bool // a change of type or the like comes just then, and not a gradual change
}

// forecast follows steps, each of which gives its length and the change so far over the limit.
func forecast(step func(limit float64) (dt, change float64, event bool)) Forecast {
	wait, before := 0.0, 0.0
	for range forecastSteps {
		dt, change, event := step(horizon - wait)
		if change > 1 && !event {
			return Forecast{Wait: wait + dt*(1-before)/(change-before)}
		}
		wait, before = wait+dt, change
		if event || wait >= horizon {
			return Forecast{wait, event}
		}
	}
	return Forecast{Wait: wait}
}

func change(from, to *Star, massShare float64) float64 {
	mass := math.Abs(to.Mass/from.Mass-1) / massShare
	if from.Type.IsRemnant() {
		return mass // its cooling is known at any time
	}
	return max(mass, Distance(from, to)/lookChange)
}

// gradualEnd returns the time for which a step may run so that it stops short of the end
// of a stage by a little, since only then does its change tell how quick the stage is.
func (s *Star) gradualEnd() float64 {
	if s.Progress < 0.998 {
		return s.remaining() - 0.001*s.duration
	}
	return math.Inf(1)
}

// Forecast tells when a single star will have changed its type, its look, or some share of its mass.
func (m *Model) Forecast(s Star, massShare float64) Forecast {
	if s.Type.IsRemnant() && s.Type == m.settled(s).Type {
		return Forecast{Wait: math.Inf(1)}
	}
	from := s
	return forecast(func(limit float64) (float64, float64, bool) {
		dt, _ := m.Step(&s, min(limit, s.gradualEnd()))
		return dt, change(&from, &s, massShare), s.Type != from.Type
	})
}

func (m *Model) settled(s Star) Star {
	m.settle(&s)
	return s
}

// ForecastBinary is the same for a binary, whose orbit and events count too.
func (m *Model) ForecastBinary(b Binary, massShare float64) Forecast {
	from, event := b, false
	b.Log = func(Event) { event = true }
	m.resolve(&b)
	if event {
		return Forecast{Event: true}
	}
	return forecast(func(limit float64) (float64, float64, bool) {
		for k := range b.Stars {
			if s := &b.Stars[k]; !s.Type.IsRemnant() {
				limit = min(limit, s.gradualEnd())
			}
		}
		dt := m.StepBinary(&b, limit)
		orbit := max(math.Abs(math.Log(b.Axis/from.Axis)), math.Abs(b.Ecc-from.Ecc)/(1-from.Ecc)) / orbitChange
		return dt, max(orbit, change(&from.Stars[0], &b.Stars[0], massShare), change(&from.Stars[1], &b.Stars[1], massShare)), event
	})
}
