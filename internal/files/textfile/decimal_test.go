package textfile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/testsupport"
)

// agreesWithStrconv reports whether the quick parser took the field, and fails if it was wrong to.
func agreesWithStrconv(t *testing.T, field string) bool {
	got, ok := parseDecimal(field)
	if !ok {
		return false
	}
	plain := strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(field), "d", "e"), ",", ".")
	if want, err := strconv.ParseFloat(plain, 64); err != nil || math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("%q: got %v, want %v, %v", field, got, want, err)
	}
	return true
}

func TestDecimalsRoundAsStrconvDoes(t *testing.T) {
	for _, field := range []string{"", ".", "-", "e5", "1e", "1e+", "1e5x", "1.2.3", "-0", "0e-27", "1.5D+1", "18446744073709551616", "1e18446744073709551616"} {
		agreesWithStrconv(t, field)
	}
	rounds := 20_000
	if testsupport.Long() {
		rounds = 10_000_000
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range rounds {
		// An odd number of 54 bits lies halfway between two doubles, as does an eighth of it.
		tie := 125 * (1<<53 | random.Uint64N(1<<53) | 1)
		for _, field := range []string{
			fmt.Sprintf("%de-%d", random.Uint64N(1e19)>>random.IntN(64), random.IntN(28)),
			fmt.Sprintf("%.18e", random.Float64()+1e-9),
			fmt.Sprintf("%de-3", tie-1), fmt.Sprintf("%de-3", tie), fmt.Sprintf("-%de-3", tie+1),
		} {
			if !agreesWithStrconv(t, field) {
				t.Fatalf("%q was left to the slow path", field)
			}
		}
	}
}
