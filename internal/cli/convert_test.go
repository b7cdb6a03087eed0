package cli

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/snapshots"
)

// expectConvert runs firn convert, checks its status and what it prints, and returns the latter.
func expectConvert(t *testing.T, arguments string, status int, want string) string {
	t.Helper()
	var output strings.Builder
	got := Execute(t.Context(), strings.Fields("convert "+arguments), &output, &output)
	if got != status || !strings.Contains(output.String(), want) {
		t.Fatalf("convert %s: status %d and %q, want %d and %q", arguments, got, output.String(), status, want)
	}
	return output.String()
}

func enterFolderWithBinary(t *testing.T) {
	t.Chdir(t.TempDir())
	// Two suns 1 au apart on a circular orbit, each moving at k/√2, and a tracer.
	table := "m x y z vx vy vz id time\n0 9 0 0 0 0 0 5 3\n1 0.5 0 0 0 0.012163720818187 0 6 3\n1 -0.5 0 0 0 -0.012163720818187 0 7 3\n"
	if err := os.WriteFile("in.txt", []byte(table), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestConvertToHenonUnitsAndBack(t *testing.T) {
	enterFolderWithBinary(t)
	expectBinary := func(path, units string, want ...float64) {
		t.Helper()
		s, err := snapshots.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		for k, got := range []float64{s.Particles.Mass[1], s.Particles.Pos[0][1], s.Particles.Vel[1][1], s.Time} {
			if math.Abs(got/want[k]-1) > 1e-9 || s.Units.Name != units {
				t.Errorf("%s: value %d is %v in %s units, want %v", path, k, got, s.Units.Name, want[k])
			}
		}
	}
	// M = 1 and E = -1/4 give a = 1/2, so the unit of length is 2 au and that of time 2/k days.
	printed := expectConvert(t, "in.txt henon.npz --from solar --to henon", 0, "--mass-unit 2 ")
	expectBinary("henon.npz", "henon", 0.5, 0.25, math.Sqrt(0.5), 3*0.01720209895/2)

	scale := printed[strings.Index(printed, "--mass-unit"):strings.Index(printed, "(")]
	expectConvert(t, "henon.npz back.txt --to solar "+scale, 0, "wrote 3 bodies")
	expectBinary("back.txt", "solar", 1, 0.5, 0.012163720818187, 3)
}

func TestConvertSaysWhatItCannotKeep(t *testing.T) {
	enterFolderWithBinary(t)
	expectConvert(t, "in.txt dat.10", 0, "dat.10 does not keep the IDs, the time (3)")
	if printed := expectConvert(t, "in.txt a.npz --from solar", 0, "wrote 3"); strings.Contains(printed, "warning") {
		t.Error(printed)
	}
	expectConvert(t, "a.npz a.csv", 0, "does not keep the units (solar)")
	expectConvert(t, "in.txt b.npz --from astro --to henon", 0, "is the input in astro units?")
}

func TestConvertRefusesBadUsage(t *testing.T) {
	enterFolderWithBinary(t)
	expectConvert(t, "in.txt solar.npz --from solar", 0, "")
	for arguments, want := range map[string]string{
		"in.txt out.fits":                                             "names no format",
		"in.txt ./in.txt":                                             "overwrite the input",
		"absent.txt out.npz":                                          "absent.txt",
		"in.txt out.npz --to astro":                                   "give them with --from",
		"in.txt out.npz --from cgs":                                   `--from: unknown unit system "cgs"`,
		"solar.npz out.npz --from astro":                              "records solar units",
		"in.txt out.npz --from henon --to astro":                      "have no size",
		"in.txt out.npz --from km --to henon":                         "no scale makes it -1/4",
		"in.txt out.npz --mass-unit 1":                                "length-unit",
		"solar.npz out.npz --to astro --mass-unit 1 --length-unit 1":  "apply only",
		"solar.npz out.npz --to henon --mass-unit 1 --length-unit -1": "above 0",
	} {
		expectConvert(t, arguments, exitBadInput, want)
	}
	if _, err := os.Stat("out.npz"); err == nil {
		t.Error("a refused conversion wrote its output")
	}
}

func TestConvertNamesColumnsAndUnits(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("in.txt", []byte("a 2 0 0 500 0 0 3 0.004\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	expectConvert(t, "in.txt out.npz", exitBadInput, "--columns")
	expectConvert(t, "in.txt out.npz --columns x,y,z", exitBadInput, `no column "mass"`)
	expectConvert(t, "in.txt out.npz --from Msun,kpc", exitBadInput, "a mass, a length and a velocity")
	for _, flags := range []string{
		"--columns -,x,y,z,vx,vy,vz,m,radius --from Msun,kpc,m/s --to astro",
		"--columns -,x[kpc],y,z,vx_m_per_s,vy,vz,m,radius[kpc] --from astro",
	} {
		expectConvert(t, "in.txt out.npz "+flags, 0, "wrote 1")
		s, err := snapshots.Read("out.npz")
		if err != nil {
			t.Fatal(err)
		}
		p := s.Particles
		for k, ratio := range []float64{p.Mass[0] / 3, p.Pos[0][0] / 2000, p.Vel[0][0] / 0.5, s.Extra[0].Data[0] / 4} {
			if math.Abs(ratio-1) > 1e-15 || s.Units.Name != "astro" {
				t.Errorf("%s: value %d is %v times the right one, in %s units", flags, k, ratio, s.Units.Name)
			}
		}
	}
}
