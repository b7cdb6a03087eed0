package picard

import (
	"math"

	"github.com/firn-nbody/firn/internal/maths/xyz"
	"github.com/firn-nbody/firn/kepler"
)

const (
	leastSlots, mostSlots = 3, 63

	// generalDegree suits a cheap force, for which longer segments cost more
	// iterations than they save nodes.
	generalDegree = 24
)

// plan chooses the segments. A lone ellipse about the centre is cut into an odd
// number of slots of equal true anomaly, from perigee (section IV). For anything
// else, each segment is sized by the series of the one before.
type plan struct {
	Slots []slot
	Slot  int // of the last segment

	Duration float64 // of the next general segment
	Wary     int     // how many more segments avoid the slots, after they failed
}

// slot remembers its last segment.
type slot struct {
	Degree   int
	Duration float64
	X, V     []float64 // the series of the departure from the warm start
}

// segment is a choice of the plan.
type segment struct {
	duration float64 // unsigned
	degree   int
	slot     int  // −1 for a general segment
	whole    bool // it fills its slot, or was not cut short
}

func newPlan(time float64) plan { return plan{Slots: make([]slot, leastSlots), Duration: time / 2} }

func (s *Solver) choose(x, v []float64) segment {
	limit := s.Problem.MaxStep
	if limit > 0 && s.Plan.Duration > limit {
		return segment{limit, MinDegree, -1, false}
	}
	if next, ok := s.chooseSlot(x, v); ok && limit == 0 {
		return next
	}
	return segment{s.Plan.Duration, min(generalDegree, s.options.MaxDegree), -1, true}
}

// chooseSlot ends the segment at the next border of the osculating ellipse.
func (s *Solver) chooseSlot(x, v []float64) (segment, bool) {
	lead, ok := s.loneEllipse(x)
	if !ok || s.Plan.Wary > 0 {
		return segment{}, false
	}
	mu, slots := s.kepler.Attraction(lead), len(s.Plan.Slots)
	pos, vel := xyz.At(x, lead), xyz.At(v, lead).Scale(s.Problem.Direction())
	elements := kepler.ElementsOf(mu, pos.Array(), vel.Array())
	e := elements.Eccentricity
	if !(e < 0.9) {
		return segment{}, false
	}
	momentum := pos.Cross(vel).Norm()
	anomaly := math.Atan2(momentum*pos.Dot(vel), momentum*momentum-mu*pos.Norm())
	width := 2 * math.Pi / float64(slots)

	// On a near circle the perigee wanders, so the slots simply follow one another.
	index, end := s.Plan.Slot+1, anomaly+width
	if e > 0.05 {
		index = int(math.Floor(anomaly/width + 0.2))
		end = float64(index+1) * width
	}
	index = (index + slots) % slots
	mean := kepler.MeanFromTrue(e, math.Remainder(end, 2*math.Pi)) - kepler.MeanFromTrue(e, anomaly)
	turns := mean / (2 * math.Pi)
	degree := max(s.Plan.Slots[index].Degree, MinDegree)
	return segment{(turns - math.Floor(turns)) * elements.Period(mu), degree, index, end-anomaly > 0.9*width}, true
}

// loneEllipse returns the vector that moves much faster about the centre than
// any other, if it also keeps close to its Kepler orbit.
func (s *Solver) loneEllipse(x []float64) (int, bool) {
	if s.kepler == nil {
		return 0, false
	}
	lead, fastest, second := 0, 0.0, 0.0
	for i := range len(x) / 3 {
		r := xyz.At(x, i).Norm()
		rate := s.kepler.Attraction(i) / (r * r * r)
		if second = max(second, min(rate, fastest)); rate > fastest {
			lead, fastest = i, rate
		}
	}
	return lead, fastest > 25*second && s.perturbation(x, lead) < 0.02
}

// perturbation returns the part of a vector's acceleration that is not Kepler's, as a fraction.
func (s *Solver) perturbation(x []float64, i int) float64 {
	pos := xyz.At(x, i)
	r := pos.Norm()
	central := pos.Scale(-s.kepler.Attraction(i) / (r * r * r))
	return xyz.At(s.first, i).Sub(central).Norm() / central.Norm()
}

// shorten follows a segment that failed.
func (p *plan) shorten(failed segment) {
	slots := len(p.Slots)
	switch {
	case failed.slot < 0:
		p.Duration = failed.duration / 2
	case slots < mostSlots:
		p.Slots = make([]slot, slots+2)
	default:
		p.Slots, p.Wary, p.Duration = make([]slot, leastSlots), 4*mostSlots, failed.duration/2
	}
}

// learn follows a segment that succeeded.
func (s *Solver) learn(done segment) {
	p := &s.Plan
	p.Wary = max(p.Wary-1, 0)
	if done.slot < 0 {
		if done.whole {
			p.Duration = done.duration * s.growth()
		}
		return
	}
	p.Slot, p.Duration = done.slot, done.duration
	kept := &p.Slots[done.slot]
	// The margin covers the next revolution, which passes over other ground.
	degree := min(s.needed+2+s.needed/10, s.options.MaxDegree)
	if done.whole {
		kept.Degree = max(degree, kept.Degree-1)
		s.keepDeparture(kept)
	} else {
		kept.Degree = max(degree, kept.Degree)
	}
	for _, slot := range p.Slots {
		if slot.Degree == 0 || 2*slot.Degree > s.options.MaxDegree || len(p.Slots) == leastSlots {
			return
		}
	}
	p.Slots = make([]slot, len(p.Slots)-2)
}

// growth returns the factor on the next general segment. It aims at a few spare
// terms, and allows for a force that changed faster at the end than at the start.
func (s *Solver) growth() float64 {
	target := float64(min(generalDegree, s.options.MaxDegree))
	factor := math.Pow((target-2)/float64(s.needed), 2)
	if s.used > maxIterations/2 {
		factor = min(factor, 0.8)
	}
	if start, end := s.pace(0, 1), s.pace(s.degree, s.degree-1); start > 0 && end > 0 {
		factor *= min(max(math.Cbrt(start/end), 0.3), 1.5)
	}
	return min(factor, 2)
}

// pace returns the largest change of f between two nodes. In an encounter it
// goes as the inverse cube of the distance.
func (s *Solver) pace(node, neighbour int) float64 {
	largest := 0.0
	for c, f := range s.at(s.f, node) {
		largest = max(largest, math.Abs(f-s.at(s.f, neighbour)[c]))
	}
	return largest
}
