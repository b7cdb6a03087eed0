// Package cpu is the back end that runs on the host's cores and vector units.
//
// Every kernel has a plain Go form and generated AVX2, AVX-512 and NEON twins. Work
// is cut into tiles whose shape depends on the sizes of the sets alone, and tiles are
// added in a fixed order, so the thread count never changes a bit of the result.
package cpu

//go:generate go -C ../kernels/internal/asmgen run .

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/isa"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
)

// maxThreads is the largest thread count accepted.
const maxThreads = 4096

// Options configures the back end. The zero value uses all that the machine has.
type Options struct {
	Threads int    // 0 for every core
	ISA     string // "avx512", "avx2", "neon" or "go"; "" or "auto" for the best available
}

// host implements backend.Backend.
type host struct {
	*pool
	isa *instructionSet
	sum mutualSum
}

func newHost(options Options) (*host, error) {
	if options.Threads < 0 || options.Threads > maxThreads {
		return nil, fmt.Errorf("the thread count must be between 1 and %d, or 0 for every core, not %d", maxThreads, options.Threads)
	}
	if options.Threads == 0 {
		options.Threads = runtime.GOMAXPROCS(0)
	}
	for _, set := range instructionSets() {
		if options.ISA == "" || options.ISA == "auto" || options.ISA == set.name {
			b := &host{pool: newPool(options.Threads), isa: set}
			b.sum.init(b)
			return b, nil
		}
	}
	return nil, fmt.Errorf("this machine cannot run the instruction set %q; choose auto, %s", options.ISA, strings.Join(InstructionSets(), ", "))
}

// InstructionSets names those that this machine can run, best first.
func InstructionSets() []string { return isa.Available() }

// Describe implements backend.Backend.
func (b *host) Describe() backend.Description {
	return backend.Description{Name: "cpu", Detail: b.isa.name, ISA: b.isa.name, Threads: b.threads()}
}

// Open hands the back end to Firn's engine, as an opaque value that must be closed.
func Open(options Options) (opaque.Value[backend.Backend], error) {
	b, err := newHost(options)
	if err != nil {
		return opaque.Value[backend.Backend]{}, err
	}
	return opaque.Wrap[backend.Backend](b), nil
}
