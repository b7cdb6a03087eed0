package tomlkeys

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/internal/files/setting"
)

type part struct {
	Size  float64 `toml:"size"`
	Inner *struct {
		Words []string `toml:"words"`
	} `toml:"inner"`
}

func (p *part) SetDefaults() { p.Size = 7 }

func (p *part) Validate() error {
	if p.Size < 0 {
		return setting.Bad("size", "is negative")
	}
	return nil
}

type embedded struct {
	Count int64 `toml:"count"`
}

type sample struct {
	Top struct {
		embedded
		Name  string      `toml:"name"`
		File  string      `toml:"file" path:"file"`
		Flag  bool        `toml:"flag"`
		Grid  [][]float64 `toml:"grid"`
		Maybe *float64    `toml:"maybe"`
		Parts []part      `toml:"parts"`
	} `toml:"top"`
}

func load(text string, sets ...string) (s sample, err error) {
	d, err := Parse([]byte(text), "c.toml", "/base")
	if err == nil {
		err = d.Set(sets...)
	}
	if err == nil {
		err = d.Bind(&s)
	}
	return s, err
}

func TestBinding(t *testing.T) {
	s, err := load("[top]\ncount = 1e3\nfile = 'a/b.txt'\nmaybe = 2\n[[top.parts]]\n[[top.parts]]\ninner.words = ['x']",
		"top.name=007", "top.flag=true", "top.parts[1].size=.5", "top.grid=[[1, 2.5], []]")
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(s.Top.Count, s.Top.Name, " ", s.Top.File, s.Top.Flag, *s.Top.Maybe, s.Top.Grid, s.Top.Parts[0], s.Top.Parts[1].Size, *s.Top.Parts[1].Inner)
	if want := "1000007 /base/a/b.txttrue 2 [[1 2.5] []] {7 <nil>} 0.5 {[x]}"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTypedPathIsLookedForInTheWorkingFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("here.txt", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	here, _ := filepath.Abs("here.txt")
	for name, want := range map[string]string{"here.txt": here, "there.txt": "/base/there.txt"} {
		if s, err := load("", "top.file="+name); err != nil || s.Top.File != want {
			t.Errorf("%s resolves to %s (%v)", name, s.Top.File, err)
		}
	}
}

func TestErrors(t *testing.T) {
	var manyKeys strings.Builder
	for i := range MaxKeys + 1 {
		fmt.Fprintf(&manyKeys, "k%d = 1\n", i)
	}
	for text, want := range map[string]string{
		"[[top.parts]]\n[[top.parts]]\n[top.parts.inner]\nwrods = []": "line 4: top.parts[1].inner.wrods is unknown; the nearest valid name is top.parts.inner.words",
		"top.parts = [\n{size = 1},\n\n{size = -1}]":                  "line 4: top.parts[1].size is negative",
		"[top.parts]\nsize = -1":                                      "line 2: top.parts.size is negative",
		"top = 1":                                                     "must be a table",
		"'top.name' = 'x'":                                            "is unknown",
		"top.name = 1979-05-27":                                       "must be text",
		"top.flag = 1":                                                "true or false",
		"top.grid = [[1, inf]]":                                       "top.grid[0][1] must be a finite number",
		"[top]\nflag = true\nflag = false":                            "line 3",
		"\ntop.name = plummer":                                        "line 2: ",
		"top.name = king":                                             "put text in quotes",
		"top.name = “king”":                                           "straight quotes",
		"top.maybe =\u00a01":                                          "unexpected character at start of value",
		"top.maybe = 1,5":                                             "decimal point",
		"top.maybe = 1.0D-3":                                          "exponent with e",
		"top.maybe = .5":                                              "digit on each side",
		`top.file = "C:\data\x.txt"`:                                  "single quotes",
		"a = '''['''' # [\nb = " + strings.Repeat("[", 1e6):           "line 2: brackets nest deeper",
		strings.Repeat("a.", 1e5) + "a = 1":                           "key nests deeper",
		manyKeys.String():                                             "more keys than the limit",
	} {
		if _, err := load(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
	for _, set := range []string{"top.name", "=1", "top.name=", "top.parts[1].size=1", "top.parts.size=1", "top.flag.x=1"} {
		if _, err := load("top = {flag = true, parts = [{}]}", set); err == nil || !strings.HasPrefix(err.Error(), "--set "+set) {
			t.Errorf("%s: %v", set, err)
		}
	}
}

func TestEncodeKeepsEveryBit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s sample
		s.Top.Count, s.Top.Name = rapid.Int64().Draw(t, "count"), rapid.String().Draw(t, "name")
		s.Top.Maybe = new(rapid.Float64().Draw(t, "maybe"))
		for _, size := range rapid.SliceOf(rapid.Float64Min(0)).Draw(t, "sizes") {
			s.Top.Parts = append(s.Top.Parts, part{Size: size})
		}
		got, err := load(string(Encode(Copy(&s))))
		if err != nil || !reflect.DeepEqual(got, s) || math.Signbit(*got.Top.Maybe) != math.Signbit(*s.Top.Maybe) {
			t.Fatalf("%v in\n%s", err, Encode(&s))
		}
	})
}

func FuzzDocument(f *testing.F) {
	f.Add("[top]\nname = \"a\\\"[\"\ngrid = [[1], [2]]\n[[top.parts]]\ninner = {words = ['''b''']}", "top.parts[0].size=3")
	f.Add("top.parts = [{size = 1}, {}]", "top={count=1}")
	f.Fuzz(func(t *testing.T, text, set string) {
		s, err := load(text, set)
		if err != nil {
			return
		}
		if again, err := load(string(Encode(&s))); err != nil || string(Encode(&again)) != string(Encode(&s)) {
			t.Errorf("%v in\n%s", err, Encode(&s))
		}
	})
}
