package config

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
)

var update = flag.Bool("update", false, "rewrite the reference in docs/configuration.md")

const (
	referencePath   = "../../../docs/configuration.md"
	referenceMarker = "<!-- The rest is written from the code by: go generate ./internal/run/config -->\n"
)

func TestReference(t *testing.T) {
	page, err := os.ReadFile(referencePath)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(string(page), referenceMarker)
	want := introduction + referenceMarker + reference(t)
	if *update {
		if err := os.WriteFile(referencePath, []byte(want), 0o666); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("docs/configuration.md is out of date; run: go generate ./internal/run/config")
	}
}

// section is one table of keys, and the methods that have exactly those.
type section struct {
	name, heading, text string
	methods             []string
}

func reference(t *testing.T) string {
	out := "\n## Keys of every run\n"
	for _, s := range sections(t, new(DefaultTables())) {
		out += fmt.Sprintf("\n### %s\n%s", s.heading, s.text)
	}
	var own []section
	for _, m := range Methods() {
		for _, s := range sections(t, m.Options()) {
			i := slices.IndexFunc(own, func(o section) bool { return o.name == s.name && o.text == s.text })
			if i < 0 {
				i, own = len(own), append(own, s)
			}
			own[i].methods = append(own[i].methods, m.Name)
		}
	}
	out += "\n## Keys of each method\n"
	for _, integrator := range []bool{true, false} {
		for _, s := range own {
			if (s.name == "integrator") == integrator {
				out += fmt.Sprintf("\n### %s for %s\n%s", s.heading, strings.Join(s.methods, ", "), s.text)
			}
		}
	}
	return out
}

func sections(t *testing.T, target any) (all []section) {
	keys := tomlkeys.Describe(target)
	for _, table := range slices.DeleteFunc(slices.Clone(keys), func(k tomlkeys.Key) bool { return !k.IsTable() }) {
		s := section{name: table.Name, heading: "`[" + table.Name + "]`"}
		if table.Value.Kind() == reflect.Slice {
			s.heading = "`[[" + table.Name + "]]`"
		}
		if doc := table.Tag.Get("doc"); doc != "" {
			s.text = "\n" + sentence(doc, "") + "\n"
		}
		rows := ""
		for _, key := range keys {
			if name, ok := strings.CutPrefix(key.Name, table.Name+"."); ok && !strings.Contains(name, ".") && !key.IsTable() {
				rows += row(t, name, key)
			}
		}
		if same := slices.IndexFunc(all, func(o section) bool { return strings.HasSuffix(o.text, "|---|\n"+rows) }); same >= 0 {
			s.text += "\nIts keys are those of " + all[same].heading + ".\n"
		} else if rows != "" {
			s.text += "\n| Key | Unit | Default | Meaning |\n|---|---|---|---|\n" + rows
		}
		if s.text != "" {
			all = append(all, s)
		}
	}
	return all
}

func row(t *testing.T, name string, key tomlkeys.Key) string {
	meaning := key.Tag.Get("doc")
	if meaning == "" {
		t.Errorf("%s has no doc tag", key.Name)
	}
	meaning = sentence(meaning, key.Tag.Get("choices"))
	if choices := key.Tag.Get("choices"); choices != "" {
		meaning += " One of `" + strings.ReplaceAll(choices, ",", "`, `") + "`."
	}
	initial := "none"
	if value := tomlkeys.Format(key.Value); key.Tag.Get("required") == "true" {
		initial = "required"
	} else if value != "" && value != `""` {
		initial = "`" + value + "`"
	}
	return fmt.Sprintf("| `%s` | %s | %s | %s |\n", name, key.Tag.Get("unit"),
		cmp.Or(key.Tag.Get("default"), initial), strings.NewReplacer("|", `\|`, "*", `\*`).Replace(meaning))
}

// sentence capitalises a doc tag, unless it opens with a value, and ends it with a full stop.
func sentence(doc, choices string) string {
	first, rest, _ := strings.Cut(doc, " ")
	isWord := first != "" && strings.Trim(first, "abcdefghijklmnopqrstuvwxyz") == ""
	if isWord && !strings.HasPrefix(rest, "or ") && !slices.Contains(strings.Split(choices, ","), first) {
		doc = strings.ToUpper(doc[:1]) + doc[1:]
	}
	return strings.TrimSuffix(doc, ".") + "."
}
