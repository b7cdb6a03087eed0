//go:build mpi && cgo && linux

package parallel

import (
	"os/exec"
	"strings"
	"testing"
)

// Breaches of these rules show only over RDMA or on weakly ordered processors.
func TestMPIGetsNoMemoryOfGoAndKeepsItsRules(t *testing.T) {
	w := onRanks(t)
	if messages, err := exec.Command("mpicc", "-shared", "-fPIC", "-o", w.path("audit.so"), "testdata/audit.c").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, messages)
	}
	launcher := []string{"mpirun", "--oversubscribe", "--bind-to", "none", "-n", "2", "-x", "LD_PRELOAD=" + w.path("audit.so")}
	for _, method := range []string{"frost", "hermite6-3pt-ac"} {
		output := w.start(launcher, "run c.toml --set ic.n=100 --set integrator.method="+method+" --out "+method+shareAll).expect(0)
		if strings.Count(output, "audit: passed") != 2 {
			t.Errorf("not both ranks were audited:\n%s", output)
		}
	}
}
