// Package isa names the instruction sets, and is the one place that asks the machine
// which of them it has. A package with kernels of its own keeps a table by these names.
package isa

import (
	"runtime"
	"slices"

	"golang.org/x/sys/cpu"
)

// The values of hardware.isa, beside "auto".
const (
	AVX512 = "avx512"
	AVX2   = "avx2"
	NEON   = "neon"
	Go     = "go"
)

// Available returns those that this machine can run, best first.
func Available() []string {
	switch x86 := &cpu.X86; {
	case runtime.GOARCH == "arm64": // which always has it
		return []string{NEON, Go}
	case !x86.HasAVX2 || !x86.HasFMA:
		return []string{Go}
	case !x86.HasAVX512F || !x86.HasAVX512DQ || !x86.HasAVX512VL:
		return []string{AVX2, Go}
	}
	return []string{AVX512, AVX2, Go}
}

// Best returns the first of Available.
func Best() string { return Available()[0] }

// AtMost returns the named set if this machine can run it, and otherwise its best.
func AtMost(name string) string {
	if slices.Contains(Available(), name) {
		return name
	}
	return Best()
}
