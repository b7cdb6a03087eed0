package parallel

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/firn-nbody/firn/internal/cli"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
	"github.com/firn-nbody/firn/internal/run"
)

// With this variable set, the test binary is firn, and leaves its process ID in a file.
const beFirn = "FIRN_TEST_BE_FIRN"

func TestMain(m *testing.M) {
	if os.Getenv(beFirn) != "" {
		rank := strconv.Itoa(mpi.Launched().Rank)
		_ = os.WriteFile("pid"+rank, []byte(strconv.Itoa(os.Getpid())), 0o600)
		os.Exit(cli.Main())
	}
	m.Run()
}

const cluster = `
[ic]
model = "plummer"
n = 17
[gravity]
softening = 0.02
[time]
end = 0.125
[output]
format = "txt"
report = false
snapshot_every = 1e6
diagnostics_every = 1e6
`

// workspace is a folder with a configuration in c.toml.
type workspace struct {
	*testing.T
	dir string
	env []string
}

func newWorkspace(t *testing.T, toml string) workspace {
	w := workspace{T: t, dir: t.TempDir()}
	w.write("c.toml", toml)
	return w
}

func (w workspace) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w workspace) with(env ...string) workspace {
	w.env = slices.Concat(w.env, env)
	return w
}

func (w workspace) path(name string) string { return filepath.Join(w.dir, name) }

func (w workspace) write(name, text string) {
	w.must(os.MkdirAll(filepath.Dir(w.path(name)), 0o777))
	w.must(os.WriteFile(w.path(name), []byte(text), 0o600))
}

func (w workspace) read(name string) string {
	w.Helper()
	text, err := os.ReadFile(w.path(name))
	w.must(err)
	return string(text)
}

func (w workspace) exists(name string) bool {
	_, err := os.Stat(w.path(name))
	return err == nil
}

func (w workspace) summary(folder string) *run.Summary {
	w.Helper()
	summary, err := run.ReadSummary(w.path(folder))
	w.must(err)
	return summary
}

// process is firn, or the launcher of its ranks.
type process struct {
	workspace
	cmd    *exec.Cmd
	output *strings.Builder
}

// start runs a command line under a launcher, which may be empty.
func (w workspace) start(launcher []string, line string) process {
	self, err := os.Executable()
	w.must(err)
	ctx, cancel := context.WithTimeout(w.Context(), 90*time.Second)
	args := slices.Concat(launcher, []string{self}, strings.Fields(line))
	p := process{w, exec.CommandContext(ctx, args[0], args[1:]...), &strings.Builder{}}
	p.cmd.Cancel = func() error { return p.cmd.Process.Signal(syscall.SIGTERM) } // so that mpirun ends its ranks
	inherited := slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SLURM_") || strings.HasPrefix(v, "CUDA_VISIBLE_DEVICES=") || strings.HasPrefix(v, "GOMAXPROCS=")
	})
	p.cmd.Dir, p.cmd.Env, p.cmd.WaitDelay = w.dir, slices.Concat(inherited, w.env, []string{beFirn + "=1"}), 10*time.Second
	p.cmd.Stdout, p.cmd.Stderr = p.output, p.output
	w.must(p.cmd.Start())
	w.Cleanup(func() {
		cancel()
		_ = p.cmd.Wait() // unless the test has
	})
	return p
}

// expect waits for the end, and checks the status and that each wanted text is printed.
func (p process) expect(status int, wanted ...string) string {
	p.Helper()
	if err := p.cmd.Wait(); p.cmd.ProcessState.ExitCode() != status {
		p.Fatalf("%v: want status %d, got %v:\n%s", p.cmd.Args, status, err, p.output)
	}
	for _, want := range wanted {
		if !strings.Contains(p.output.String(), want) {
			p.Errorf("%v does not say %q:\n%s", p.cmd.Args, want, p.output)
		}
	}
	return p.output.String()
}

func (w workspace) firn(line string, status int, wanted ...string) {
	w.Helper()
	w.start(nil, line).expect(status, wanted...)
}

func (w workspace) await(name string) {
	w.Helper()
	for deadline := time.Now().Add(60 * time.Second); !w.exists(name); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.Fatalf("%s has not appeared", name)
		}
	}
}

func (w workspace) signal(rank int, signal syscall.Signal) {
	pid, err := strconv.Atoi(w.read("pid" + strconv.Itoa(rank)))
	w.must(err)
	w.must(syscall.Kill(pid, signal))
}

func TestSeveralRanksWithoutMPIAreRefused(t *testing.T) {
	if mpi.Built {
		t.Skip("this build has MPI")
	}
	w := newWorkspace(t, cluster)
	for _, variable := range []string{"OMPI_COMM_WORLD_SIZE=2", "PMI_SIZE=4", "SLURM_STEP_NUM_TASKS=3", "PMIX_RANK=1"} {
		w.with(variable).firn("run c.toml --out run", 2, variable, "go build -tags mpi")
	}
	if w.exists("run") {
		t.Error("a refused run has made its folder")
	}
	w.with("OMPI_COMM_WORLD_SIZE=2").firn("version", 0)
	w.with("OMPI_COMM_WORLD_SIZE=1", "SLURM_NTASKS=8").firn("run c.toml --out run", 0)
}
