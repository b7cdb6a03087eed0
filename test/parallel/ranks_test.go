//go:build mpi && cgo

package parallel

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/testsupport"
	"github.com/firn-nbody/firn/snapshots"
	"github.com/firn-nbody/firn/test/fakecuda"
)

// shareAll sends even the smallest sum to the other ranks.
const shareAll = " --set hardware.mpi_min_pairs=0"

// onRanks returns a workspace in which Open MPI keeps to shared memory and loopback.
func onRanks(t *testing.T) workspace {
	if _, err := exec.LookPath("mpirun"); err != nil {
		t.Skip("mpirun is not installed")
	}
	return newWorkspace(t, cluster).with(
		"OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMPI_MCA_plm=isolated", "OMPI_MCA_oob_tcp_if_include=lo",
		"OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self,vader", "OMPI_MCA_osc=sm", "OMPI_MCA_mpi_yield_when_idle=1")
}

// asOnSeveralNodes takes away shared memory, so that all goes by messages.
func (w workspace) asOnSeveralNodes() workspace {
	return w.with("OMPI_MCA_btl=self,tcp", "OMPI_MCA_btl_tcp_if_include=lo", "OMPI_MCA_osc=pt2pt")
}

func (w workspace) mpirun(ranks int, line string) process {
	return w.start([]string{"mpirun", "--oversubscribe", "--bind-to", "none", "-n", strconv.Itoa(ranks)}, line)
}

func (w workspace) last(folder string) string {
	files := runfolder.SnapshotFiles(w.path(folder))
	return files[len(files)-1]
}

func (w workspace) expectClose(folder, reference string, tolerance float64) {
	w.Helper()
	got, err := snapshots.Read(w.last(folder))
	w.must(err)
	want, err := snapshots.Read(w.last(reference))
	w.must(err)
	distance := max(testsupport.Distance(got.Particles.Pos, want.Particles.Pos), testsupport.Distance(got.Particles.Vel, want.Particles.Vel))
	w.Logf("%s is %.2g from %s", folder, distance, reference)
	if got.Time != want.Time || !(distance <= tolerance) {
		w.Errorf("%s at t = %v is %g from %s at t = %v", folder, got.Time, distance, reference, want.Time)
	}
}

func (w workspace) expectRepeat(folder, first string) {
	w.Helper()
	if w.expectClose(folder, first, 0); w.read(folder+"/diagnostics.csv") != w.read(first+"/diagnostics.csv") {
		w.Errorf("the diagnostics of %s and %s differ", folder, first)
	}
}

const roundOff = 1e-12

func TestRanksAgreeAndRepeat(t *testing.T) {
	// These two would choose mixed precision, whose rounding depends on how a sum is shared out.
	const double = " --set gravity.precision=double"
	methods := []string{"frost" + double, "hermite6-3pt-ac"}
	if os.Getenv("FIRN_LONG") != "" {
		methods = append(methods, "hold"+double, "fsi", "leapfrog", "hermite4", "hermite6", "hermite8",
			"hermite6-3pt", "hermite9-3pt", "hermite12-3pt", "hermite4-ac", "hermite-collocation")
	}
	for _, method := range methods {
		for _, n := range []int{17, 1000} {
			t.Run(fmt.Sprint(method, "/", n), func(t *testing.T) {
				w := onRanks(t)
				line := fmt.Sprintf("run c.toml --set integrator.method=%s --set ic.n=%d --set time.end=0.03125", method, n)
				if n == 17 {
					line += shareAll
				}
				if method == "fsi" || method == "leapfrog" || method == "hermite-collocation" {
					line += " --set integrator.step=0.00390625"
				}
				w.mpirun(1, line+" --out 1").expect(0)
				for ranks := 2; ranks <= 3; ranks++ {
					folder := strconv.Itoa(ranks)
					output := w.mpirun(ranks, line+" --out "+folder).expect(0, folder+" MPI ranks")
					if strings.Count(output, "finished at") != 1 {
						t.Errorf("not one rank alone has written:\n%s", output)
					}
					w.expectClose(folder, "1", roundOff)
					w.asOnSeveralNodes().mpirun(ranks, line+" --out again"+folder).expect(0)
					w.expectRepeat("again"+folder, folder)
				}
				if got, want := w.summary("2").Threads, max(runtime.GOMAXPROCS(0)/2, 1); got != want {
					t.Errorf("each of two ranks has %d threads, want %d", got, want)
				}
			})
		}
	}
}

// Mergers make the integrator load its tracks again and again.
func TestBodiesLeaveARunOnSeveralRanks(t *testing.T) {
	w := onRanks(t)
	line := "run c.toml --set integrator.method=hermite4-ac --set ic.n=60 --set time.end=0.5 --set collisions.radius=0.05" + shareAll
	w.firn(line+" --out 1", 0)
	w.mpirun(2, line+" --out 2").expect(0)
	if w.expectClose("2", "1", roundOff); w.summary("2").N == 60 {
		t.Error("no bodies have merged")
	}
}

func TestEachRankUsesItsOwnGPU(t *testing.T) {
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		w := onRanks(t)
		line := "run c.toml --set ic.n=100 --set time.end=0.03125 --set hardware.gpu_min_pairs=0 --set integrator.method=" + method + shareAll
		w.firn(line+" --backend cpu --out cpu", 0)
		w = w.with(fakecuda.Env(t, fakecuda.Machine{Devices: 2, Log: w.path("launches")})...)
		w.firn("run c.toml --backend cuda --set hardware.devices=[0] --out small", 0)
		w.mpirun(2, line+" --backend cuda --out gpus").expect(0, "rank 0: device 0: Emulated GPU A;")
		w.expectClose("gpus", "cpu", roundOff)
		// The small run has launched only the self-check.
		var selfCheck, first, second int
		var devices [2]int
		_, err := fmt.Sscanf(w.read("launches"), "device 0 launches %d\ndevice %d launches %d\ndevice %d launches %d\n", &selfCheck, &devices[0], &first, &devices[1], &second)
		if err != nil || devices[0] == devices[1] || min(first, second) <= selfCheck {
			t.Errorf("the ranks have not each worked on a device of their own:\n%s", w.read("launches"))
		}
		w.asOnSeveralNodes().mpirun(2, line+" --backend cuda --out again").expect(0)
		w.expectRepeat("again", "gpus")
	}
}

func TestAnErrorOnOneRankEndsAll(t *testing.T) {
	w := onRanks(t)
	w.mpirun(2, "run c.toml --set ic.nn=1").expect(2, "ic.nn is unknown")
	w.mpirun(2, "batch c.toml --set batch.seeds=2").expect(2, "does not run on several MPI ranks")
	w.with(fakecuda.Env(t, fakecuda.Machine{Devices: 2, Corrupt: 2})...).mpirun(2, "run c.toml --backend cuda").expect(2, "on MPI rank 1:")

	// Only rank 1 gets the fault, well after its self-check.
	line := "run c.toml --out run --set time.end=100 --backend cuda --set hardware.gpu_min_pairs=0" + shareAll
	script := `test $OMPI_COMM_WORLD_RANK = 1 || unset FAKE_CUDA_FAIL_LAUNCH; exec "$@"`
	w.with(fakecuda.Env(t, fakecuda.Machine{Devices: 2, FailLaunch: 500})...).
		start([]string{"mpirun", "--oversubscribe", "-n", "2", "sh", "-c", script, "sh"}, line).expect(1, "on MPI rank 1:", "CUDA device 1")
	if status := w.summary("run").Status; status != "failed" {
		t.Errorf("the status is %s", status)
	}
}

// endless runs until it is stopped. Its sums are too small to share.
const endless = "run c.toml --out run --continue --set time.end=1e6 --set integrator.method=hermite4"

func TestAllRanksStopTogether(t *testing.T) {
	for name, c := range map[string]struct {
		flags, reason string
		stop          func(process)
	}{
		"wall time":               {" --wall-limit 0.5" + shareAll, "wall-time limit", func(process) {}},
		"STOP file":               {shareAll, "STOP file", func(p process) { p.write("run/STOP", "") }},
		"SIGTERM to rank 0":       {shareAll, "SIGTERM was received", func(p process) { p.signal(0, syscall.SIGTERM) }},
		"SIGTERM to rank 1":       {shareAll, "SIGTERM was received on MPI rank 1", func(p process) { p.signal(1, syscall.SIGTERM) }},
		"SIGUSR1 to mpirun":       {"", "SIGUSR1 was received", func(p process) { p.must(p.cmd.Process.Signal(syscall.SIGUSR1)) }},
		"SIGUSR1 to an idle rank": {"", "SIGUSR1 was received on MPI rank 2", func(p process) { p.signal(2, syscall.SIGUSR1) }},
	} {
		t.Run(name, func(t *testing.T) {
			w := onRanks(t)
			job := w.mpirun(3, endless+c.flags)
			w.await("run/config.toml")
			c.stop(job)
			job.expect(3, c.reason)
			if summary := w.summary("run"); summary.Status != "stopped" || !runfolder.HasCheckpoint(w.path("run")) {
				t.Errorf("the status is %s, or there is no checkpoint", summary.Status)
			}
		})
	}
}

// The Hermite methods give the same bits on any number of ranks, so the whole
// history must match that of one rank.
func TestARunSurvivesAKilledRankAndChangesOfRanks(t *testing.T) {
	w := onRanks(t)
	line := "run c.toml --set ic.n=500 --set integrator.method=hermite6-3pt-ac --set integrator.max_step=0.0625 --set output.checkpoint_seconds=0.02 --set output.snapshot_every=0.0625"
	job := w.mpirun(3, line+" --set time.end=100 --out run")
	w.await("run/snapshots/000002.txt")
	w.signal(2, syscall.SIGKILL)
	killed := time.Now()
	job.expect(128 + int(syscall.SIGKILL))
	t.Logf("the job ended %v after the kill", time.Since(killed))

	end := fmt.Sprint(" --set time.end=", 0.0625*float64(len(runfolder.SnapshotFiles(w.path("run")))+1))
	w.mpirun(2, "resume run"+end).expect(0, "resumed", "2 MPI ranks")
	w.firn(line+end+" --out whole", 0)
	w.expectClose("run", "whole", 0)
}

func TestFROSTResumesOnOtherRanks(t *testing.T) {
	w := onRanks(t)
	line := "run c.toml --continue --set integrator.method=frost --set ic.n=100 --set integrator.max_step=0.03125" + shareAll
	w.firn(line+" --out whole", 0)
	for part, ranks := range []int{3, 1, 2, 2} {
		w.mpirun(ranks, fmt.Sprint(line, " --out run --set time.end=", 0.03125*float64(part+1))).expect(0)
	}
	w.expectClose("run", "whole", roundOff)
}

func TestEditsReachTheRanks(t *testing.T) {
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		w := onRanks(t)
		line := "run c.toml --set ic.n=100 --set collisions.radius=0.03 --set integrator.method=" + method + shareAll
		w.mpirun(1, line+" --out 1").expect(0)
		w.mpirun(2, line+" --out 2").expect(0)
		w.asOnSeveralNodes().mpirun(2, line+" --out nodes").expect(0)
		w.expectClose("2", "1", 1e-9)
		w.expectClose("nodes", "1", 1e-9)
		if strings.Count(w.read("2/events.csv"), "merger") < 2 {
			t.Errorf("%s: nothing has merged", method)
		}
	}
}

func TestEachRankUsesItsOwnMIGInstance(t *testing.T) {
	w := onRanks(t)
	w = w.with(fakecuda.Env(t, fakecuda.Machine{Devices: 2, Log: w.path("launches")})...).with("CUDA_VISIBLE_DEVICES=MIG-0,MIG-1")
	w.mpirun(2, "run c.toml --backend cuda --out run").expect(0)
	if log := w.read("launches"); !strings.Contains(log, "device 0") || !strings.Contains(log, "device 1") {
		t.Errorf("the ranks have shared an instance:\n%s", log)
	}
}
