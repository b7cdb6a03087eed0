// Command asmgen writes Firn's vector assembly. It is a module of its own, so
// that avo is no dependency of the product. Run it with `make generate`.
//
// Each file of this package holds the formulas of one group of kernels, and each
// exported method of files writes one assembly file and its Go declarations.
package main

import (
	"log"
	"os"
	"path/filepath"
	"reflect"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

type files struct{}

func main() {
	for _, method := range reflect.ValueOf(files{}).Methods() {
		method.Call(nil)
	}
}

// instructionSets lists the double-precision targets.
func instructionSets() []simd.Target { return []simd.Target{{Wide: false}, {Wide: true}} }

// write generates stem_amd64.s and stem_amd64.go in a folder of the main module.
func write(folder, stem string, define func(ctx *build.Context)) {
	ctx := build.NewContext()
	define(ctx)
	file, err := ctx.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		log.Fatalf("%s: %v", stem, err)
	}
	config := printer.Config{Name: "asmgen", Pkg: filepath.Base(folder)}
	for suffix, format := range map[string]printer.Builder{"_amd64.s": printer.NewGoAsm, "_amd64.go": printer.NewStubs} {
		text, err := format(config).Print(file)
		if err == nil {
			err = os.WriteFile(filepath.Join("../../..", folder, stem+suffix), text, 0o644)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
