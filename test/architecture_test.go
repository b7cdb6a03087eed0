package test

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

// layer is a row of the table in docs/architecture.md.
type layer struct {
	name     string
	packages string // without internal/; a subpackage goes with its parent unless it is listed
	imports  string // the other layers that it may import
}

func layers() []layer {
	const base = "mathematics files contracts "
	const runs = base + "hardware methods physics models "
	return []layer{
		{"mathematics", "nbody kepler ode maths", ""},
		{"files", "snapshots configs files", "mathematics"},
		{"contracts", "contracts", "mathematics files"},
		{"hardware", "kernels cpu gpu hardware", base},
		{"methods", "integrators solvers", base},
		{"physics", "physics ic/internal", base},
		{"models", "ic", base + "hardware physics"},
		{"runs", "run", runs},
		{"tools", "sim transit ode/solve", runs + "runs"},
		{"command", ". cli", runs + "runs tools"},
		{"tests", "test testsupport", runs + "runs tools command"},
	}
}

func layerOf(dir string) (layer, bool) {
	for name := strings.TrimPrefix(dir, "internal/"); ; {
		for _, l := range layers() {
			if slices.Contains(strings.Fields(l.packages), name) {
				return l, true
			}
		}
		if name = path.Dir(name); name == "." {
			return layer{}, false
		}
	}
}

// source is the Go files of one folder, whatever their build tags.
type source struct{ code, tests []*ast.File }

func parseTree(t *testing.T) map[string]source {
	t.Helper()
	root, tree := os.DirFS(".."), map[string]source{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata") {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path.Join("..", name), nil, parser.ParseComments|parser.SkipObjectResolution)
		s := tree[path.Dir(name)]
		if strings.HasSuffix(name, "_test.go") {
			s.tests = append(s.tests, file)
		} else {
			s.code = append(s.code, file)
		}
		tree[path.Dir(name)] = s
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func TestImportsRunOneWay(t *testing.T) {
	for dir, s := range parseTree(t) {
		own, known := layerOf(dir)
		if !known {
			t.Errorf("%s belongs to no layer; add it here and to docs/architecture.md", dir)
			continue
		}
		for _, file := range s.code {
			for _, spec := range file.Imports {
				imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/firn-nbody/firn/")
				other, _ := layerOf(imported)
				if ours && other != own && !slices.Contains(strings.Fields(own.imports), other.name) {
					t.Errorf("%s, of the layer %s, imports %s, of the layer %s", dir, own.name, imported, other.name)
				}
			}
		}
	}
}

func TestPackagesAreDocumented(t *testing.T) {
	for dir, s := range parseTree(t) {
		if len(s.code) > 0 && !slices.ContainsFunc(s.code, func(f *ast.File) bool { return f.Doc.Text() != "" }) {
			t.Errorf("%s has no doc comment", dir)
		}
		top, _, _ := strings.Cut(dir, "/")
		public := !slices.Contains([]string{".", "internal", "test"}, top) && !strings.Contains(dir, "/internal/")
		if public && !slices.ContainsFunc(doc.Examples(s.tests...), func(e *doc.Example) bool { return e.Output != "" }) {
			t.Errorf("the public package %s has no example with an output", dir)
		}
	}
}
