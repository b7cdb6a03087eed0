package snapshots

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/nbody"
)

func system(name string) nbody.Units {
	units, _ := nbody.UnitsNamed(name)
	return units
}

const (
	galacticRow = "2 0.001 0.002 0.003 4000 5000 6000.5\n"
)

func statedHeaders() map[string]string {
	const names = "m x y z vx vy vz\n"
	ecsv, block := "# %ECSV 1.0\n# ---\n# datatype:\n", "# %ECSV 1.0\n# ---\n# datatype:\n"
	for j, name := range strings.Fields(names) {
		text := []string{"solMass", "kpc", "m / s"}[(j+2)/3]
		ecsv += fmt.Sprintf("# - {name: %s, unit: %s, datatype: float64, description: 'a, b'}\n", name, text)
		block += fmt.Sprintf("# - name: %s\n#   unit: %s\n#   datatype: float64\n", name, text)
	}
	return map[string]string{
		"brackets":      "m [Msun] x [kpc] y [kpc] z [kpc] vx [m s-1] vy (m/s) vz [m / s]\n",
		"wide brackets": "m（Msun） x（kpc） y z vx（m/s） vy vz\n",
		"comment":       "# m/Msun x/kpc y/kpc z/kpc vx/(m/s) vy/(m/s) vz/(m/s)\n",
		"suffixes":      "mass_msun x_kpc y_kpc z_kpc vx_m_s vy_mps vz_m_per_s\n",
		"once for all":  "m[Msun] x y z[kpc] vx vy vz[m/s]\n",
		"row":           names + "Msun kpc kpc kpc m/s m/s m/s\n",
		"row comment":   "# " + names + "# [Msun] [kpc] [kpc] [kpc] [m/s] [m/s] [m/s]\n",
		"IPAC":          "|m|x|y|z|vx|vy|vz|\n|double|double|double|double|double|double|double|\n|solMass|kpc|kpc|kpc|m / s|m / s|m / s|\n",
		"list":          "# Units: kpc, m/s, Msun\n",
		"ECSV":          ecsv + "# schema: astropy-2.0\n" + names,
		"ECSV blocks":   block + names,
	}
}

func TestStatedUnitsAreConverted(t *testing.T) {
	for name, header := range statedHeaders() {
		for _, options := range []ReadOptions{{}, {Units: system("astro")}, {Columns: strings.Fields("m x y z vx vy vz")}} {
			s, err := readTable(strings.NewReader(header+galacticRow), name, options)
			must(t, err)
			if got := fmt.Sprintf("%.9v", s.Particles.Mass) + fmt.Sprintf("%.9v %.9v", s.Particles.Pos, s.Particles.Vel); got != "[2][[1] [2] [3]] [[4] [5] [6.0005]]" ||
				s.Units != system("astro") || !strings.Contains(fmt.Sprint(s.Warnings), "were converted") {
				t.Errorf("%s with %v: got %s in %q units, and %q", name, options.Columns, got, s.Units.Name, s.Warnings)
			}
		}
		s, err := readTable(strings.NewReader(header+galacticRow), name, ReadOptions{Units: system("solar")})
		must(t, err)
		if x := s.Particles.Pos[0][0]; math.Abs(x/(648000/math.Pi)-1) > 1e-14 {
			t.Errorf("%s: 1 pc became %v au", name, x)
		}
		s, err = readTable(strings.NewReader(header+galacticRow), name, ReadOptions{Units: system("henon")})
		must(t, err)
		if s.Particles.Pos[0][0] != 0.001 || s.Units.Name != "" || !strings.Contains(fmt.Sprint(s.Warnings), "AS THEY ARE") {
			t.Errorf("%s in Hénon units: x = %v, with %q", name, s.Particles.Pos[0][0], s.Warnings)
		}
	}
}

func TestMcLustersUnitsAreNotBelieved(t *testing.T) {
	const header = "#Mass_[Msun]\tx_[pc]\t\ty_[pc]\t\tz_[pc]\t\tvx_[km/s]\tvy_[km/s]\tvz_[km/s]\n"
	for _, options := range []ReadOptions{{Units: system("solar")}, {Columns: strings.Fields("m x y z vx vy vz")}} {
		s, err := readTable(strings.NewReader(header+galacticRow), "t", options)
		must(t, err)
		if s.Particles.Pos[0][0] != 0.001 || s.Units.Name != "" || s.Warnings != nil {
			t.Errorf("x = %v in %q units, with %q", s.Particles.Pos[0][0], s.Units.Name, s.Warnings)
		}
	}
}

func TestRadiiAndTimesWithUnits(t *testing.T) {
	const header, row = "m[Msun],x[au],y,z,vx[km/s],vy,vz,time [yr],", "\n1,0,0,0,0,0,0,2,1,5\n"
	for labels, want := range map[string]string{
		"radius [Rsun],age [Myr]":  "[{radius [1] [0.00465]}]",
		"radius_km,b":              "[{radius [1] [6.685e-09]} {b [1] [5]}]",
		"radius [Rsun],luminosity": "[{collision_radius [1] [0.00465]} {luminosity [1] [5]}]",
		"radius [arcsec],b":        "[{b [1] [5]}]",
	} {
		s, err := readTable(strings.NewReader(header+labels+row), "t", ReadOptions{})
		must(t, err)
		var arrays []string
		for _, a := range s.Extra {
			arrays = append(arrays, fmt.Sprintf("{%s %v %.4g}", a.Name, a.Shape, a.Data))
		}
		if got := fmt.Sprint(arrays); got != want || s.Time != 730.5 {
			t.Errorf("%s: got %s at day %v", labels, got, s.Time)
		}
	}
}

func TestUnlikelyOrdersAreDoubted(t *testing.T) {
	for want, format := range map[string]string{"counts the rows": "%[1]d %[2]v %[2]v %[2]v %[2]v %[2]v %[2]v\n", "like a mass": "8%[1]d0.5 %[2]v %[2]v %[2]v %[2]v %[2]v 0.1\n"} {
		var text strings.Builder
		for i := range 20 {
			fmt.Fprintf(&text, format, i, math.Sin(float64(i)))
		}
		s, err := readTable(strings.NewReader(text.String()), "t", ReadOptions{})
		must(t, err)
		if !strings.Contains(fmt.Sprint(s.Warnings), want) {
			t.Errorf("got %q, want %q", s.Warnings, want)
		}
	}
}
