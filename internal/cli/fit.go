package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/fit"
	"github.com/firn-nbody/firn/internal/files/runfolder"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
)

type fitFlags struct {
	plan         fit.Options
	sets         []string
	out          string
	force, quiet bool
}

// fitCommand fits planets to observed transit times.
func fitCommand() *cobra.Command {
	var f fitFlags
	command := &cobra.Command{
		Use:   "fit CONFIG OBSERVATIONS",
		Short: "Fit masses and orbits to observed transit times",
		Long: "Fit masses and orbits to observed transit times.\n\n" +
			"CONFIG gives the starting values, as in firn init transits. OBSERVATIONS is a table\n" +
			"with the columns body (a name or an ID), time and sigma.",
		Example: "  firn fit planets.toml observed.csv\n" +
			"  firn fit planets.toml observed.csv --free period,transit_time,c.mass",
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error { return f.fit(command, args[0], args[1]) },
	}
	addSetFlag(command, &f.sets)
	flags := command.Flags()
	flags.StringSliceVar(&f.plan.Free, "free", []string{"mass", "period", "transit_time", "ecosw", "esinw"},
		"what to vary, as `[BODY.]ELEMENT,...`; without a body, for every planet; or none")
	flags.Float64Var(&f.plan.Sigma, "sigma", 0, "the uncertainty of every time, for a table without that column")
	flags.IntVar(&f.plan.Iterations, "iterations", 200, "give up after this many iterations")
	flags.StringVarP(&f.out, "out", "o", "", "the folder for the results, `DIR` (default the run's, with -fit added)")
	flags.BoolVar(&f.force, "force", false, "replace a run or fit that the folder holds")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	_ = command.MarkFlagDirname("out")
	return command
}

func (f *fitFlags) fit(command *cobra.Command, path, observations string) error {
	stderr := command.ErrOrStderr()
	if f.plan.Observations, f.plan.Log = observations, stderr; f.quiet {
		f.plan.Log = io.Discard
	}
	problem, dir, err := f.prepare(path)
	if err != nil {
		return run.BadInput(err)
	}
	ctx, release := stopOnSignals(command.Context())
	defer release()
	if err := problem.Solve(ctx); err != nil && ctx.Err() != nil {
		return err
	} else if err != nil {
		return run.BadInput(err)
	}
	for _, warning := range problem.Warnings() {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	if ctx.Err() != nil { // the best model so far is still kept
		ctx = context.WithoutCancel(ctx)
	}
	err = errors.Join(problem.Print(command.OutOrStdout()), problem.Save(ctx, dir, run.Options{Force: f.force, Warnings: stderr}))
	if err == nil {
		fmt.Fprintln(command.OutOrStdout(), "output", dir)
	}
	return errors.Join(problem.Problem(), err)
}

func (f *fitFlags) prepare(path string) (problem *fit.Fit, dir string, err error) {
	if f.plan.Iterations < 1 {
		return nil, "", fmt.Errorf("--iterations must be at least 1, not %d", f.plan.Iterations)
	}
	document, err := tomlkeys.ReadFile(path)
	if err == nil {
		err = document.Set(f.sets...)
	}
	if err == nil {
		problem, err = fit.New(document, f.plan)
	}
	if err != nil {
		return nil, "", err
	}
	dir = cmp.Or(f.out, problem.Dir())
	for _, name := range []string{"transits.csv", runfolder.ResidualsFile} {
		if sameFile(f.plan.Observations, filepath.Join(dir, name)) {
			return nil, "", fmt.Errorf("the results in %s would overwrite the observations; choose another --out", dir)
		}
	}
	if runfolder.HoldsRun(dir) && !f.force {
		return nil, "", fmt.Errorf("%s already holds a run or a fit; choose another --out, or replace it with --force", dir)
	}
	return problem, dir, nil
}
