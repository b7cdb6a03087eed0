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
	"github.com/mmcloughlin/avo/ir"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"

	"github.com/firn-nbody/firn/kernels/internal/asmgen/neon"
	"github.com/firn-nbody/firn/kernels/internal/asmgen/simd"
)

type files struct{}

func main() {
	for _, method := range reflect.ValueOf(files{}).Methods() {
		method.Call(nil)
	}
}

// instructionSets lists the double-precision targets on amd64.
func instructionSets() []simd.Target { return []simd.Target{{Wide: false}, {Wide: true}} }

// write generates stem_amd64.s and stem_amd64.go in a folder of the main module.
func write(folder, stem string, define func(ctx *build.Context)) {
	file := compile(stem, define)
	save(folder, stem+"_amd64", file, printed(printer.NewGoAsm, folder, file))
}

// writeAll is write for every instruction set, and so generates stem_arm64.* too.
func writeAll(folder, stem string, define func(ctx *build.Context, target simd.Target)) {
	write(folder, stem, func(ctx *build.Context) {
		for _, target := range instructionSets() {
			define(ctx, target)
		}
	})
	file := compile(stem, func(ctx *build.Context) { define(ctx, simd.Target{NEON: true}) })
	save(folder, stem+"_arm64", file, neon.Print(file))
}

func compile(stem string, define func(ctx *build.Context)) *ir.File {
	ctx := build.NewContext()
	define(ctx)
	file, err := ctx.Result()
	if err == nil {
		err = pass.Compile.Execute(file)
	}
	if err != nil {
		log.Fatalf("%s: %v", stem, err)
	}
	return file
}

func printed(format printer.Builder, folder string, file *ir.File) []byte {
	text, err := format(printer.Config{Name: "asmgen", Pkg: filepath.Base(folder)}).Print(file)
	if err != nil {
		log.Fatal(err)
	}
	return text
}

// save writes some assembly, and beside it the declarations of its functions.
func save(folder, name string, file *ir.File, assembly []byte) {
	for suffix, text := range map[string][]byte{".s": assembly, ".go": printed(printer.NewStubs, folder, file)} {
		if err := os.WriteFile(filepath.Join("../../..", folder, name+suffix), text, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
