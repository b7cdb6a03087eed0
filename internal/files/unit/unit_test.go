package unit

import (
	"math"
	"strings"
	"testing"
)

func TestSpellings(t *testing.T) {
	mass, length, speed, time := Dimension{Mass: 1}, Dimension{Length: 1}, Dimension{Length: 1, Time: -1}, Dimension{Time: 1}
	for spellings, want := range map[string]Unit{
		`Msun|solMass|M_sun|M☉|$M_\odot$|solar masses|M_{\rm sun}`:                {1.98841e30, mass},
		"1e10 Msun|10^10 M_sun|10+10solMass|10**10 solMass|1e+10 solMass":         {1.98841e40, mass},
		"kpc|KPC|1000 pc|1e-3 Mpc":                                                {3.0856776e19, length},
		"km/s|km / s|km s-1|km s^-1|km.s**-1|kms|km_s|km_per_s|kms-1|km s⁻¹|KM/S": {1e3, speed},
		"m/s|m s-1|ms-1|100 cm/s":                                                 {1, speed},
		"AU / d|au/day|au_day|AU d-1":                                             {1731456.8, speed},
		"pc/Myr|kpc / Gyr":                                                        {977.79222, speed},
		"Myr|1e6 yr":                                                              {3.15576e13, time},
		"Mjup|jupiterMass":                                                        {1.89812e27, mass},
	} {
		for text := range strings.SplitSeq(spellings, "|") {
			if got, known := Parse(text); !known || got.Dimension != want.Dimension || math.Abs(got.Size/want.Size-1) > 1e-5 {
				t.Errorf("%q is %+v, want %+v", text, got, want)
			}
		}
	}
	for _, text := range []string{"", "5", "furlong", "N-body", "mpc", "0 pc", "1e999 pc", "km/"} {
		if got, known := Parse(text); known {
			t.Errorf("%q is %+v", text, got)
		}
	}
}

// The constants are those in the two codes' sources, which use older solar masses.
func TestSystemsHaveTheirConstants(t *testing.T) {
	for name, want := range map[string]float64{Gadget: 43007.1, Petar: 0.00449830997959438, "km/s, pc, Msun": 0.00430091727} {
		if got, err := System(name); err != nil || math.Abs(got.G/want-1) > 1e-4 {
			t.Errorf("%s: G = %v (%v), want %v", name, got.G, err, want)
		}
	}
}
