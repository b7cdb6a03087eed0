package hermite

import (
	"slices"

	"github.com/firn-nbody/firn/integrators/internal/cluster/scales"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/method"
)

// fewestForSingle is the number of stars below which single precision saves too little.
const fewestForSingle = 256

func defaultMaxStep(measured *scales.Scales) float64 {
	return method.FloorPowerOfTwo(measured.Time / 4)
}

// choosePrecision resolves "auto". The noise of single precision leaves an error of about
// 1e-10, which only very short steps would notice.
func (e *engine) choosePrecision() backend.Precision {
	const shortSteps = 0.25
	s, keys := e.scales, &e.settings
	if e.setup.Precision != backend.Auto {
		return e.setup.Precision
	}
	short := keys.Criterion == generalised && e.Order() > 4 && keys.Eta < shortSteps || keys.Eta < shortSteps/fallbackMargin
	if e.split && !short && s.Count >= fewestForSingle && s.Compact && fitsSingle(&s.System) {
		return backend.Mixed
	}
	return backend.Double
}

// rescale measures the scales again if that is due at a time of the run, which is t on the tracks' clock.
func (e *engine) rescale(t, runTime float64) error {
	if runTime < e.scales.Next {
		return nil
	}
	p, precision := e.scales.Room(e.setup), e.precision
	e.writePoints(t, p)
	e.groups.Spread(p)
	e.scales.Measure(e.setup, p, runTime)
	e.setCriteria()
	e.stepper.retune()
	e.groups.Rescale()
	if e.precision == precision {
		return nil
	}
	if err := e.Close(); err != nil {
		return err
	}
	return e.load()
}

// mayLengthen reports whether the longest step is the default, and half of what the scales now allow.
func (e *engine) mayLengthen() bool {
	return e.settings.MaxStep == 0 && 2*e.maxStep <= defaultMaxStep(e.scales)
}

// lengthenEras doubles the longest step at the start of an even era, so that eras still end on
// multiples of their length. Every step keeps its length, and so goes one level down.
func (b *blockSteps) lengthenEras() {
	deepest := func(p pace) bool { return max(p.Level, p.Previous) >= maxLevel }
	if b.era%2 != 0 || !b.mayLengthen() || slices.ContainsFunc(b.active, func(star int32) bool { return deepest(b.paces[star]) }) {
		return
	}
	b.era, b.maxStep = b.era/2, 2*b.maxStep
	b.setSteps()
	for _, star := range b.active {
		b.paces[star].deepen()
		if b.ac != nil {
			b.ac.spheres[star].Pace.deepen()
		}
	}
}

func (p *pace) deepen() {
	p.Level++
	if p.Previous >= 0 {
		p.Previous++
	}
}
