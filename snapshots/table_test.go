package snapshots

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
)

const twoRows = "0.5 1 2 3 4 5 6\n0 -1 -2 -3 -4 -5 -6\n"

func padded(extra string) string { return strings.ReplaceAll(twoRows, "\n", extra+"\n") }

// tableCase is the two particles of twoRows in another layout.
type tableCase struct{ name, text, ids, warning string }

func tableCases() []tableCase {
	const mcluster = "#Mass_[Msun]\tx_[pc]\t\t\ty_[pc]\t\t\tz_[pc]\t\t\tvx_[km/s]\t\tvy_[km/s]\t\tvz_[km/s]"
	const evolution = "\tMass_(t=0)_[Msun]\tkw\tepoch1\tspin\tr\tlum\tepoch\tZ\tM_V\tV\tB-V\tTeff\tdV\td(B-V)\n"
	return []tableCase{
		{"bare", twoRows, "[0 1]", ""},
		{"with IDs", "0.5 1 2 3 4 5 6 9\n0 -1 -2 -3 -4 -5 -6 3.000e+00\n", "[9 3]", ""},
		{"McLuster", mcluster + "\n" + twoRows, "[0 1]", ""},
		{"McLuster evolved", mcluster + evolution + padded(strings.Repeat("\tnan", 14)), "[0 1]", "8 to 21"},
		{"McLuster evolved, bare", padded(strings.Repeat(" 1", 14)), "[0 1]", "8 to 21"},
		{"Fortran", "5.0D-1, 1,2,3  4 5 6\n0.0d0 -1 -2 -3, -4, -5, -6.\n", "[0 1]", ""},
		{"prose", "# the columns are m x y z vx vy vz in our units\n# time = 5\n" + twoRows, "[0 1]", ""},
		{"commented out", twoRows + "#1 1 1 1 1 1 1\n", "[0 1]", "the first is on line 3"},
		{"title", "Cluster 47 Tuc, run 2 of 3\n" + twoRows, "[0 1]", "line 1 was skipped"},
		{"title and header", "A cluster that we made last year\nm x y z vx vy vz\n" + twoRows, "[0 1]", "line 1 was skipped"},
		{"any order", "ID,VZ,Vy,v_x,Z (pc),Y [pc],x_pc,Mass/Msun\n4,6,5,4,3,2,1,0.5\n5,-6,-5,-4,-3,-2,-1,0\n", "[4 5]", "only some of its units"},
		{"commented order", "# x y z vx vy vz m\n1 2 3 4 5 6 0.5\n-1 -2 -3 -4 -5 -6 0\n", "[0 1]", ""},
		{"stale comment", "x y z vx vy vz m\n# m x y z vx vy vz\n1 2 3 4 5 6 0.5\n-1 -2 -3 -4 -5 -6 0\n", "[0 1]", ""},
		{"pandas", ",m,x,y,z,vx,vy,vz\n0,0.5,1,2,3,4,5,6\n1,0,-1,-2,-3,-4,-5,-6\n", "[0 1]", ""},
		{"pandas twice", "Unnamed: 0,m,x,y,z,vx,vy,vz\n0,0.5,1,2,3,4,5,6\n1,0,-1,-2,-3,-4,-5,-6\n", "[0 1]", ""},
		{"index between blanks", " m x y z vx vy vz\n0 0.5 1 2 3 4 5 6\n1 0 -1 -2 -3 -4 -5 -6\n", "[0 1]", "as an index"},
		{"R", "\"m\" \"x\" \"y\" \"z\" \"vx\" \"vy\" \"vz\"\n\"1\" 0.5 1 2 3 4 5 6.0\n\"2\" 0 -1 -2 -3 -4 -5 -6\n", "[0 1]", "as an index"},
		{"column numbers", "0 1 2 3 4 5 6\n" + twoRows, "[0 1]", "header of column numbers"},
		{"column numbers from 1", "1;2;3;4;5;6;7\n" + strings.ReplaceAll(twoRows, " ", ";"), "[0 1]", "header of column numbers"},
		{"column numbers moved", "7 0 1 2 4 5 6\n" + twoRows, "[0 1]", "header of column numbers"},
		{"column numbers and IDs", "0 1 2 3 4 5 6 7\n0.5 1 2 3 4 5 6 9\n0 -1 -2 -3 -4 -5 -6 3\n", "[9 3]", "header of column numbers"},
		{"column numbers and index", ",0,1,2,3,4,5,6\n0,0.5,1,2,3,4,5,6\n1,0,-1,-2,-3,-4,-5,-6\n", "[0 1]", "as an index"},
		{"column numbers and two indices", ",Unnamed: 0,0,1,2,3,4,5,6\n0,0,0.5,1,2,3,4,5,6\n1,1,0,-1,-2,-3,-4,-5,-6\n", "[0 1]", "as an index"},
		{"U V W", "X Y Z U V W Mass\n1 2 3 4 5 6 0.5\n-1 -2 -3 -4 -5 -6 0\n", "[0 1]", ""},
		{"U and V as magnitudes", "m x y z vx vy vz U V W stellar_mass\n" + padded(" 9 9 9 9"), "[0 1]", ""},
		{"long names", "Stellar mass,X Position,Y Position,Z Position,X Velocity,Y Velocity,Z Velocity\n" + strings.ReplaceAll(twoRows, " ", ","), "[0 1]", ""},
		{"ph4", "0000\n000002\n0.0E+00\n000007 0.5 1 2 3 4 5 6\n000008 0 -1 -2 -3 -4 -5 -6\n", "[7 8]", ""},
		{"a count", "2\n" + twoRows, "[0 1]", ""},
		{"IDs of -1", padded(" -1"), "[0 1]", "numbered from 0"},
		{"long numbers", "m x y z vx vy vz source\n" + padded(" 4295806720123456789"), "[0 1]", "not read: source"},
		{"units in prose", "# positions in kpc\n" + twoRows, "[0 1]", "speaks of units"},
		{"names and notes", "name;m;x;y;z;vx;vy;vz;note\nAlpha Cen;0,5;1;2;3;4;5;6;\nb;0;-1;-2;-3;-4;-5;-6;probe, lost\n", "[0 1]", "name, note"},
		{"tabs and gaps", "note\tm\tx\ty\tz\tvx\tvy\tvz\n\t0.5\t1\t2\t3\t4\t5\t6\na b\t0\t-1\t-2\t-3\t-4\t-5\t-6\n", "[0 1]", "note"},
	}
}

func TestTableLayouts(t *testing.T) {
	for _, c := range tableCases() {
		s, err := readTable(iotest.OneByteReader(strings.NewReader(c.text)), c.name, ReadOptions{})
		if err != nil {
			t.Error(err)
			continue
		}
		want := "{" + c.ids + " [0.5 0] [[1 -1] [2 -2] [3 -3]] [[4 -4] [5 -5] [6 -6]]} 0"
		if got := fmt.Sprint(*s.Particles, s.Time); got != want {
			t.Errorf("%s: got %s", c.name, got)
		}
		if warnings := strings.Join(s.Warnings, "\n"); !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: got the warnings %q", c.name, warnings)
		}
	}
}

func petar(header string, inserted, external int) string {
	return header + "\n1 1 2 3 4 5 6 0" + strings.Repeat(" 0", inserted) + " 0.1 42" + strings.Repeat(" 0", 10+external) + "\n"
}

func TestPetarBuilds(t *testing.T) {
	for _, inserted := range []int{0, 4, 14} {
		for external, c := range [][2]string{
			{"3 1 2.5", "{[42] [1] [[1] [2] [3]] [[4] [5] [6]]} 2.5"},
			{"3 1 2.5 10 20 30 40 50 60", "{[42] [1] [[11] [22] [33]] [[44] [55] [66]]} 2.5"},
		} {
			s, err := readTable(strings.NewReader(petar(c[0], inserted, external)), "t", ReadOptions{})
			must(t, err)
			if got := fmt.Sprint(*s.Particles, s.Time); got != c[1] {
				t.Errorf("got %s, want %s", got, c[1])
			}
		}
	}
}

func faultyTables() map[string]string {
	const header = "m,x,y,z,vx,vy,vz"
	return map[string]string{
		"# nothing\n":                        "t: the file holds no particles",
		twoRows + "1 2 3":                    "t:3: expected 7 columns, as on line 1, but found 3",
		"1 2 3\n" + twoRows:                  "t:1: expected m x y z",
		"3\n" + twoRows:                      "t:1: this line announces 3",
		"2.5\n" + twoRows:                    "t:1: expected 7 or 8 columns",
		"0\n3\n0\n1 1 0 0 0 0 0 0\n":         "t:2: this line announces 3",
		"0\n100000001\n0\n1 1 0 0 0 0 0 0\n": "more than the limit",
		"7 0.5 1 2 3 4 5 6.5\n":              "--columns",
		"m x y z vx vy vz\n1 2 3 4 5 6 7 8.5\n1 2 3 4 5 6 7 9.5\n": "t:3: column 1 has no name, and is no index",
		"m x[deg] y z vx vy vz\n" + twoRows:                        `t:1: "deg" is not a unit of x`,
		"m[log(Msun)] x y z vx vy vz\n" + twoRows:                  "is not a unit of mass",
		"1 2 3 4 5 6\n":                                                "but found 6",
		"1 2 3 4 5 6 7o\n" + twoRows:                                   `t:1: column 7: "7o" is not a number`,
		"1 NA NA NA NA NA NA\n" + twoRows:                              `t:1: column 2: "NA"`,
		"1.0-2.0-3.0-4.0-5.0-6.0-7\n" + twoRows:                        "t:1: expected 7 or 8 columns",
		twoRows + "-1 0 0 0 0 0 0\n":                                   "t:3: the mass -1 is negative",
		twoRows + "1 NaN 0 0 0 0 0\n":                                  "t:3: column 2",
		padded(" 0.5"):                                                 "not a whole number (this column is the ID)",
		padded(" 1e17"):                                                "too large to be exact",
		"\n" + padded(" 4\n#"):                                         "t:4: the ID 4 in column 8 is already on line 2",
		"a b c d e f g\n" + twoRows:                                    "t:1: this looks like a header",
		"Xc Yc Zc U V W Mstars\n" + twoRows:                            "t:1: this looks like a header",
		"# x y z a b c m\n" + twoRows:                                  `t:1: there is no column "vx"`,
		"# first x y z vx vy vz, then m\n" + twoRows:                   "t:1: ",
		header + ",Mass\n1,2,3,4,5,6,7,8\n":                            `("Mass") both give mass`,
		header + "\n1,2,3,4,5,6,7,8\n":                                 "t:2: expected 7 columns",
		header + "\n1,,3,4,5,6,7\n":                                    "t:2: column 2: the value is missing",
		header + "\n0,5,1,5,2,5,3,5,4,5,5,5,6,5\n":                     "but found 14",
		"m x y z vx vy vz age\n1 2 3 4 5 6 7\n":                        "t:2: expected 8 columns",
		header + ",time\n1,2,3,4,5,6,7,0\n1,2,3,4,5,6,7,1\n":           "t:3: the time is 1",
		petar("0 1 0 0 0 0 0 0 0", 3, 1):                               "21, 25 or 35 columns, not 24",
		petar("0 2 0.0", 0, 0):                                         "t:1: this line announces 2 particles, but the file holds 1",
		petar("0 100000001 0.0", 0, 0):                                 "t:1: 100000001 particles are more than the limit",
		"# Firn snapshot\n# n = 3\n" + twoRows:                         "t:2: this line announces 3",
		"# Firn snapshot\n" + twoRows + "# Firn snapshot\n":            "t:4: a second snapshot",
		"# Firn snapshot\n" + twoRows + "# array = a (2,)\n":           `array "a" has 0 values`,
		"# Firn snapshot\n# n = 2\n" + strings.TrimSpace(twoRows)[:20]: "t:4: expected 7 columns",
	}
}

func TestTableFaultsNameLineAndCause(t *testing.T) {
	for text, want := range faultyTables() {
		_, err := readTable(strings.NewReader(text), "t", ReadOptions{})
		expectError(t, err, want)
	}
}

func TestRowsCrossBlocks(t *testing.T) {
	var text bytes.Buffer
	const n = 2*blockRows + 1
	for i := range n {
		fmt.Fprintln(&text, 1, 0, 0, 0, 0, 0, i)
	}
	s, err := readTable(&text, "t", ReadOptions{})
	must(t, err)
	for i := range n {
		if s.Particles.ID[i] != int64(i) || s.Particles.Vel[2][i] != float64(i) {
			t.Fatalf("row %d is misplaced", i)
		}
	}
}
