package cli

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/batch"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/hardware/mpi"
	"github.com/firn-nbody/firn/internal/run"
)

const arrayIndex = "SLURM_ARRAY_TASK_ID"

type batchFlags struct {
	runFlags
	out, index                 string
	jobs                       int
	force, list, count, gather bool
}

// batchCommand runs an ensemble.
func batchCommand() *cobra.Command {
	var f batchFlags
	command := &cobra.Command{
		Use:   "batch CONFIG",
		Short: "Run an ensemble over seeds and a grid of values",
		Long: "Run an ensemble over the seeds and the grid in CONFIG's table [batch], and gather batch.csv.\n" +
			"The same command again skips the finished members and continues the others.",
		Example: "  firn init ensemble > ensemble.toml && firn batch ensemble.toml\n" +
			"  firn batch cluster.toml --set batch.seeds=100 --set 'batch.grid.ic.n=[256, 1024]'",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		RunE:              func(command *cobra.Command, args []string) error { return f.batch(command, args[0]) },
	}
	f.addTo(command)
	flags := command.Flags()
	flags.Lookup("threads").Usage = "the number of CPU threads for each member (default its share of the cores)"
	flags.StringVarP(&f.out, "out", "o", "", "the ensemble's folder, `DIR` (default output.dir, or runs/ and CONFIG's name)")
	flags.IntVarP(&f.jobs, "jobs", "j", 0, "the number of members at a time (default one for each GPU, or else for each core)")
	flags.StringVar(&f.index, "index", "", "run only the member `K`, counted from 0, or all (default $"+arrayIndex+", or all)")
	flags.BoolVar(&f.force, "force", false, "start the members afresh")
	flags.BoolVar(&f.list, "list", false, "only list the members, with their status")
	flags.BoolVar(&f.count, "count", false, "only print the number of members")
	flags.BoolVar(&f.gather, "gather", false, "only write batch.csv")
	command.MarkFlagsMutuallyExclusive("force", "list", "count", "gather")
	command.MarkFlagsMutuallyExclusive("index", "list", "count", "gather")
	_ = command.MarkFlagDirname("out")
	return command
}

func (f *batchFlags) batch(command *cobra.Command, path string) error {
	if mpi.Leading() != nil {
		return run.BadInput(errors.New("an ensemble does not run on several MPI ranks; start one process, or a job array"))
	}
	if f.jobs < 0 || f.jobs > hardware.MaxThreads {
		return run.BadInput(fmt.Errorf("--jobs must be between 0 and %d, not %d", hardware.MaxThreads, f.jobs))
	}
	assignments := f.assignments(command)
	if f.out != "" {
		assignments = append(assignments, tomlkeys.Assignment("output.dir", f.out))
	}
	ensemble, err := batch.Load(path, assignments...)
	if err != nil {
		return run.BadInput(err)
	}
	w := command.OutOrStdout()
	switch {
	case f.count:
		_, err = fmt.Fprintln(w, len(ensemble.Members))
		return err
	case f.list:
		table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
		for _, member := range ensemble.Members {
			fmt.Fprintf(table, "%d\t%s\t%s\n", member.Index, ensemble.Status(member), member.Name)
		}
		return table.Flush()
	case f.gather:
		if _, err := os.Stat(ensemble.Dir); err != nil {
			return run.BadInput(fmt.Errorf("there is no ensemble to gather: %w", err))
		}
		if err = ensemble.Gather(); err == nil {
			fmt.Fprintln(w, "table", ensemble.TablePath())
		}
		return err
	}
	return f.runMembers(command, ensemble)
}

func (f *batchFlags) runMembers(command *cobra.Command, ensemble *batch.Ensemble) error {
	members, err := f.pick(ensemble.Members)
	if err != nil {
		return run.BadInput(err)
	}
	ctx, release := stopOnSignals(command.Context())
	defer release()
	shown := f.options(command)
	tally, err := ensemble.Run(ctx, members, batch.Options{Jobs: f.jobs, Force: f.force, Log: shown.Log, Warnings: shown.Warnings})
	if tally != (batch.Tally{}) {
		fmt.Fprintf(command.OutOrStdout(), "%d finished, %d skipped, %d failed, %d left\ntable %s\n",
			tally.Finished, tally.Skipped, tally.Failed, tally.Unfinished, ensemble.TablePath())
	}
	return err
}

// pick returns the member that the flag or Slurm names, or else all.
func (f *batchFlags) pick(members []batch.Member) ([]batch.Member, error) {
	source, text := "--index", f.index
	if text == "" {
		source, text = arrayIndex, os.Getenv(arrayIndex)
	}
	if text == "" || text == "all" {
		return members, nil
	}
	index, err := strconv.Atoi(text)
	if err != nil || index < 0 || index >= len(members) {
		return nil, fmt.Errorf("%s is %.40q, but the members are numbered from 0 to %d", source, text, len(members)-1)
	}
	return members[index : index+1], nil
}
