package compare

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// ladder is the series of accuracy settings of one method.
type ladder struct {
	name    string
	keys    []string  // in [integrator]; the first is the one that is reported
	values  []float64 // as configured, or by default
	factors []float64 // on the values, from the loosest to the tightest
}

func (c *Comparison) newLadder(name string) (ladder, error) {
	sim, err := c.start(name)
	if err != nil {
		return ladder{}, err
	}
	defer sim.Close()
	l := ladder{name: name}
	l.keys, l.values = accuracyKeys(sim.Config.Values())
	if l.keys == nil {
		return l, errors.New("it has no eta, tolerance or step to vary")
	}
	// Steps range about the usual one, and more finely at high order. The usual
	// tolerance is near rounding, so that only looser ones tell anything.
	ratio, usual := 2.0, c.options.Levels/2
	if l.keys[0] == "tolerance" {
		ratio, usual = math.Pow(10, min(2, 10/float64(c.options.Levels))), c.options.Levels-1
	} else if sim.Config.Method.Order > 8 {
		ratio = math.Sqrt2
	}
	for level := range c.options.Levels {
		// Settings outside the method's range are left out.
		factor := math.Pow(ratio, float64(usual-level))
		if sim, err := c.start(name, l.assignments(factor)...); err == nil && sim.Close() == nil {
			l.factors = append(l.factors, factor)
		}
	}
	return l, nil
}

// accuracyKeys returns the keys of the first kind that is set. A neighbour scheme has two etas.
func accuracyKeys(settings map[string]string) (keys []string, values []float64) {
	for _, kind := range []string{"eta", "tolerance", "step"} {
		for _, dotted := range slices.Sorted(maps.Keys(settings)) {
			key, own := strings.CutPrefix(dotted, "integrator.")
			matches := key == kind || kind == "eta" && slices.Contains(strings.Split(key, "_"), kind)
			if value, _ := strconv.ParseFloat(settings[dotted], 64); own && matches && value > 0 {
				keys, values = append(keys, key), append(values, value)
			}
		}
		if keys != nil {
			break
		}
	}
	return keys, values
}

// value returns a key's setting in few digits, so that the table shows it exactly.
func (l *ladder) value(key int, factor float64) float64 {
	if factor == 1 {
		return l.values[key]
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", l.values[key]*factor), 64)
	return rounded
}

func (l *ladder) assignments(factor float64) []string {
	var all []string
	for i, key := range l.keys {
		all = append(all, fmt.Sprintf("integrator.%s=%.17e", key, l.value(i, factor)))
	}
	return all
}
