// Package compare runs several methods over a range of accuracy settings on one
// configuration, and sets their errors against their cost.
package compare

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/nbody"
	"github.com/firn-nbody/firn/snapshots"
)

const (
	// MaxLevels is the limit on the settings of one method.
	MaxLevels = 20

	// samples is the number of times at which a run's energy is measured.
	samples = 32

	// fewBodies is the largest N for which the few-body methods are the default choice.
	fewBodies = 32
)

// Options says what to compare.
type Options struct {
	// Methods are names, each with an optional ":scheme". If there are none, the
	// configuration's own is compared with those that suit its bodies.
	Methods []string

	Levels int           // accuracy settings for each method
	Limit  time.Duration // for one run; a method that exceeds it tries no tighter setting
	Log    io.Writer     // takes a line for each run
}

// Comparison is a checked plan, and after Run its results.
type Comparison struct {
	Warnings []string // about the initial conditions
	Trials   []Trial

	// Reference is the index of the trial that positions are measured against, or −1.
	// Uncertainty estimates the error of its own positions.
	Reference   int
	Uncertainty float64

	options  Options
	document *tomlkeys.Document
	base     *config.Config
	env      engine.Environment
	initial  *snapshots.Snapshot
	ladders  []ladder
}

// Trial is one run. Errors that are not known are NaN.
type Trial struct {
	Method  string
	Key     string // the accuracy setting, without its table
	Value   float64
	Problem string // why it did not finish; empty if it did

	Seconds                    float64
	Interactions               int64
	EnergyError, PositionError float64

	times, energyErrors []float64
	final               *nbody.Particles
}

// New builds the bodies and checks every method, without running any. Its errors
// are the user's input errors. The caller must Close the result.
func New(document *tomlkeys.Document, options Options) (*Comparison, error) {
	if options.Levels < 1 || options.Levels > MaxLevels {
		return nil, fmt.Errorf("--levels must be between 1 and %d, not %d", MaxLevels, options.Levels)
	}
	if options.Limit <= 0 {
		return nil, fmt.Errorf("--limit must be positive, not %v", options.Limit)
	}
	c := &Comparison{options: options, document: document, Reference: -1}
	var err error
	if c.base, err = config.Bind(document); err != nil {
		return nil, err
	}
	if c.env.Backend, err = engine.OpenBackend(c.base); err != nil {
		return nil, err
	}
	if err = c.plan(); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Close releases the hardware.
func (c *Comparison) Close() error { return c.env.Backend.Close() }

// Dir returns the usual folder for the results, beside that of the run itself.
func (c *Comparison) Dir() string { return strings.TrimRight(c.base.Output.Dir, `/\`) + "-compare" }

func (c *Comparison) plan() error {
	initial, err := engine.InitialConditions(c.base, c.env)
	if err != nil {
		return err
	}
	c.initial, c.Warnings = initial, initial.Warnings
	names := c.options.Methods
	if len(names) == 0 {
		names = c.suitable()
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		l, err := c.newLadder(name)
		switch {
		case err == nil:
			c.ladders = append(c.ladders, l)
		case i == 0 || len(c.options.Methods) > 0:
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// suitable lists the configuration's own method, and the usual choices for such
// bodies. Those that do not support the rest of the configuration drop out later.
func (c *Comparison) suitable() []string {
	usual := []string{"frost", "hermite4", "hermite6-3pt", "hermite8", "hermite4-ac", "hermite6-3pt-ac"}
	if c.initial.Particles.Len() <= fewBodies {
		usual = []string{"irkgl16", "taylor", "power-series", "stormer-cowell", "hermite-collocation", "picard-chebyshev", "gradient", "hermite8"}
	}
	if c.document.Has("orbit") {
		usual = append(usual, "encke", "adams")
	}
	return slices.Insert(usual, 0, c.base.Method.Name)
}

// start returns the simulation of a method. The configuration's [integrator] table
// holds only for its own method, since a key can mean something else to another.
func (c *Comparison) start(name string, assignments ...string) (*engine.Simulation, error) {
	name, scheme, hasScheme := strings.Cut(name, ":")
	if _, known := config.MethodNamed(name); !known {
		var names []string
		for _, m := range config.Methods() {
			names = append(names, m.Name)
		}
		return nil, tomlkeys.BadChoice("--methods", name, names)
	}
	document := c.document.Clone()
	if name != c.base.Method.Name {
		document.Delete("integrator")
	}
	choice := []string{tomlkeys.Assignment("integrator.method", name)}
	if hasScheme {
		choice = append(choice, tomlkeys.Assignment("integrator.scheme", scheme))
	}
	cfg, err := config.Bind(document, slices.Concat(choice, assignments)...)
	if err != nil {
		return nil, err
	}
	return engine.New(cfg, c.initial, c.env)
}

// Run makes the trials, each method's from the loosest setting to the tightest.
// If ctx ends, it keeps those that are complete and returns the cause.
func (c *Comparison) Run(ctx context.Context) error {
	defer c.measurePositions()
	for _, l := range c.ladders {
		for _, factor := range l.factors {
			trial := Trial{Method: l.name, Key: l.keys[0], Value: l.value(0, factor), EnergyError: math.NaN(), PositionError: math.NaN()}
			err := c.try(ctx, &trial, l.assignments(factor))
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			tooSlow := errors.Is(err, context.DeadlineExceeded)
			if tooSlow {
				trial.Problem = fmt.Sprintf("takes longer than --limit %v", c.options.Limit)
			} else if err != nil {
				trial.Problem = err.Error()
			}
			c.Trials = append(c.Trials, trial)
			fmt.Fprintf(c.options.Log, "%s, %s = %.3g: %.3g s\n", trial.Method, trial.Key, trial.Value, trial.Seconds)
			if tooSlow {
				break
			}
		}
	}
	if !slices.ContainsFunc(c.Trials, Trial.finished) {
		return errors.New("no run finished; shorten time.end, raise --limit, or choose other --methods")
	}
	return nil
}

func (t Trial) finished() bool { return t.final != nil }

func (c *Comparison) try(ctx context.Context, trial *Trial, assignments []string) error {
	sim, err := c.start(trial.Method, assignments...)
	if err != nil {
		return err
	}
	defer sim.Close()
	defer func() {
		trial.Seconds, trial.Interactions = sim.Integration.Seconds(), sim.Counts()[engine.PairInteractions]
	}()
	ctx, cancel := context.WithTimeout(ctx, c.options.Limit)
	defer cancel()
	start, end := *sim.Config.Time.Start, sim.Config.Time.End
	for left := samples - 1; left >= 0 && sim.Halt() == ""; left-- {
		if err := sim.AdvanceTo(ctx, sim.Clock.At(end-(end-start)*float64(left)/samples)); err != nil {
			return err
		}
		measured, err := sim.Measure()
		if err != nil {
			return err
		}
		trial.times, trial.energyErrors = append(trial.times, sim.Now().User), append(trial.energyErrors, measured.Error)
	}
	trial.EnergyError, trial.final = slices.Max(trial.energyErrors), particles.InIDOrder(sim.Particles()).Clone()
	return nil
}
