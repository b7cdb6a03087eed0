package models

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/firn-nbody/firn/internal/files/setting"
)

// sanaAbove returns the mass above which a primary follows Sana et al. (2012).
func (b *builder) sanaAbove() float64 {
	if b.Binaries.SanaAbove == nil {
		return math.Inf(1)
	}
	return setting.Or(b.Binaries.SanaAbove, 0) * b.solarMass()
}

// pairUp reorders the masses so that the binaries come first, in pairs. Heaviest first,
// a primary takes the free star nearest to the mass that its ratio asks for, which
// leaves the mass function as it was drawn (Oh, Kroupa & Pflamm-Altenburg 2015).
func (b *builder) pairUp(masses []float64) []float64 {
	if b.binaries == 0 || b.Masses.Equal() {
		return masses
	}
	random := b.Binaries.MassRatio == "" || b.Binaries.MassRatio == "random"
	if random && b.Binaries.SanaAbove == nil {
		return masses
	}
	rng, stars := b.stream("pairing"), newPool(masses)
	var pairs [][2]float64
	var singles []float64
	for left := len(masses); left > 0; {
		primary, wanted := stars.take(math.Inf(1)), b.binaries-len(pairs)
		law := b.Binaries.MassRatio
		if primary > b.sanaAbove() {
			law = "sana"
		}
		// Each of the systems to come is as likely as any other to be a binary.
		if wanted > 0 && (primary > b.sanaAbove() || !random && rng.IntN(left-wanted) < wanted) {
			ratio := drawRatio(law, stars.sorted[0]/primary, rng)
			pairs, left = append(pairs, [2]float64{primary, stars.take(ratio * primary)}), left-2
		} else {
			singles, left = append(singles, primary), left-1
		}
	}
	rng.Shuffle(len(singles), func(i, j int) { singles[i], singles[j] = singles[j], singles[i] })
	for len(pairs) < b.binaries {
		pairs, singles = append(pairs, [2]float64(singles)), singles[2:]
	}
	rng.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	masses = masses[:0]
	for _, pair := range pairs {
		masses = append(masses, pair[:]...)
	}
	return append(masses, singles...)
}

// drawRatio returns a mass ratio from least to 1.
func drawRatio(law string, least float64, rng *rand.Rand) float64 {
	switch law {
	case "sana":
		return segment{lo: max(least, 0.1), hi: 1, alpha: 0.1}.quantile(rng.Float64())
	case "duquennoy-mayor":
		return normalBetween(0.23, 0.42, least, 1, rng.Float64())
	}
	return least + (1-least)*rng.Float64()
}

// normalBetween returns the quantile u of a normal distribution cut off at lo and hi.
func normalBetween(mean, sigma, lo, hi, u float64) float64 {
	below, above := math.Erf((lo-mean)/sigma/math.Sqrt2), math.Erf((hi-mean)/sigma/math.Sqrt2)
	return mean + sigma*math.Sqrt2*math.Erfinv(below+u*(above-below))
}

// pool hands out each of some masses once.
type pool struct {
	sorted []float64

	// A free place points to itself, and a taken one towards the next free one.
	// Place i is sorted[i-1]; the two ends stay free and stand for none.
	lighter, heavier []int
}

func newPool(masses []float64) *pool {
	places := ascending(len(masses)+2, func(int) float64 { return 0 })
	return &pool{slices.Sorted(slices.Values(masses)), places, slices.Clone(places)}
}

// take removes and returns the free mass nearest to a wish. There must be one.
func (p *pool) take(wish float64) float64 {
	follow := func(links []int, i int) int {
		for links[i] != i {
			links[i] = links[links[i]]
			i = links[i]
		}
		return i
	}
	n, below := len(p.sorted), sort.SearchFloat64s(p.sorted, wish)
	place, above := follow(p.lighter, below), follow(p.heavier, below+1)
	if place == 0 || above <= n && p.sorted[above-1]-wish < wish-p.sorted[place-1] {
		place = above
	}
	p.lighter[place], p.heavier[place] = place-1, place+1
	return p.sorted[place-1]
}
