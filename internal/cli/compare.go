package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/compare"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
)

type compareFlags struct {
	runFlags
	plan  compare.Options
	out   string
	force bool
}

// compareCommand sets the errors of several methods against their cost.
func compareCommand() *cobra.Command {
	var f compareFlags
	command := &cobra.Command{
		Use:   "compare CONFIG",
		Short: "Try several methods and accuracy settings on a configuration",
		Example: "  firn compare planets.toml\n" +
			"  firn compare planets.toml --methods irkgl16,taylor,hermite-collocation:3pt-snap --levels 7",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		RunE:              func(command *cobra.Command, args []string) error { return f.compare(command, args[0]) },
	}
	addSetFlag(command, &f.sets)
	flags := command.Flags()
	flags.StringSliceVar(&f.plan.Methods, "methods", nil, "the methods, as `NAME[:SCHEME],...` (default the configured one and others that suit the bodies)")
	flags.IntVar(&f.plan.Levels, "levels", 5, "the number of accuracy settings for each method")
	flags.DurationVar(&f.plan.Limit, "limit", 30*time.Second, "give up a run, and its method's tighter settings, after this `TIME`")
	flags.IntVar(&f.threads, "threads", 0, "the number of CPU threads (default every core)")
	flags.StringVar(&f.backend, "backend", "auto", "auto, cpu or cuda")
	flags.StringVarP(&f.out, "out", "o", "", "the folder for the table and plots, `DIR` (default the run's, with -compare added)")
	flags.BoolVar(&f.force, "force", false, "replace a comparison that the folder holds")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	_ = command.MarkFlagDirname("out")
	return command
}

func (f *compareFlags) compare(command *cobra.Command, path string) error {
	document, err := tomlkeys.ReadFile(path)
	if err == nil {
		err = document.Set(f.assignments(command)...)
	}
	if err != nil {
		return run.BadInput(err)
	}
	if f.plan.Log = command.ErrOrStderr(); f.quiet {
		f.plan.Log = io.Discard
	}
	comparison, err := compare.New(document, f.plan)
	if err != nil {
		return run.BadInput(err)
	}
	defer comparison.Close()
	for _, warning := range comparison.Warnings {
		fmt.Fprintln(command.ErrOrStderr(), "warning:", warning)
	}

	dir := cmp.Or(f.out, comparison.Dir())
	if _, err := os.Stat(filepath.Join(dir, compare.TableName)); err == nil && !f.force {
		return run.BadInput(fmt.Errorf("%s already holds a comparison; choose another --out, or replace it with --force", dir))
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return run.BadInput(err)
	}
	ctx, release := stopOnSignals(command.Context())
	defer release()
	// Whatever ends the runs, the trials so far are shown and kept.
	ended := comparison.Run(ctx)
	if err := errors.Join(comparison.Print(command.OutOrStdout()), comparison.Save(dir)); err != nil {
		return errors.Join(ended, err)
	}
	fmt.Fprintln(command.OutOrStdout(), "output", dir)
	return ended
}
