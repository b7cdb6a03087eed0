package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/firn-nbody/firn/configs"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

const minimal = "[ic]\nmodel = 'plummer'\nn = 8\n[time]\nend = 1\n"

func bindText(text string, sets ...string) (*Config, error) {
	document, err := tomlkeys.Parse([]byte(text), "c.toml", ".")
	if err != nil {
		return nil, err
	}
	return Bind(document, sets...)
}

func TestErrorsNameTheKeyAndItsPlace(t *testing.T) {
	const bodies = "time.end = 1\n[[ic.bodies]]\nmass = 1\n[[ic.bodies]]\nmass = 1\n"
	for _, c := range []struct{ text, set, want string }{
		{minimal + "[gravity]\nsoftning = 1", "", "c.toml, line 7: gravity.softning is unknown; the nearest valid name is gravity.softening"},
		{minimal + "[gravty]\nsoftening = 1", "", "line 6: gravty is unknown; the nearest valid name is gravity"},
		{minimal + "softening = 1", "", "line 6: time.softening is unknown; the nearest valid name is gravity.softening"},
		{minimal + "[units]\ng = 1", "", "nearest valid name is units.G"},
		{minimal, "tme.end=2", "--set tme.end=2: tme.end is unknown; the nearest valid name is time.end"},
		{minimal + "[integrator]\nmethod = 'leapfrog'\neta = 1", "", "line 8: integrator.eta would be ignored by method leapfrog"},
		{minimal + "[integrator]\nmethod = 'frsot'", "", `line 7: integrator.method cannot be "frsot"; the nearest valid name is "frost"`},
		{minimal + "[integrator]\nmethod = 'fsi'", "gravity.precision=mixed", "gravity.precision is not supported"},
		{minimal + "[batch]", "", "for the command firn batch"},
		{"[ic]\nmodel = 'plummer'\nn = 8", "", "c.toml: time.end is required"},
		{"time.end = 1", "", "ic is required"},
		{minimal, "time.end=nan", "time.end must be a finite number"},
		{minimal, "time.end=soon", `time.end must be a finite number, not the text "soon"`},
		{minimal, "ic.n=1.5", "ic.n must be a whole number"},
		{minimal, "ic.model=plumer", `nearest valid name is "plummer"`},
		{minimal, "ic.path=a.txt ic.model=plummer", `ic.path has no effect with model = "plummer"`},
		{minimal, "ic.model=file", `line 3: ic.n has no effect with model = "file"`},
		{minimal, "gravity.softening=-1", "gravity.softening must be"},
		{minimal, "output.snapshot_every=0", "output.snapshot_every must be"},
		{minimal, "time.wall_limit=12:00", "time.wall_limit must be"},
		{bodies + "[[ic.bodies]]\nname = 'c'\nmass = -1", "", "line 8: ic.bodies[2].mass must be"},
		{bodies + "[[ic.bodies]]\npos = [1, 2, 3]", "", "line 6: ic.bodies[2].mass is required"},
		{bodies + "pos = [1, 2]", "", "line 6: ic.bodies[1].pos must be an array of 3"},
		{bodies + "e = 0.5", "", "line 4: ic.bodies[1] needs exactly one of a, period and q"},
		{bodies + "a = 1\ne = 2", "", "line 6: ic.bodies[1].a must be"},
		{bodies + "a = 1\nvel = [0, 1, 0]", "", "both pos or vel and orbital elements"},
		{bodies + "radius = 1", "", "line 6: ic.bodies[1].radius has no effect"},
	} {
		if _, err := bindText(c.text, strings.Fields(c.set)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got  %v\nwant %s", err, c.want)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	text := configs.Text("plummer")
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	var want string
	for _, saved := range []string{text, "\ufeff" + text, strings.ReplaceAll(text, "\n", "\r\n"), string(wide), strings.ReplaceAll(text, " = ", "\t=\t")} {
		path := filepath.Join(t.TempDir(), "c.toml")
		if err := os.WriteFile(path, []byte(saved), 0o666); err != nil {
			t.Fatal(err)
		}
		cfg, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		if got := string(cfg.Encode()); want == "" {
			want = got
		} else if got != want {
			t.Errorf("%.10q reads as\n%s", saved, got)
		}
	}
}

func TestAssignedFileReplacesTheModel(t *testing.T) {
	for _, sets := range []string{"ic.path=a.txt", "ic.model=file ic.path=a.txt"} {
		if cfg, err := bindText(minimal, strings.Fields(sets)...); err != nil || cfg.IC.Model != FileModel {
			t.Errorf("%s: %v", sets, err)
		}
	}
}

func TestWallLimits(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Second, "0.1": 100 * time.Millisecond, "0": 0, "1h30m": 90 * time.Minute,
		"01:30:00": 90 * time.Minute, "2-00:00:01": 48*time.Hour + time.Second,
	} {
		if cfg, err := bindText(minimal, "time.wall_limit="+text); err != nil || time.Duration(cfg.Time.WallLimit) != want {
			t.Errorf("%s: %v", text, err)
		}
	}
}

// Whatever is accepted must be written back as a document that means the same,
// because that is all that a checkpoint keeps.
func FuzzConfig(f *testing.F) {
	for _, name := range configs.Names() {
		f.Add(configs.Text(name), "time.end=2")
	}
	f.Add("ic.bodies = [{mass = 1}, {mass = 0, a = 1}]\ntime.end = 1", "ic.bodies[1].e=.5")
	f.Add(minimal, "time.wall_limit=1-00:00:00")
	f.Fuzz(func(t *testing.T, text, set string) {
		cfg, err := bindText(text, set)
		if err != nil {
			return
		}
		again, err := bindText(string(cfg.Encode()))
		if err != nil {
			t.Fatalf("%v in\n%s", err, cfg.Encode())
		}
		if !reflect.DeepEqual(cfg.Values(), again.Values()) {
			t.Errorf("%v changed", Differences(cfg.Values(), again.Values()))
		}
	})
}
