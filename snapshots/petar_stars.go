package snapshots

import "math"

// The columns, from 0, that a build of PeTar with stellar evolution adds and that are read.
const (
	petarUpdated = 10 // the time of the star's last update, in the run's unit
	petarType    = 12
	petarTrack   = 13
	petarRadius  = 15
	petarCore    = 16
	petarEpoch   = 19
	petarAge     = 20
	petarLight   = 21
)

// petarStars holds those columns, by their place.
type petarStars [petarLight + 1][]float64

func petarStarColumns() []int {
	return []int{petarUpdated, petarType, petarTrack, petarRadius, petarCore, petarEpoch, petarAge, petarLight}
}

// addTo gives a snapshot the arrays from which the table [stellar] can go on.
func (c *petarStars) addTo(s *Snapshot) {
	n := s.Particles.Len()
	ages, lags := make([]float64, n), make([]float64, n)
	for _, j := range petarStarColumns() {
		if len(c[j]) != n {
			s.warn("the stars' evolution was not read")
			return
		}
	}
	for i, age := range c[petarAge] {
		ages[i] = age - c[petarEpoch][i]
		if math.Abs(age-c[petarUpdated][i]) <= 1e-6*age { // the unit of time is the Myr
			lags[i] = max(0, s.Time-age)
		}
	}
	names := []string{"type", "track_mass", "core_mass", "effective_age", "stellar_lag", "radius", "luminosity"}
	for k, values := range [][]float64{c[petarType], c[petarTrack], c[petarCore], ages, lags, c[petarRadius], c[petarLight]} {
		s.Extra = append(s.Extra, Array{names[k], []int{n}, values})
	}
}
