package test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFitWarnsOfRepeatedObservations(t *testing.T) {
	f := newFitting(t)
	table := f.table("body,time,sigma\n", "%s,%s,0.0005\n")
	r, _ := f.fit(table+strings.Split(table, "\n")[2]+"\n", "--free", "none")
	r.expect(t, 0, " repeats ", "fit.csv:3;")
}

func TestATablesUnitsBecomeTheRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stars.csv")
	if err := os.WriteFile(path, []byte("a [kpc],b,c,d [km/s],e,f,g [Msun]\n0.001,0,0,0,1,0,1\n-0.001,0,0,0,-1,0,1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for keys, want := range map[string]float64{
		"ic.columns = 'x,y,z,vx,vy,vz,m'":                                             1,
		"ic.columns = ['x', 'y', 'z', 'vx', 'vy', 'vz', 'm']\nunits.system = 'solar'": 648000 / math.Pi,
		"ic.columns = 'x,y,z,vx,vy,vz,m'\nunits.G = 2.0":                              0.001,
	} {
		toml := fmt.Sprintf("ic.path = %q\ntime.end = 1e-4\noutput.report = false\nintegrator.method = 'taylor'\n%s", path, keys)
		if x := finished(t, toml).snapshots()[0].Particles.Pos[0][0]; math.Abs(x/want-1) > 1e-14 {
			t.Errorf("%s: x = %v, want %v", keys, x, want)
		}
	}
}
