package test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/firn-nbody/firn/internal/cli/fit"
	"github.com/firn-nbody/firn/internal/files/npz"
)

// The IDs are out of order, a tracer is among them, and Myr is not the natural unit of time.
const transiting = `
	units.system = "astro"
	ic.bodies = [
		{id = 7, mass = 2},
		{id = 9, mass = 0, period = 1, transit_time = 100.3, ecosw = 0.05, inclination = 88},
		{id = 2, mass = 0.004, period = 2.4, transit_time = 101, esinw = -0.1, inclination = 91, node = 5},
	]
	integrator.step = 0.03
	transits.star = 7
	time = {start = 100, end = 106}
	output = {report = false, snapshot_every = 3, diagnostics_every = 3}`

func transitArray(t *testing.T, path, name string) []float64 {
	t.Helper()
	data := readFile(t, path)
	members, err := npz.Members(bytes.NewReader(data), int64(len(data)))
	i := slices.IndexFunc(members, func(m *npz.Member) bool { return m.Name == name })
	if i < 0 {
		t.Fatalf("%s has no array %s: %v", path, name, err)
	}
	values, err := members[i].Floats()
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func (f folder) transits(name string) []float64 {
	f.t.Helper()
	return transitArray(f.t, filepath.Join(f.dir, "transits.npz"), name)
}

func TestTransitFilesAgreeAndSurviveAResume(t *testing.T) {
	whole := finished(t, transiting)
	expectEqual(t, "the method", []string{whole.summary().Method}, []string{"ahl21"})
	expectEqual(t, "IDs", whole.transits("id"), []float64{2, 7, 9})
	expectEqual(t, "bodies", whole.column("transits", "body"), []float64{9, 2, 9, 9, 9, 2, 9, 9, 2})
	for _, name := range []string{"body", "time", "sky_velocity"} {
		expectEqual(t, name, whole.column("transits", name), whole.transits(name))
	}
	parts := finished(t, transiting, "time.end=103")
	parts.resume("time.end=106").expect(t, 0)
	parts.expectSameAs(whole)
	expectEqual(t, "derivatives", parts.transits("dtime_delements"), whole.transits("dtime_delements"))

	// The last transit lies between the last whole step and the end.
	first := whole.transits("time")[1]
	expectEqual(t, "times", finished(t, transiting, fmt.Sprint("time.end=", first+1e-9)).transits("time")[1:], []float64{first})
	expectEqual(t, "times", finished(t, transiting, fmt.Sprint("time.end=", first-1e-9)).transits("time")[1:], nil)
}

// The derivatives in the file are by the keys as the user writes them.
func TestTransitDerivativesAreInTheUsersUnits(t *testing.T) {
	base := finished(t, transiting)
	for element, key := range []struct {
		name  string
		value float64
	}{{"mass", 0.004}, {"period", 2.4}, {"transit_time", 101}, {"ecosw", 0}, {"esinw", -0.1}, {"inclination", 91}, {"node", 5}} {
		const shift = 1e-6
		shifted := func(by float64) folder {
			return finished(t, transiting, fmt.Sprintf("ic.bodies[2].%s=%v", key.name, key.value+by), "transits.derivatives=false")
		}
		above, below := shifted(shift), shifted(-shift)
		for _, name := range []string{"time", "sky_velocity", "impact2"} {
			a, b, derivatives := above.transits(name), below.transits(name), base.transits("d"+name+"_delements")
			for i := range a {
				want := (a[i] - b[i]) / (2 * shift)
				expectNear(t, name+" by "+key.name, derivatives[21*i+element], want, 1e-7*(1+math.Abs(want)))
			}
		}
	}
}

func TestJacobianInSnapshotsIsInTheOrderOfIDs(t *testing.T) {
	const toml = `
		ic.bodies = [{id = 5, mass = 1}, {id = 3, mass = 0.1, pos = [1, 0, 0], vel = [0, 1, 0.1]}]
		integrator = {method = "ahl21", step = 0.3, jacobian = true}
		time.end = 2
		output = {report = false, snapshot_every = 2}`
	jacobian := transitArray(t, filepath.Join(finished(t, toml).dir, "snapshots", "000001.npz"), "jacobian")
	above, below := finished(t, toml, "ic.bodies[1].mass=0.100001").last(), finished(t, toml, "ic.bodies[1].mass=0.099999").last()
	for body := range 2 {
		expectNear(t, "dy/dm", jacobian[14*(7*body+1)+6], (above.Particles.Pos[1][body]-below.Particles.Pos[1][body])/2e-6, 1e-8)
	}
}

func TestBadTransitKeys(t *testing.T) {
	for set, phrase := range map[string]string{
		"transits.star=1":          "not the ID of a body",
		"ic.bodies[1].e=0.1":       "ic.bodies[1].e cannot be given",
		"ic.bodies[1].esinw=1":     "must be below 1",
		"ic.bodies[0].mass=0":      "must be the star",
		"ic.bodies[1].id=2":        "has too",
		"ic.recentre=false":        "cannot be false",
		"integrator.method=dh16":   "applies to ahl21",
		"time.end=1e7":             "transits, and the limit is",
		"integrator.extra_pairs=1": "extra_pairs",
	} {
		newFolder(t, transiting).run(set, "output.snapshot_every=1e3", "output.diagnostics_every=1e3").expect(t, 2, phrase)
	}
}

// fitting is the example, shortened, with the transits of its own run.
type fitting struct {
	folder
	rows [][2]string // a name and a time
}

func newFitting(t *testing.T) fitting {
	toml := strings.Replace(firn("init", "transits").stdout, "end = 2460", "end = 1500", 1)
	f := fitting{folder: finished(t, toml, "output.report=false", "output.snapshot_every=500")}
	times := f.texts("transits", "time")
	for i, body := range f.column("transits", "body") {
		f.rows = append(f.rows, [2]string{string(rune('a' + int(body))), times[i]})
	}
	return f
}

func (f fitting) table(header, format string) string {
	for _, row := range f.rows {
		header += fmt.Sprintf(format, row[0], row[1])
	}
	return header
}

func (f fitting) fit(table string, more ...string) (r result, dir string) {
	dir = filepath.Join(f.t.TempDir(), "fit")
	args := []string{"fit", f.config, writeFile(f.t, dir+".csv", table), "--out", dir, "--set", "output.snapshot_every=500", "-q"}
	return firn(append(args, more...)...), dir
}

func readFit(t *testing.T, dir string) (r fit.Result) {
	t.Helper()
	if err := json.Unmarshal(readFile(t, dir, "fit.json"), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFitFindsAMassAgain(t *testing.T) {
	f := newFitting(t)
	table := f.table("body,time,sigma\n", "%s,%s,0.0005\n")
	r, dir := f.fit(table, "--set", "ic.bodies[2].mass=2e-5", "--set", "ic.bodies[3].node=2", "--free", "period,c.mass,3.node")
	r.expect(t, 0)
	best := readFit(t, dir)
	for i, want := range []float64{10, 3e-5, 15.2, 31.1, 1} {
		expectNear(t, best.Parameters[i].Element, best.Parameters[i].Value, want, *best.Parameters[i].Sigma/50)
		expectNear(t, "the variance", math.Sqrt(best.Covariance[i][i])/(*best.Parameters[i].Sigma), 1, 1e-12)
	}
	saved := folder{t: t, dir: dir}
	if model := saved.column("residuals", "model_time"); !slices.EqualFunc(model, saved.column("transits", "time"),
		func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }) {
		t.Error("the saved run is not the fitted model")
	}
	for _, title := range []string{"Timing variations of c", "Residuals of c"} {
		if !strings.Contains(string(readFile(t, dir, "report.html")), title) {
			t.Errorf("the report lacks %q", title)
		}
	}
	firn("fit", f.config, dir+".csv", "--out", dir).expect(t, 2, "already holds")
	firn("fit", f.config, filepath.Join(dir, "residuals.csv"), "--out", dir, "--force").expect(t, 2, "would overwrite")
}

func TestFitReadsTablesAsPeopleSaveThem(t *testing.T) {
	f := newFitting(t)
	quick := []string{"--free", "none", "--set", "ic.bodies[2].mass=2.9e-5", "--set", "output.report=false"}
	clean, _ := f.fit(f.table("", "%s %s 0.0005\n"), quick...)
	want, _, _ := strings.Cut(clean.expect(t, 0).stdout, "\n")
	for _, table := range []string{
		f.table("# planet, epoch, time, error\n", "%s, 12, %s, 5e-4\n"),
		f.table("", "%s\t12\t%s\t5.0D-4\n"),
		f.table("Our transits\n\nSigma (s),Telescope,Planet,Tc,Note\n", "43.2,Spitzer,%s,%s,\n"),
		"\ufeff" + strings.ReplaceAll(f.table("BODY;TIME [d];ERR [min]\r\n", "%s;%s;0.72\r\n"), ".", ","),
		strings.NewReplacer("b", "1.0", "c", "2.0", "d", "3").Replace(f.table("", "%s,%s,0.0005\n")),
	} {
		if r, _ := f.fit(table, quick...); !strings.HasPrefix(r.stdout, want) {
			t.Errorf("%.80q gives %s%s, not %s", table, r.stdout, r.stderr, want)
		}
	}
}

func TestFitNamesItsFailures(t *testing.T) {
	f := newFitting(t)
	good := f.table("", "%s %s 0.0005\n")
	for _, c := range [][]string{
		{"b 1008.2 0.001\n" + good, "fit.csv:1: the transit of body b at 1008.2 matches no model transit"},
		{"z 1003.2 0.001\n" + good, `no body has the name or ID "z"`},
		{"star 1003.2 0.001\n" + good, "not of one of the planets"},
		{"b 1003.2\n" + good, "fit.csv:1: the row of body b lacks"},
		{good + "b 1003.2\n", "expected 3 columns"},
		{"b 0 1003.2\n" + good, "has the uncertainty 1003.2"},
		{"body when sigma\n" + good, "the header must name"},
		{"body time sigma(furlong)\n" + good, "unknown unit"},
		{f.table("", "%s %s\n"), "--sigma"},
		{"", "has no rows"},
		{good, "--sigma would be ignored", "--sigma", "1"},
		{good, `"radius" is not an element`, "--free", "b.radius"},
		{good, "must be the first body", "--set", "transits.star=1"},
	} {
		r, _ := f.fit(c[0], c[2:]...)
		r.expect(t, 2, c[1])
	}
	r, dir := f.fit(good, "--set", "ic.bodies[2].mass=1e-5", "--iterations", "1", "--free", "c.mass,b.period", "--set", "output.report=false")
	r.expect(t, 1, "did not converge", "c.mass")
	if best := readFit(t, dir); best.Converged || best.Parameters[0].Sigma != nil {
		t.Errorf("%+v passes for a minimum", best)
	}
}
