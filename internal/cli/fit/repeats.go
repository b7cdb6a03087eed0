package fit

import "fmt"

// maxNamed is how many observations a kind of warning names.
const maxNamed = 10

// repeats warns of observations that the model takes for the same transit. Those from
// two telescopes are sound, but a row that was pasted twice has twice its weight.
func (f *Fit) repeats() (warnings []string) {
	type event struct {
		body int
		time float64
	}
	first, count := map[event]int{}, 0
	for i, o := range f.observations {
		key := event{o.Body, f.solution.Times[i]}
		earlier, seen := first[key]
		if !seen {
			first[key] = i
			continue
		}
		kind := "is of the same transit as"
		if o.Time == f.observations[earlier].Time {
			kind = "repeats"
		}
		if count++; count <= maxNamed {
			warnings = append(warnings, fmt.Sprintf("%s: the observation of body %s %s %s; both count in the fit, so remove one unless they are independent",
				o.Name, f.names[o.Body], kind, f.observations[earlier].Name))
		}
	}
	if count > maxNamed {
		warnings = append(warnings, fmt.Sprintf("%d more observations are repeated", count-maxNamed))
	}
	return warnings
}
