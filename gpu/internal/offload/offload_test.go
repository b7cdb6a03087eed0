package offload

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/internal/contracts/backend"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// during returns the traffic that a call causes.
func during(call func()) (launches, uploaded, downloaded int64) {
	before := fakecuda.Count()
	call()
	after := fakecuda.Count()
	return after.Launches - before.Launches, after.Uploaded - before.Uploaded, after.Downloaded - before.Downloaded
}

func TestTrafficFollowsTheActiveStars(t *testing.T) {
	const terms, limit = 6, 99
	b := open(t, fakecuda.Machine{Devices: 1})
	for _, n := range []int{1000, 16000} {
		sources, err := b.Load(randomCluster(n, 0, terms), 0, backend.Mixed)
		must(t, err)
		must(t, sources.Forces(0, []int32{0}, 2, make([]backend.Vec4, 2)))
		for _, active := range []int64{1, 8, 64} {
			reductions := int64(1)
			if active < 64 {
				reductions++
			}
			stars, out, lists := everyStar(int(active)), make([]backend.Vec4, 2*active), make([][]int32, active)
			reach := slices.Repeat([]backend.Reach{{Radius2: 0.01}}, int(active))
			regular := func() { must(t, sources.Regular(0, stars, reach, limit, out, lists)) }
			expect := func(what string, call func(), wantLaunches, upPerStar, downPerStar int64) {
				if launches, up, down := during(call); launches != wantLaunches || up != active*upPerStar || down != active*downPerStar {
					t.Errorf("N = %d, %s of %d stars: %d launches, %d bytes up and %d down", n, what, active, launches, up, down)
				}
			}
			expect("repeated edits", func() { sources.Changed(stars); sources.Changed(stars) }, 0, 0, 0)
			expect("jerk", func() { must(t, sources.Forces(0, stars, 2, out)) }, 3+reductions, 32*terms+28, 48)
			sources.Changed(stars)
			expect("regular force", regular, 4+reductions, 32*terms+28, 56+4*limit)
			expect("a second batch", regular, 3+reductions, 24, 56+4*limit)
		}
	}
}

func TestSmallSumsStayOnTheHost(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 1})
	b.minPairs = 1000
	sources, err := b.Load(randomCluster(100, 0, 4), 0, backend.Double)
	must(t, err)
	sum := func(first, second *backend.Set) func() error {
		return func() error { return b.Sum(backend.Acceleration, first, second, backend.Params{Softening: 0.1}) }
	}
	forces := func(n int) func() error {
		return func() error { return sources.Forces(0, everyStar(n), 2, make([]backend.Vec4, 2*n)) }
	}
	set := func(n int) *backend.Set { return setOf(randomCluster(n, 0, 4)) }
	for k, c := range []struct {
		call     func() error
		onDevice bool
	}{
		{sum(set(31), nil), false}, {sum(set(32), nil), true},
		{sum(set(2), set(1000)), false}, {sum(set(20), set(1000)), true},
		{forces(9), false}, {forces(10), true},
	} {
		if launches, _, _ := during(func() { must(t, c.call()) }); launches > 0 != c.onDevice {
			t.Errorf("case %d made %d launches", k, launches)
		}
	}
}

func TestSteadyStepsAllocateNothing(t *testing.T) {
	b, tracks := open(t, fakecuda.Machine{Devices: 2}), randomCluster(300, 0, 6)
	sources, err := b.Load(tracks, 0, backend.Mixed)
	must(t, err)
	set, stars, out, lists := setOf(tracks), everyStar(40), make([]backend.Vec4, 80), make([][]int32, 40)
	reach := slices.Repeat([]backend.Reach{{Radius2: 0.1}}, 40)
	step := func() {
		sources.Changed(stars)
		must(t, errors.Join(b.Sum(backend.Potential, set, nil, backend.Params{}), sources.Forces(0, stars, 2, out), sources.Regular(0, stars, reach, 50, out, lists)))
	}
	step()
	before := fakecuda.Count().Allocations
	if heap, driver := testing.AllocsPerRun(3, step), fakecuda.Count().Allocations-before; heap != 0 || driver != 0 {
		t.Errorf("%v allocations in Go and %d in the driver", heap, driver)
	}
}

// Every allocation and launch of a short session fails in its turn.
func TestEveryFaultIsReportedAndCleanedUp(t *testing.T) {
	session := func(t *testing.T, machine fakecuda.Machine) (err error) {
		b, tracks := open(t, machine), randomCluster(260, 0, 4)
		sources, err := b.Load(tracks, 0, backend.Mixed)
		must(t, err)
		first, second := setOf(tracks), setOf(randomCluster(3, 0, 4))
		for _, call := range []func() error{
			func() error { return b.Sum(backend.Acceleration, first, second, backend.Params{}) },
			func() error {
				return sources.Regular(0, everyStar(40), slices.Repeat([]backend.Reach{{Radius2: 0.1}}, 40), 50, make([]backend.Vec4, 80), make([][]int32, 40))
			},
			func() error { return sources.Forces(0, everyStar(260), 4, make([]backend.Vec4, 4*260)) },
		} {
			next := call()
			if err != nil && !errors.Is(next, err) {
				t.Errorf("after %v came %v", err, next)
			}
			err = next
		}
		return err
	}
	var total fakecuda.Counters
	t.Run("sound", func(t *testing.T) {
		must(t, session(t, fakecuda.Machine{Devices: 2}))
		total = fakecuda.Count()
	})
	expect := func(machine fakecuda.Machine, want string) {
		t.Run(want, func(t *testing.T) {
			if err := session(t, machine); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "Emulated GPU") {
				t.Errorf("%+v: got %v", machine, err)
			}
		})
	}
	for k := range int(total.Allocations) {
		expect(fakecuda.Machine{Devices: 2, FailAllocation: k + 1}, "out of memory")
	}
	for k := range int(total.Launches) {
		expect(fakecuda.Machine{Devices: 2, FailLaunch: k + 1}, "launch failure")
	}
}

func TestTheSelfCheckNoticesOneBadDevice(t *testing.T) {
	must(t, open(t, fakecuda.Machine{Devices: 3}).SelfCheck())
	if err := open(t, fakecuda.Machine{Devices: 3, Corrupt: 3}).SelfCheck(); err == nil || !strings.Contains(err.Error(), "differs from the CPU") {
		t.Errorf("got %v", err)
	}
}

func TestAMissingOrForeignLibraryIsExplained(t *testing.T) {
	fakecuda.Install(t, fakecuda.Machine{})
	if _, err := cuda.Open("libabsent.so.1"); !errors.Is(err, cuda.ErrNoDriver) || !Absent(err) {
		t.Errorf("got %v", err)
	}
	if _, err := cuda.Open("libm.so.6"); err == nil || Absent(err) || !strings.Contains(err.Error(), "lacks cu") {
		t.Errorf("got %v", err)
	}
}

func TestOldDevicesArePassedOverUnlessChosen(t *testing.T) {
	visible := []cuda.Device{{Ordinal: 0, Major: 3, Minor: 5}, {Ordinal: 1, Major: 9}}
	if chosen, err := choose(visible, nil); err != nil || !slices.Equal(chosen, visible[1:]) {
		t.Errorf("got %v, %v", chosen, err)
	}
	if _, err := choose(visible, []int{1, 0}); err == nil || !strings.Contains(err.Error(), "3.5") {
		t.Errorf("got %v", err)
	}
}

func TestAnExpectedBatchIsUsedOrDropped(t *testing.T) {
	b, tracks, stars := open(t, fakecuda.Machine{Devices: 2}), randomCluster(300, 0, 6), everyStar(70)
	sources, err := b.Load(tracks, 0, backend.Double)
	must(t, err)
	reach, other := slices.Repeat([]backend.Reach{{Radius2: 0.1}}, 70), slices.Repeat([]backend.Reach{{Radius2: 0.2}}, 70)
	regular := func() *outcome {
		o := &outcome{terms: 2, values: make([]backend.Vec4, 140), lists: make([][]int32, 70)}
		must(t, sources.Regular(0, stars, reach, 99, o.values, o.lists))
		return o
	}
	want, expect := regular(), sources.(backend.Overlapper).ExpectRegular
	for k, before := range []func(){
		func() { expect(0, stars, reach, 99) },
		func() { expect(0.01, stars, reach, 99) },
		func() { expect(0, stars, other, 99) },
		func() { expect(0, stars[1:], reach, 99) },
		func() { expect(0, stars, reach, 3) },
		func() {
			expect(0, stars, reach, 99)
			must(t, b.Sum(backend.Potential, setOf(tracks), nil, backend.Params{}))
		},
	} {
		var got *outcome
		before()
		if launches, _, _ := during(func() { got = regular() }); !reflect.DeepEqual(got, want) || launches == 0 != (k == 0) {
			t.Errorf("case %d made %d launches, and differs by %g", k, launches, got.errorFrom(want))
		}
	}
	expect(0, stars, reach, 99) // closing must wait for it
}

func TestASlowDeviceGetsShortLaunches(t *testing.T) {
	const n = 200
	b := open(t, fakecuda.Machine{Devices: 1, Kilohertz: 1000, SingleToDouble: 64})
	sources, err := b.Load(randomCluster(n, 0, 4), 0, backend.Double)
	must(t, err)
	launches, _, _ := during(func() { must(t, sources.Forces(0, everyStar(n), 4, make([]backend.Vec4, 4*n))) })
	// Four multiprocessors at 1 MHz, each with one unit for 85 instructions a pair, need 0.85 s.
	if passes := (launches - 2) / 2; passes != 9 {
		t.Errorf("the sum took %d passes", passes)
	}
}

func TestABusyDeviceIsPassedOverUnlessChosen(t *testing.T) {
	b := open(t, fakecuda.Machine{Devices: 2, Busy: 1, SingleToDouble: 64})
	if d := b.Describe(); !strings.HasPrefix(d.Detail, "device 1:") || !strings.Contains(b.Warning(), "without CUDA device 0") || d.SingleToDouble != 64 {
		t.Errorf("got %+v, with the warning %q", d, b.Warning())
	}
	if _, err := New(b.Backend, Options{Devices: []int{0, 1}}); err == nil || !strings.Contains(err.Error(), "busy") {
		t.Errorf("got %v", err)
	}
}
