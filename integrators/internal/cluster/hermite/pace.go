package hermite

import (
	"math"

	"github.com/firn-nbody/firn/integrators/internal/cluster/nordsieck"
)

// pace is the level of a star's next step and of its last one.
type pace struct{ Level, Previous int8 }

const (
	noHistory = -1           // as Previous, before the first step
	jerkAlone = -2           // likewise, for a series that has only the terms that a step measures
	collapsed = maxLevel + 1 // as Level, when no step is short enough
)

// firstPace returns the pace of a new track that wishes for a step and starts at a tick.
func firstPace(step, maxStep float64, tick int64) pace {
	if !(step >= maxStep/ticksPerEra) {
		return pace{collapsed, noHistory}
	}
	level := math.Ilogb(maxStep) - math.Ilogb(step)
	return pace{max(int8(level), longestAt(tick)), noHistory}
}

// after returns the pace after a step, with the next one halved as often as wished
// but not above the level longest.
func (p pace) after(halvings int, longest int8) pace {
	return pace{int8(min(max(int(p.Level)+halvings, int(longest)), collapsed)), p.Level}
}

// weightTable holds a scheme's weights for the two kinds of first step, and then for each ratio of
// two steps from 1/2 upwards.
type weightTable []nordsieck.Weights

func newWeightTable(scheme nordsieck.Scheme) weightTable {
	table := weightTable{scheme.Weights(nil, nordsieck.MeasuredAlone), scheme.Weights(nil, 0)}
	for halvings := -1; halvings <= maxLevel; halvings++ {
		table = append(table, scheme.Weights(nil, math.Ldexp(1, halvings)))
	}
	return table
}

func (t weightTable) at(p pace) nordsieck.Weights {
	if p.Previous < 0 {
		return t[p.Previous-jerkAlone]
	}
	return t[p.Level-p.Previous+3]
}
