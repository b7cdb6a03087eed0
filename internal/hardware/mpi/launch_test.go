package mpi

import (
	"os/exec"
	"strings"
	"testing"
)

func TestLaunched(t *testing.T) {
	for environment, want := range map[string]Launch{
		"":                              {0, 1, ""},
		"SLURM_NTASKS=8 SLURM_PROCID=0": {0, 1, ""},
		"OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=2":                {2, 4, "OMPI_COMM_WORLD_SIZE=4"},
		"OMPI_COMM_WORLD_SIZE=1 SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=5": {0, 1, "OMPI_COMM_WORLD_SIZE=1"},
		"SLURM_STEP_NUM_TASKS=8 SLURM_PROCID=5 PMIX_RANK=5":            {5, 8, "SLURM_STEP_NUM_TASKS=8"},
		"PMI_SIZE=2 PMI_RANK=1":                                        {1, 2, "PMI_SIZE=2"},
		"PMI_SIZE=many PMIX_RANK=3":                                    {3, 0, "PMIX_RANK=3"},
	} {
		for name := range strings.FieldsSeq("OMPI_COMM_WORLD_SIZE OMPI_COMM_WORLD_RANK MV2_COMM_WORLD_SIZE PMI_SIZE PMIX_RANK SLURM_STEP_NUM_TASKS") {
			t.Setenv(name, "")
		}
		for setting := range strings.FieldsSeq(environment) {
			name, value, _ := strings.Cut(setting, "=")
			t.Setenv(name, value)
		}
		if got := Launched(); got != want {
			t.Errorf("%q gives %+v, want %+v", environment, got, want)
		}
	}
}

func TestShareOfCores(t *testing.T) {
	for name, c := range map[string]struct {
		mine, users []int32
		limit, want int
	}{
		"unbound":           {[]int32{1, 1, 1, 1, 1, 1}, []int32{3, 3, 3, 3, 3, 3}, 6, 2},
		"bound to cores":    {[]int32{0, 0, 0, 1, 1, 1}, []int32{1, 1, 1, 1, 1, 1}, 6, 3},
		"bound to a socket": {[]int32{1, 1, 1, 1, 0, 0}, []int32{2, 2, 2, 2, 1, 1}, 6, 2},
		"oversubscribed":    {[]int32{1, 1}, []int32{3, 3}, 2, 1},
		"under a quota":     {[]int32{1, 1, 1, 1, 1, 1}, []int32{2, 2, 2, 2, 2, 2}, 2, 2},
	} {
		if got := shareOfCores(c.mine, c.users, c.limit); got != c.want {
			t.Errorf("%s: %d cores, want %d", name, got, c.want)
		}
	}
}

func TestAWatchSeesOnlyADeath(t *testing.T) {
	thisProcess().watch(func() { t.Error("a living process is taken for dead") })()

	child := exec.Command("sleep", "60")
	must(t, child.Start())
	died := make(chan bool)
	stop := process{int64(child.Process.Pid), thisProcess().namespace}.watch(func() { close(died) })
	must(t, child.Process.Kill())
	_ = child.Wait() // it reports the kill
	<-died
	stop()
}
