package cuda_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/gpu/internal/cuda"
	"github.com/firn-nbody/firn/test/fakecuda"
	"github.com/firn-nbody/firn/test/fakecuda/ptx"
)

// kernel wraps a body, in which %rd2 points to the thread's own 8 bytes of the
// argument's buffer and %rd3 is their offset.
func kernel(name, body string) string {
	return fmt.Sprintf(`.visible .entry %s(
.param .align 8 .b8 args[8]
)
.maxntid 128, 1, 1
{
.reg .pred %%p<2>;
.reg .b32 %%r<2>;
.reg .b64 %%rd<5>;
.reg .f32 %%f<2>;
.reg .f64 %%fd<2>;
.shared .align 8 .b8 tile[16];
ld.param.u64 %%rd1, [args];
mov.u32 %%r1, %%tid.x;
mul.wide.u32 %%rd3, %%r1, 8;
add.s64 %%rd2, %%rd1, %%rd3;
%s
ret;
}
`, name, strings.ReplaceAll(body, "; ", ";\n"))
}

func module() string {
	return kernel("root64", "ld.global.f64 %fd1, [%rd2]; rsqrt.approx.ftz.f64 %fd1, %fd1; st.global.f64 [%rd2], %fd1;") +
		kernel("root32", "ld.global.f64 %fd1, [%rd2]; cvt.rn.f32.f64 %f1, %fd1; rsqrt.approx.ftz.f32 %f1, %f1; cvt.f64.f32 %fd1, %f1; st.global.f64 [%rd2], %fd1;") +
		kernel("fill_tile", "st.shared.u64 [%rd3], %rd3;") +
		kernel("collide", "st.shared.u64 [tile], %rd3;") +
		kernel("diverge", "setp.eq.s32 %p1, %r1, 0; @%p1 ret; bar.sync 0;")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a context with as many bytes of pinned as of device memory.
type rig struct {
	cuda.Context
	host   []byte
	memory cuda.Address
}

func attach(t *testing.T, ordinal, bytes int) *rig {
	fakecuda.Compile(t, module())
	driver, err := cuda.Open(cuda.Library)
	must(t, err)
	r := &rig{}
	r.Context, err = driver.Attach(ordinal, module())
	must(t, err)
	r.host, err = r.Pin(bytes)
	must(t, err)
	r.memory, err = r.Allocate(bytes)
	must(t, err)
	t.Cleanup(func() { _, _, _ = r.Free(r.memory), r.Unpin(r.host), r.Close() }) // they repeat any fault
	return r
}

func (r *rig) run(name string, threads int, memory cuda.Address) error {
	if err := r.Launch(name, 1, 1, threads, binary.NativeEndian.AppendUint64(nil, uint64(memory))); err != nil {
		return err
	}
	return r.Wait()
}

func TestMistakesAreRefused(t *testing.T) {
	for _, c := range []struct {
		want    string
		mistake func(r, other *rig) error
	}{
		{"outside this device", func(r, _ *rig) error { return r.run("root64", 9, r.memory) }},
		{"outside this device", func(r, _ *rig) error { return r.run("root64", 1, r.memory-8) }},
		{"outside this device", func(r, other *rig) error { return r.run("root64", 1, other.memory) }},
		{"misaligned", func(r, _ *rig) error { return r.run("root64", 1, r.memory+4) }},
		{"shared access out of bounds", func(r, _ *rig) error { return r.run("fill_tile", 3, r.memory) }},
		{"race", func(r, _ *rig) error { return r.run("collide", 2, r.memory) }},
		{"same barrier", func(r, _ *rig) error { return r.run("diverge", 2, r.memory) }},
		{"block is beyond", func(r, _ *rig) error { return r.run("root64", 129, r.memory) }},
		{"not found", func(r, _ *rig) error { return r.run("absent", 1, r.memory) }},
		{"grid is beyond", func(r, _ *rig) error { return r.Launch("root64", 1, 65536, 1, make([]byte, 8)) }},
		{"wrong size", func(r, _ *rig) error { return r.Launch("root64", 1, 1, 1, make([]byte, 12)) }},
		{"not pinned", func(r, _ *rig) error { return r.Upload(r.memory, make([]byte, 8)) }},
		{"copy outside", func(r, _ *rig) error { return r.Download(r.host, r.memory+8) }},
		{"copy outside", func(r, other *rig) error { return r.Upload(other.memory, r.host) }},
	} {
		t.Run(c.want, func(t *testing.T) {
			fakecuda.Install(t, fakecuda.Machine{Devices: 2})
			r, other := attach(t, 0, 64), attach(t, 1, 64)
			must(t, r.run("root64", 8, r.memory))
			if err := c.mistake(r, other); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
			must(t, other.run("fill_tile", 2, other.memory))
		})
	}
}

func TestAWrongContextIsRefused(t *testing.T) {
	program := filepath.Join(t.TempDir(), "contexts")
	if out, err := exec.Command("gcc", "-o", program, "testdata/contexts.c", fakecuda.Compile(t, module()), "-lpthread").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	cmd := exec.Command(program)
	cmd.Env = append(append(os.Environ(), fakecuda.Env(t, fakecuda.Machine{Devices: 2})...), "CUDA_VISIBLE_DEVICES=0,1")
	out, err := cmd.CombinedOutput()
	if want := "none current 201\nown context 0 0\nother thread 201\nother context 201\n"; err != nil || string(out) != want {
		t.Errorf("got %v:\n%s", err, out)
	}
}

func TestCopiesWaitForSynchronisation(t *testing.T) {
	fakecuda.Install(t, fakecuda.Machine{Devices: 1})
	r := attach(t, 0, 2)
	r.host[0], r.host[1] = 1, 0
	must(t, r.Upload(r.memory, r.host[:1]))
	must(t, r.Download(r.host[1:], r.memory))
	r.host[0] = 2
	early := r.host[1]
	must(t, r.Wait())
	if early != 0 || r.host[1] != 2 {
		t.Errorf("the copy gave %d before the wait and %d after it", early, r.host[1])
	}
}

func TestApproximationsAreNoBetterThanDocumented(t *testing.T) {
	fakecuda.Install(t, fakecuda.Machine{Devices: 1})
	r := attach(t, 0, 8*128)
	for name, bound := range map[string]float64{"root32": math.Exp2(-22.9), "root64": math.Exp2(-19)} {
		input := func(i int) float64 { return float64(float32(1 + float64(i)/41)) }
		for i := range 128 {
			binary.NativeEndian.PutUint64(r.host[8*i:], math.Float64bits(input(i)))
		}
		must(t, r.Upload(r.memory, r.host))
		must(t, r.run(name, 128, r.memory))
		must(t, r.Download(r.host, r.memory))
		must(t, r.Wait())
		worst := 0.0
		for i := range 128 {
			worst = max(worst, math.Abs(math.Float64frombits(binary.NativeEndian.Uint64(r.host[8*i:]))*math.Sqrt(input(i))-1))
		}
		if !(worst > bound/4 && worst <= bound) {
			t.Errorf("%s errs by %g against a bound of %g", name, worst, bound)
		}
	}
}

func TestUnknownPTXIsRefused(t *testing.T) {
	for body, want := range map[string]string{
		"sin.approx.f32 %f1, %f1;":         "unknown instruction",
		"add.f64 %fd1, %fd1, %fd1;":        "unknown instruction",
		"add.rn.f64 %fd1, %fd1;":           "wrong operands",
		"add.rn.f64 %fd1, %fd1, %f1;":      "not a register of type f64",
		"add.s32 %r9, %r1, 1;":             "not a register",
		"bra $nowhere;":                    "wrong operands",
		".local .align 8 .b8 stack[8];":    "unknown statement",
		".shared .align 8 .b8 big[49152];": "more than a block has",
	} {
		if _, err := ptx.Translate(kernel("k", body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", body, err)
		}
	}
	fakecuda.Install(t, fakecuda.Machine{Devices: 1})
	driver, err := cuda.Open(cuda.Library)
	must(t, err)
	if _, err := driver.Attach(0, "no PTX"); err == nil || !strings.Contains(err.Error(), "has not been translated") {
		t.Errorf("the compiler's log is missing from: %v", err)
	}
}
