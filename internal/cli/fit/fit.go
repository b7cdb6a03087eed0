// Package fit is firn fit: it varies the planets of a configuration to match a
// table of observed transits, and leaves a run of the best model.
package fit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/firn-nbody/firn/internal/contracts/method"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/jacobi"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/internal/solvers/ahl21"
	"github.com/firn-nbody/firn/transit"
)

// Options are the command's flags.
type Options struct {
	Observations string   // the table's path
	Free         []string // each ELEMENT, for every planet, or BODY.ELEMENT; or "none" alone
	Sigma        float64  // for a table without uncertainties
	Iterations   int
	Log          io.Writer
}

// Fit is a checked problem, and after Solve its solution.
type Fit struct {
	options      Options
	document     *tomlkeys.Document
	config       *config.Config
	system       transit.System // in the user's unit of time
	ids          []int64
	names        []string
	free         []transit.Parameter
	observations []transit.Observation

	solution *transit.Solution
	problem  error // why the solution is no minimum
}

// New checks all input. Its errors are the user's.
func New(document *tomlkeys.Document, options Options) (*Fit, error) {
	f := &Fit{options: options, document: document}
	if err := f.readSystem(); err != nil {
		return nil, document.Locate(err)
	}
	if err := f.chooseFree(); err != nil {
		return nil, fmt.Errorf("--free: %w", err)
	}
	return f, f.readObservations()
}

// Dir returns the folder that the results go to by default.
func (f *Fit) Dir() string { return f.config.Output.Dir + "-fit" }

func (f *Fit) readSystem() (err error) {
	var placeholders []string // for what Save fills in
	for _, key := range []string{"time.end", "transits.star"} {
		if !f.document.Has(key) {
			placeholders = append(placeholders, key+"=0")
		}
	}
	if f.config, err = config.Bind(f.document, placeholders...); err != nil {
		return err
	}
	if !f.config.IC.ByTransits() {
		return setting.Bad("ic", "must list a star, and planets with period and transit_time; see firn init transits")
	}
	if f.config.Time.Start == nil {
		return setting.Bad("time.start", "is required in a fit: it is the epoch of the elements, best near the observations")
	}
	initial, err := engine.InitialConditions(f.config, engine.Environment{})
	if err != nil {
		return err
	}
	options := f.config.Options.(*ahl21.Options) // the only method with [transits]
	planets, ids := f.config.Planets(1)
	if f.document.Has("transits.star") && options.Transits.Star != ids[0] {
		return setting.Bad("transits.star", "must be the first body's ID, %d, in a fit", ids[0])
	}
	if options.Integrator.Step < 0 {
		return setting.Bad("integrator.step", "must be positive, not %g", options.Integrator.Step)
	}
	f.ids, f.system = ids, transit.System{G: planets.G, Epoch: planets.Epoch, Step: options.Integrator.Step}
	for i, body := range f.config.IC.Bodies {
		f.system.Elements = append(f.system.Elements, transit.Elements(planets.Bodies[i]))
		f.names = append(f.names, setting.Or(body.Name, fmt.Sprint(ids[i])))
	}
	f.system.Kicked, err = options.Integrator.Kicked(&method.Setup{Particles: initial.Particles})
	return err
}

// body returns the place of the body with a name, in any letter case, or an ID.
func (f *Fit) body(word string) (int, error) {
	id, err := strconv.ParseInt(word, 10, 64)
	var matches []int
	for i, name := range f.names {
		if strings.EqualFold(name, word) || err == nil && f.ids[i] == id {
			matches = append(matches, i)
		}
	}
	switch len(matches) {
	case 0:
		return 0, fmt.Errorf("no body has the name or ID %.40q; the planets are %s", word, strings.Join(f.names[1:], ", "))
	case 1:
		return matches[0], nil
	}
	return 0, fmt.Errorf("%.40q is the name or ID of more than one body", word)
}

func (f *Fit) chooseFree() error {
	if slices.Equal(f.options.Free, []string{"none"}) {
		return nil
	}
	elements := jacobi.Names()
	for _, word := range f.options.Free {
		word = strings.TrimSpace(word)
		dot := strings.LastIndex(word, ".")
		element := transit.Element(slices.Index(elements[:], word[dot+1:]))
		if element < 0 {
			return fmt.Errorf("%.40q is not an element; choose from %s", word[dot+1:], strings.Join(elements[:], ", "))
		}
		first, last := 1, len(f.ids)-1
		if dot >= 0 {
			body, err := f.body(word[:dot])
			if err != nil {
				return err
			}
			if first, last = body, body; body == 0 && element != transit.Mass {
				return errors.New("the star has only a mass")
			}
		}
		for body := first; body <= last; body++ {
			f.free = append(f.free, transit.Parameter{Body: body, Element: element})
		}
	}
	slices.SortFunc(f.free, func(a, b transit.Parameter) int { return jacobi.Count*(a.Body-b.Body) + int(a.Element-b.Element) })
	f.free = slices.Compact(f.free)
	return nil
}

// Solve fits. Unless its error says that it could not begin, there is a result
// to print and save, and Problem tells whether that is a minimum.
func (f *Fit) Solve(ctx context.Context) error {
	f.solution, f.problem = f.system.Fit(ctx, f.observations, transit.FitOptions{
		Free: f.free, Iterations: f.options.Iterations, Names: f.names,
		Progress: func(iteration int, chi2 float64) {
			fmt.Fprintf(f.options.Log, "iteration %d: χ² = %.4f\n", iteration, chi2)
		},
	})
	if f.problem != nil && ctx.Err() != nil {
		f.problem = fmt.Errorf("the fit was stopped: %w", context.Cause(ctx))
	}
	if f.solution == nil {
		return f.problem
	}
	return nil
}

// Problem returns why the result is not a well-defined minimum, or nil.
func (f *Fit) Problem() error { return f.problem }

// Warnings names the observations that are repeated or far from the model, and the masses held at zero.
func (f *Fit) Warnings() []string {
	const outlier = 5
	warnings, count := f.repeats(), 0
	for i, o := range f.observations {
		if off := math.Abs(o.Time-f.solution.Times[i]) / o.Sigma; off > outlier {
			if count++; count <= maxNamed {
				warnings = append(warnings, fmt.Sprintf("%s: the transit of body %s at %.12g is %.1f σ from the model", o.Name, f.names[o.Body], o.Time, off))
			}
		}
	}
	if count > maxNamed {
		warnings = append(warnings, fmt.Sprintf("%d more observations are over %d σ from the model", count-maxNamed, outlier))
	}
	for _, p := range f.free {
		if p.Element == transit.Mass && f.solution.System.Elements[p.Body][p.Element] == 0 {
			warnings = append(warnings, f.names[p.Body]+".mass has stopped at 0, so read its uncertainty as an upper limit")
		}
	}
	return warnings
}
