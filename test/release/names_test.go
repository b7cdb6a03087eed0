package release

import (
	"flag"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/configs"
	"github.com/firn-nbody/firn/internal/cli"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
)

var record = flag.Bool("record", false, "add new names and new runs to testdata")

const (
	namesFile     = "testdata/names.txt"
	recordCommand = "go test ./test/release -record"
)

func TestNoPromisedNameIsLost(t *testing.T) {
	checkPromises(t, namesFile, slices.Concat(exportedNames(t), commandNames(t), keyNames(), summaryNames()))
}

// checkPromises compares the lines of a file with those that hold at present.
func checkPromises(t *testing.T, path string, present []string) {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, name := range promised {
		if !slices.Contains(present, name) && !strings.HasPrefix(name, "retired ") {
			t.Errorf("programs may rely on this, but it is gone or changed: %s", name)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, present))))
	if *record {
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, name := range all {
		if !slices.Contains(promised, name) {
			t.Errorf("if this is meant to stay for ever, run %q: %s", recordCommand, name)
		}
	}
}

func firn(t *testing.T, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if status := cli.Execute(t.Context(), args, &stdout, &stderr); status != 0 {
		t.Fatalf("firn %v: exit status %d\n%s", args, status, &stderr)
	}
	return stdout.String()
}

// commandNames asks for the commands and their flags as a shell does.
func commandNames(t *testing.T) (lines []string) {
	completions := func(args ...string) []string {
		words := strings.Fields(firn(t, append([]string{"__completeNoDesc"}, args...)...))
		return words[:len(words)-1] // the last is a directive to the shell
	}
	for _, command := range completions("") {
		lines = append(lines, "command "+command)
		for _, name := range completions(command, "-") {
			lines = append(lines, "flag "+command+" "+name)
		}
	}
	for _, name := range configs.Names() {
		lines = append(lines, "example "+name)
	}
	return lines
}

func keyNames() (lines []string) {
	add := func(owner string, tables any) {
		for _, key := range tomlkeys.Describe(tables) {
			if key.IsTable() {
				continue
			}
			lines = append(lines, "key "+owner+key.Name)
			for choice := range strings.FieldsFuncSeq(key.Tag.Get("choices"), func(r rune) bool { return r == ',' }) {
				lines = append(lines, "key "+owner+key.Name+" = "+choice)
			}
		}
	}
	add("", new(config.DefaultTables()))
	for _, m := range config.Methods() {
		lines = append(lines, "method "+m.Name)
		add("for "+m.Name+" ", m.Options())
		for _, scheme := range m.Schemes {
			lines = append(lines, "scheme "+m.Name+" "+scheme.Name)
		}
	}
	return lines
}

func summaryNames() (lines []string) {
	for field := range reflect.TypeFor[run.Summary]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			lines = append(lines, "summary "+name)
		}
	}
	return lines
}
