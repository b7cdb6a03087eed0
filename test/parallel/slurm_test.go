package parallel

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Stand-ins for srun and scontrol play what a job can meet.
func TestTheJobScriptRequeuesOnlyAnOrderlyStop(t *testing.T) {
	script, err := filepath.Abs("../../configs/slurm/cluster.sbatch")
	if _, missing := exec.LookPath("bash"); err != nil || missing != nil {
		t.Skip("bash is not installed")
	}
	w := newWorkspace(t, cluster)
	w.write("stopped/STOP", "")
	w.firn("run c.toml --out stopped --continue", 3)
	for name, c := range map[string]struct {
		srun     string
		status   int
		requeued bool
	}{
		"stopped":                    {"cp stopped/summary.json run; exit 3", 3, true},
		"stopped, with ranks killed": {"cp stopped/summary.json run; exit 137", 3, true},
		"stopped by hand":            {"cp stopped/summary.json stopped/STOP run; exit 143", 3, false},
		"killed":                     {"rm run/summary.json; exit 137", 137, false},
		"never started":              {"exit 1", 1, false},
	} {
		w.must(os.RemoveAll(w.path("run")))
		w.write("run/summary.json", `{"status": "stopped"}`)
		job := exec.Command("bash", "-c", "srun() ("+c.srun+"); scontrol() { touch run/requeued; }; . \"$0\" c.toml run", script)
		job.Dir = w.dir
		output, _ := job.CombinedOutput()
		if job.ProcessState.ExitCode() != c.status || w.exists("run/requeued") != c.requeued {
			t.Errorf("%s: status %d, requeued %v: %s", name, job.ProcessState.ExitCode(), w.exists("run/requeued"), output)
		}
	}
}
