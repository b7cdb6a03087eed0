// Package unit reads physical units as tables and command lines spell them.
package unit

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/nbody"
)

// A Dimension is the powers of mass, length and time in a unit. Angles and logarithms
// count as a fourth, since no quantity of a body has them.
type Dimension struct{ Mass, Length, Time, Other int }

// A Unit is a size in SI. The zero Unit stands for none.
type Unit struct {
	Size float64
	Dimension
}

// Of returns the units of mass, length, velocity and time of a system.
func Of(system nbody.Units) (mass, length, velocity, time Unit) {
	return Unit{system.Kilograms, Dimension{Mass: 1}}, Unit{system.Metres, Dimension{Length: 1}},
		Unit{system.MetresPerSecond, Dimension{Length: 1, Time: -1}}, Unit{system.Seconds, Dimension{Time: 1}}
}

// In returns the size of u in another unit. A round factor, such as 1 or 1000, is exact.
func (u Unit) In(other Unit) float64 {
	factor := u.Size / other.Size
	if round, err := strconv.ParseFloat(strconv.FormatFloat(factor, 'g', 8, 64), 64); err == nil && math.Abs(round/factor-1) < 1e-15 {
		return round
	}
	return factor
}

// named returns a unit by its name in lower case. The bodies' sizes are the nominal
// ones of IAU 2015 B3, and the year is Julian.
func named(name string) (Unit, bool) {
	const au, day, year, solarGM = 149597870700.0, 86400.0, 365.25 * 86400, 1.3271244e20
	astro := system("astro")
	sun, parsec := astro.Kilograms, astro.Metres
	mass, length, speed, time := Dimension{Mass: 1}, Dimension{Length: 1}, Dimension{Length: 1, Time: -1}, Dimension{Time: 1}
	for _, row := range [...]struct {
		names string
		unit  Unit
	}{
		{"msun msuns msol msolar solmass solarmass solarmasses mo modot m☉ m⊙", Unit{sun, mass}},
		{"mjup mjupiter jupitermass jupmass mj", Unit{sun * 1.2668653e17 / solarGM, mass}},
		{"mearth earthmass geomass m⊕", Unit{sun * 3.986004e14 / solarGM, mass}},
		{"kg kilogram kilograms", Unit{1, mass}},
		{"g gram grams", Unit{1e-3, mass}},
		{"pc parsec parsecs", Unit{parsec, length}},
		{"kpc kiloparsec kiloparsecs", Unit{1e3 * parsec, length}},
		{"megaparsec megaparsecs", Unit{1e6 * parsec, length}},
		{"ly lyr lightyear lightyears", Unit{299792458 * year, length}},
		{"au", Unit{au, length}},
		{"rsun rsol rsolar solrad solarradii rodot r☉ r⊙", Unit{6.957e8, length}},
		{"rjup rjupiter jupiterrad rj", Unit{7.1492e7, length}},
		{"rearth earthrad r⊕", Unit{6.3781e6, length}},
		{"km kilometre kilometres kilometer kilometers", Unit{1e3, length}},
		{"m metre metres meter meters", Unit{1, length}},
		{"cm", Unit{1e-2, length}},
		{"kms kmps", Unit{1e3, speed}},
		{"ms mps", Unit{1, speed}},
		{"cms", Unit{1e-2, speed}},
		{"auday aud", Unit{au / day, speed}},
		{"auyr", Unit{au / year, speed}},
		{"pcmyr kpcgyr", Unit{parsec / astro.Seconds, speed}},
		{"kpcmyr", Unit{1e3 * parsec / astro.Seconds, speed}},
		{"s sec second seconds", Unit{1, time}},
		{"min", Unit{60, time}},
		{"h hr hour hours", Unit{3600, time}},
		{"d day days", Unit{day, time}},
		{"yr yrs year years", Unit{year, time}},
		{"kyr", Unit{1e3 * year, time}},
		{"myr", Unit{1e6 * year, time}},
		{"gyr", Unit{1e9 * year, time}},
		{"deg degree degrees rad arcmin arcsec mas mag dex log pix pixel pixels", Unit{1, Dimension{Other: 1}}},
	} {
		if strings.Contains(row.names, name) && slices.Contains(strings.Fields(row.names), name) {
			return row.unit, true
		}
	}
	return Unit{}, false
}

var (
	factorPattern = regexp.MustCompile(`^(?:10(?:\^|\*\*|\+)([-+]?\d+)|(\d+(?:\.\d*)?(?:e[-+]?\d+)?))[ *x×]*`)
	termPattern   = regexp.MustCompile(`^(/|per )? *([\pL☉⊙⊕]+)(?:(?:\^|\*\*)?([-+]?\d))?[ .*·]*`)
)

// Parse reads a unit such as "kpc", "km / s", "km s^-1", "M_sun" or "1e10 Msun".
func Parse(text string) (Unit, bool) {
	if len(text) > 60 {
		return Unit{}, false
	}
	text = strings.NewReplacer("Mpc", "megaparsec", "_per_", "/", `\mathrm`, "", `\rm`, "", `\,`, " ", "⁻¹", "-1", "−", "-",
		"_", "", "$", "", `\`, "", "{", "", "}", "", "(", " ", ")", " ", "[", " ", "]", " ").Replace(text)
	text = strings.NewReplacer("solar ", "solar", "light ", "light", "m sun", "msun", "ms-1", "m/s", "ms^-1", "m/s").Replace(strings.ToLower(strings.TrimSpace(text)))
	u := Unit{Size: 1}
	if match := factorPattern.FindStringSubmatch(text); match != nil {
		number := match[2]
		if match[1] != "" {
			number = "1e" + match[1]
		}
		u.Size, _ = strconv.ParseFloat(number, 64) // an overflow is refused below
		text = text[len(match[0]):]
	}
	for text != "" {
		match := termPattern.FindStringSubmatch(text)
		if match == nil {
			return Unit{}, false
		}
		term, known := named(match[2])
		if !known {
			return Unit{}, false
		}
		power := 1
		if match[3] != "" && term.Other == 0 { // log10 is no power
			power, _ = strconv.Atoi(match[3])
		}
		if match[1] != "" {
			u.Size /= math.Pow(term.Size, float64(power))
			power = -power
		} else {
			u.Size *= math.Pow(term.Size, float64(power))
		}
		u.Dimension = Dimension{u.Mass + power*term.Mass, u.Length + power*term.Length, u.Time + power*term.Time, u.Other + term.Other}
		text = text[len(match[0]):]
	}
	if u.Dimension == (Dimension{}) || !(u.Size > 1e-100 && u.Size < 1e100) {
		return Unit{}, false
	}
	return u, true
}
