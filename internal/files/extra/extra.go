// Package extra says what an array beside the particles may be called, so that
// every snapshot format can hold it, and which arrays go by body.
package extra

import (
	"fmt"
	"regexp"
	"slices"
)

var pattern = regexp.MustCompile(`^\w{1,100}$`)

// CheckName refuses a name that is malformed, or is that of a snapshot's own arrays.
func CheckName(name string) error {
	switch {
	case !pattern.MatchString(name):
		return fmt.Errorf("the array name %.60q must be up to 100 letters, digits and underscores", name)
	case slices.Contains([]string{"id", "mass", "pos", "vel", "time", "units", "G"}, name):
		return fmt.Errorf("the array name %q is taken", name)
	}
	return nil
}

// MaxWidth keeps a method's large arrays, such as a Jacobian, from counting as the bodies' attributes.
const MaxWidth = 4

// RowWidth returns how many values an array of some shape has for each of n bodies:
// 0 unless it has one value, or one row of up to MaxWidth, for each.
func RowWidth(shape []int, n int) int {
	switch {
	case len(shape) == 1 && shape[0] == n:
		return 1
	case len(shape) == 2 && shape[0] == n && shape[1] <= MaxWidth:
		return shape[1]
	}
	return 0
}
