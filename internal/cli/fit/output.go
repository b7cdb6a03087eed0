package fit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/firn-nbody/firn/internal/files/atomicfile"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/report"
	"github.com/firn-nbody/firn/transit"
)

// Result is the content of fit.json, in the units of the configuration.
type Result struct {
	Converged        bool        `json:"converged"`
	Reason           string      `json:"reason,omitempty"`
	Chi2             float64     `json:"chi2"`
	Observations     int         `json:"observations"`
	DegreesOfFreedom int         `json:"degrees_of_freedom"`
	Iterations       int         `json:"iterations"`
	Parameters       []Estimate  `json:"parameters"`
	Covariance       [][]float64 `json:"covariance"`
}

// Estimate is one fitted parameter. Without convergence it has no Sigma.
type Estimate struct {
	Body    int64    `json:"body"`
	Name    string   `json:"name"`
	Element string   `json:"element"`
	Value   float64  `json:"value"`
	Sigma   *float64 `json:"sigma"`
}

// userUnit turns radians into degrees.
func userUnit(p transit.Parameter) float64 {
	if p.Element >= transit.Inclination {
		return 180 / math.Pi
	}
	return 1
}

func (f *Fit) result() Result {
	s := f.solution
	r := Result{
		Converged: f.problem == nil, Chi2: s.Chi2, Iterations: s.Iterations,
		Observations: len(f.observations), DegreesOfFreedom: len(f.observations) - len(f.free), Parameters: []Estimate{},
	}
	if f.problem != nil {
		r.Reason = f.problem.Error()
	}
	for i, p := range f.free {
		e := Estimate{f.ids[p.Body], f.names[p.Body], jacobi.Names()[p.Element], s.System.Elements[p.Body][p.Element] * userUnit(p), nil}
		if s.Covariance != nil {
			row := slices.Clone(s.Covariance[i])
			for k, other := range f.free {
				row[k] *= userUnit(p) * userUnit(other)
			}
			e.Sigma, r.Covariance = new(s.Sigma[i]*userUnit(p)), append(r.Covariance, row)
		}
		r.Parameters = append(r.Parameters, e)
	}
	return r
}

// Print writes the parameters and χ² for a reader.
func (f *Fit) Print(w io.Writer) error {
	r, table := f.result(), tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, e := range r.Parameters {
		if i == 0 {
			fmt.Fprintln(table, "body\telement\tvalue\tsigma")
		}
		sigma := "unknown"
		if e.Sigma != nil {
			sigma = fmt.Sprintf("%.2e", *e.Sigma)
		}
		fmt.Fprintf(table, "%s\t%s\t%.12g\t%s\n", e.Name, e.Element, e.Value, sigma)
	}
	fmt.Fprintf(table, "chi2 %.4f for %d observations and %d degrees of freedom\n", r.Chi2, r.Observations, r.DegreesOfFreedom)
	return table.Flush()
}

// Save runs the best model in dir, and adds the fit's own files. The run's
// config.toml then starts a further fit from where this one ended.
func (f *Fit) Save(ctx context.Context, dir string, options run.Options) error {
	r := f.result()
	sets := []string{
		tomlkeys.Assignment("output.dir", dir), fmt.Sprint("transits.star=", f.ids[0]),
		fmt.Sprint("integrator.step=", f.solution.System.Step), fmt.Sprint("time.end=", f.end()),
	}
	for i, e := range r.Parameters {
		sets = append(sets, fmt.Sprintf("ic.bodies[%d].%s=%v", f.free[i].Body, e.Element, e.Value))
	}
	cfg, err := config.Bind(f.document, sets...)
	if err != nil {
		return err
	}
	summary, err := run.Start(ctx, cfg, options)
	if summary == nil { // the folder is not ours
		return err
	}
	text, encodeErr := json.MarshalIndent(r, "", "  ")
	err = errors.Join(err, encodeErr,
		atomicfile.WriteBytes(filepath.Join(dir, runfolder.FitFile), append(text, '\n')),
		atomicfile.WriteBytes(filepath.Join(dir, runfolder.ResidualsFile), f.residuals()))
	if err == nil && cfg.Output.Report {
		_, err = report.Write(dir) // again, with the residuals
	}
	return err
}

// end returns where the best model's run ends: time.end if given, and otherwise
// a step after the last observation.
func (f *Fit) end() float64 {
	if f.document.Has("time.end") {
		return f.config.Time.End
	}
	return max(slices.Max(f.solution.Times), f.system.Epoch) + f.solution.System.Step
}

func (f *Fit) residuals() []byte {
	text := []byte("body,time,sigma,model_time,residual\n")
	for i, o := range f.observations {
		model := f.solution.Times[i]
		text = fmt.Appendf(text, "%d,%v,%v,%v,%v\n", f.ids[o.Body], o.Time, o.Sigma, model, o.Time-model)
	}
	return text
}
