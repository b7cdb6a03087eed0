package cpu

import (
	"slices"
	"unsafe"

	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/isa"
)

type vec4 = backend.Vec4

// Bodies reach the kernels in blocks. A block holds one vector for each field, so
// with one lane, as in plain Go, it is simply one body's record.
type (
	// mutualKernel takes two row bodies against blocks of columns. in holds eight
	// numbers a row (position, GM, extra vector) and then the scalars. It adds to
	// the columns' results and writes the rows' to out.
	mutualKernel func(in *[20]float64, columns *float64, blocks int, out *[2]vec4)

	// singleKernel is a mutualKernel in single precision, for at most singleChunk columns.
	// It leaves out each pair whose r² is at most the row's eighth number, and sets a bit
	// of that row's half of masks for every other. Results are too large by the factor returned.
	singleKernel func(in *[20]float32, columns *float32, blocks int, out *[2]vec4, masks *[32]uint64) float64

	// predictKernel writes the first terms of each listed track about time t, with
	// GM and the weight in the last lanes of the first two. count is at least 1.
	predictKernel func(series *vec4, length int, stars *int32, count int, t float64, out *vec4)

	// packKernel transposes one term of predicted stars into its four fields of each block.
	packKernel func(predicted *vec4, terms, blocks int, out *float64)

	// packSingleKernel packs two terms, less an origin, in single precision.
	packSingleKernel func(predicted *vec4, origin *[2]vec4, blocks int, out *float32)

	// allKernel adds the force series from pairs of blocks to out.
	allKernel func(star *vec4, sources *float64, pairs int, softening2 float64, out *vec4)

	// distantKernel adds two terms from the sources that are not neighbours. It writes
	// a bit for each source, which is clear for a neighbour.
	distantKernel[T number] func(star *[2][4]T, sources *T, pairs int, softening2, radius2, lookahead T, out *vec4, masks *uint64)

	// listedKernel adds the force series from 8·octets predicted stars. The last
	// eight indices come from tail and the others from list.
	listedKernel func(star, predicted *vec4, list, tail *int32, octets int, softening2 float64, out *vec4)
)

type number interface{ float32 | float64 }

// maxTerms is the length of the force series up to crackle.
const maxTerms = 4

// mostListedTerms is that of the longest series over a list, which needs maxTerms of each star.
const mostListedTerms = 6

// instructionSet is one complete set of kernels. Its arrays are indexed by
// backend.Kernel or by the number of terms.
type instructionSet struct {
	name               string
	lanes, singleLanes int
	mutual             [4]mutualKernel // nil in plain Go, which needs no blocks
	single             [4]singleKernel // nil where double precision is used instead
	highestRate        mutualKernel    // for the first row alone; see ratedBody
	predict            [maxTerms + 1]predictKernel
	pack               packKernel
	packSingle         packSingleKernel
	all                [maxTerms + 1]allKernel
	distant            distantKernel[float64]
	distantSingle      distantKernel[float32]
	listed             [mostListedTerms + 1]listedKernel
	prefetch           func(list *int32, lines int)
}

// instructionSets returns those that this machine can run, best first.
func instructionSets() []*instructionSet {
	return slices.DeleteFunc(append(vectorSets(), plainGo()), func(set *instructionSet) bool { return !slices.Contains(isa.Available(), set.name) })
}

// grow returns a slice of n items that starts on a cache line, reusing buffer if
// it is large enough. The contents are not kept.
func grow[T any](buffer []T, n int) []T {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	const line = uintptr(len(cacheLine{}))
	size := unsafe.Sizeof(*new(T))
	fresh := make([]T, n+min(n/2, 1024)+int(line/size))
	skip := (line - uintptr(unsafe.Pointer(&fresh[0]))%line) % line / size
	return fresh[skip:][:n]
}

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }

func roundUp(n, multiple int) int { return ceilDiv(n, multiple) * multiple }
