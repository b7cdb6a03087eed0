package offload

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/firn-nbody/firn/cpu"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/internal/contracts/opaque"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/kernels"
	"github.com/firn-nbody/firn/test/fakecuda"
)

func must(t interface{ Fatal(...any) }, err error) {
	if err != nil {
		t.Fatal(err)
	}
}

func newHost(t testing.TB) backend.Backend {
	host, err := opaque.Unwrapped(cpu.Open(cpu.Options{Threads: 1}))
	must(t, err)
	return host
}

// open returns a back end that sends every sum to the machine's devices.
func open(t testing.TB, machine fakecuda.Machine) *Backend {
	t.Helper()
	fakecuda.Install(t, machine)
	b, err := New(newHost(t), Options{})
	must(t, err)
	t.Cleanup(func() { must(t, b.Close()) })
	return b
}

func TestEveryKernelMatchesTheCPU(t *testing.T) {
	for devices := 1; devices <= 3; devices++ {
		t.Run(fmt.Sprint(devices, " devices"), func(t *testing.T) {
			b, worst := open(t, fakecuda.Machine{Devices: devices}), map[string]float64{}
			for _, n := range []int{1, 2, 31, 33, 257, 1000} {
				comparisons, err := b.Compare(n, 0)
				must(t, err)
				for _, c := range comparisons {
					// Far tighter than the self-check, which must also suit any N.
					tolerance := 1e-13
					if strings.HasSuffix(c.Kernel, "_mixed") {
						tolerance = 1e-5
					}
					if worst[c.Kernel] = max(worst[c.Kernel], c.Error); !(c.Error <= tolerance) {
						t.Errorf("N = %d: %s differs by %g", n, c.Kernel, c.Error)
					}
				}
			}
			t.Log("largest errors:", worst)
			if got := fakecuda.Count().Concurrent; got != int64(devices) {
				t.Errorf("%d devices had work at once", got)
			}
		})
	}
}

func TestSumsOfAnyShapeMatchTheCPU(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 2})
	sizes := rapid.SampledFrom([]int{0, 1, 2, 33, 129, 260})
	for seed := range 60 {
		shape, kernel := rapid.SliceOfN(sizes, 4, 4).Example(seed), backend.Kernel(seed%4)
		params := backend.Params{Softening: 0.05 * float64(seed/4%2), Eta: 0.3, RateFloor: 5 * float64(seed/8%2)}
		results := func(on backend.Backend) []*outcome {
			first, second := setOf(randomCluster(shape[0], shape[1], 4)), setOf(randomCluster(shape[2], shape[3], 5))
			for i := range second.GM {
				second.Pos[0][i] += 0.125 // equal sizes draw the same first star
			}
			must(t, on.Sum(kernel, first, nil, params))
			within := outcomeOf(first)
			must(t, on.Sum(kernel, first, second, params))
			return []*outcome{within, outcomeOf(first), outcomeOf(second)}
		}
		got, want := results(b), results(b.Backend)
		for k := range got {
			if e := got[k].errorFrom(want[k]); !(e <= 1e-13) {
				t.Errorf("%s, massive and tracers %v, %+v: result %d differs by %g", kernelName(kernel, params.Precision), shape, params, k, e)
			}
		}
	}
}

// blockSteps edits some tracks between sums, as an integrator does, and returns all the results.
func blockSteps(t *testing.T, on backend.Backend, tracks *backend.Tracks, precision backend.Precision, batch int) []*outcome {
	sources, err := on.Load(tracks, 0, precision)
	must(t, err)
	defer sources.Close()
	var all []*outcome
	stars := slices.DeleteFunc(everyStar(tracks.Len()), func(star int32) bool { return star%7 != 3 })
	n := len(stars)
	for _, time := range []float64{0, 0, 1.0 / 32} {
		forces := &outcome{terms: 4, values: make([]backend.Vec4, 4*n)}
		regular := &outcome{terms: 2, values: make([]backend.Vec4, 2*n), lists: make([][]int32, n)}
		reach := slices.Repeat([]backend.Reach{{Radius2: 0.2, Lookahead: 0.1}}, n)
		for lo := 0; lo < n; lo += batch {
			hi := min(lo+batch, n)
			must(t, sources.Regular(time, stars[lo:hi], reach[lo:hi], 400, regular.values[2*lo:], regular.lists[lo:]))
			must(t, sources.Forces(time, stars[lo:hi], 4, forces.values[4*lo:]))
		}
		for _, star := range stars {
			tracks.Of(star)[0][1] += 0.0625
			tracks.Of(star)[backend.GMTerm][3] *= 2
		}
		sources.Changed(stars)
		sources.Changed(stars[:1])
		all = append(all, forces, regular)
	}
	return all
}

func TestBlockStepsMatchTheCPU(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 2})
	for _, terms := range []int{4, 9, 14} {
		cluster := func() *backend.Tracks {
			tracks := randomCluster(300, 40, terms)
			copy(tracks.Of(4), tracks.Of(3)) // a vacant slot on top of a target
			tracks.Of(4)[backend.GMTerm][3], tracks.Of(4)[backend.WeightTerm][3] = 0, 0
			return tracks
		}
		got, want := blockSteps(t, b, cluster(), backend.Double, 100), blockSteps(t, b.Backend, cluster(), backend.Double, 100)
		for k := range got {
			if e := got[k].errorFrom(want[k]); !(e <= 1e-13) {
				t.Errorf("%d terms: result %d differs by %g", terms, k, e)
			}
		}
	}
}

func TestMixedPrecisionHoldsFarFromTheOrigin(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 1})
	cluster := func() *backend.Tracks {
		tracks := randomCluster(300, 10, 6)
		for star := range int32(tracks.Len()) {
			tracks.Of(star)[0][0] += 8000
			tracks.Of(star)[1][1] += 200
			tracks.Of(star)[backend.TimeTerm][3] = 0
		}
		tracks.Of(0)[0][2] = 1e6 // an escaper
		return tracks
	}
	got, want := blockSteps(t, b, cluster(), backend.Mixed, 100), blockSteps(t, b.Backend, cluster(), backend.Double, 100)
	for k := 1; k < len(got); k += 2 {
		if e := got[k].errorFrom(want[k]); !(e > 1e-10 && e <= 1e-5) {
			t.Errorf("result %d differs by %g, which is not single precision", k, e)
		}
	}
}

func TestBitsIgnoreBatchesDevicesAndLimits(t *testing.T) {
	one := open(t, fakecuda.Machine{Devices: 1})
	want := blockSteps(t, one, randomCluster(600, 9, 6), backend.Mixed, 1000)
	wantSet := setOf(randomCluster(600, 9, 6))
	must(t, one.Sum(backend.Gradient, wantSet, nil, backend.Params{}))

	three := open(t, fakecuda.Machine{Devices: 3})
	three.limits = limits{scratch: 20_000, updates: 50, few: 64}
	got := blockSteps(t, three, randomCluster(600, 9, 6), backend.Mixed, 40)
	gotSet := setOf(randomCluster(600, 9, 6))
	must(t, three.Sum(backend.Gradient, gotSet, nil, backend.Params{}))
	if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotSet.Out, wantSet.Out) {
		t.Error("small passes on three devices differ from one pass on one")
	}
}

func TestLongListsAreCutOff(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 1})
	for _, n := range []int{200, 1000} {
		sources, err := b.Load(randomCluster(n, 0, 4), 0, backend.Double)
		must(t, err)
		for _, limit := range []int{0, 10, 300, n - 2, n - 1, math.MaxInt} {
			lists := [][]int32{{7}}
			must(t, sources.Regular(0, []int32{0}, []backend.Reach{{Radius2: 1e3}}, limit, make([]backend.Vec4, 2), lists))
			if want := everyStar(min(limit, n-2) + 2)[1:]; len(lists[0]) != len(want) || limit >= n-1 && !slices.Equal(lists[0], want) {
				t.Errorf("N = %d, limit %d: got %v", n, limit, lists[0])
			}
		}
	}
}

// Past 131072 sources the segments stop multiplying and grow instead.
func TestLongSegments(t *testing.T) {
	b, stars := open(t, fakecuda.Machine{Devices: 1}), []int32{0, 70_000, 140_000}
	results := func(on backend.Backend) *outcome {
		sources, err := on.Load(randomCluster(140_001, 0, 4), 0, backend.Double)
		must(t, err)
		o := &outcome{terms: 2, values: make([]backend.Vec4, 6), lists: make([][]int32, 3)}
		must(t, sources.Regular(0, stars, slices.Repeat([]backend.Reach{{Radius2: 0.02}}, 3), 500, o.values, o.lists))
		return o
	}
	few := results(b)
	if e := few.errorFrom(results(b.Backend)); !(e <= 1e-13) {
		t.Errorf("the error is %g", e)
	}
	if b.limits.few = 0; !reflect.DeepEqual(results(b), few) {
		t.Error("the loops for few and for many targets differ")
	}
}

func TestARemovedBarrierFails(t *testing.T) {
	fakecuda.Install(t, fakecuda.Machine{Devices: 1})
	barrier := regexp.MustCompile(`bar\.sync\s+0;`)
	all := probes(300)
	if !testsupport.Long() {
		all = all[:1]
	}
	for _, p := range all {
		// Keeping only the kernels that the probe needs saves compiling the rest.
		parts := slices.DeleteFunc(strings.SplitAfter(kernels.PTX(), "\n}\n"), func(part string) bool {
			pairs := barrier.MatchString(part) || strings.Contains(part, "_few(")
			return pairs && !strings.Contains(part, ".entry "+p.kernel+"(")
		})
		module := strings.Join(parts, "")
		places := barrier.FindAllStringIndex(module, -1)
		if len(places) != 2 {
			t.Fatalf("%s has %d barriers", p.kernel, len(places))
		}
		for k, place := range places {
			broken := module[:place[0]] + module[place[1]:]
			fakecuda.Compile(t, broken)
			b, err := newBackend(newHost(t), Options{}, broken)
			must(t, err)
			if _, _, err := p.measure(b, 0); err == nil || !strings.Contains(err.Error(), "shared memory race") {
				t.Errorf("%s without barrier %d: got %v", p.kernel, k, err)
			}
			must(t, b.Close())
		}
	}
}

func TestTheLoopsForFewAndManyTargetsGiveTheSameBits(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 1})
	for _, p := range probes(300) {
		b.limits.few = 0
		many, _, err := p.measure(b, 0)
		must(t, err)
		b.limits.few = math.MaxInt
		few, _, err := p.measure(b, 0)
		if must(t, err); !reflect.DeepEqual(few, many) {
			t.Errorf("%s differs by %g", p.kernel, few.errorFrom(many))
		}
	}
}
