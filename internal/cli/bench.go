package cli

import (
	"errors"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/bench"
	"github.com/firn-nbody/firn/internal/files/setting"
	"github.com/firn-nbody/firn/internal/hardware"
	"github.com/firn-nbody/firn/internal/run"
)

const (
	maxBenchBodies = 1 << 20
	timePerKernel  = 150 * time.Millisecond
)

// benchCommand times the kernels, or whole runs.
func benchCommand() *cobra.Command {
	var options hardware.Options
	var sets []string
	var n int
	var asJSON bool
	options.SetDefaults()
	command := &cobra.Command{
		Use:   "bench [CONFIG...]",
		Short: "Measure the force kernels, or whole runs, on this machine",
		Long: "Measure the force kernels on this machine. A sum over N bodies counts as N² pairs, also where symmetry halves the work.\n\n" +
			"With configurations, run each of them without keeping its files, and print its cost and its error.",
		Example: "  firn bench --threads 1\n  firn bench --threads 1 configs/bench/*.toml",
		RunE: func(command *cobra.Command, paths []string) error {
			if len(paths) > 0 {
				if command.Flags().Changed("n") {
					return run.BadInput(errors.New("--n is for the kernels; with a configuration use --set ic.n=N"))
				}
				for _, flag := range []string{"threads", "backend", "isa"} {
					if given := command.Flags().Lookup(flag); given.Changed {
						sets = append(sets, "hardware."+flag+"="+given.Value.String())
					}
				}
				return benchRuns(command, paths, sets, asJSON)
			}
			if len(sets) > 0 {
				return run.BadInput(errors.New("--set needs a configuration"))
			}
			return benchKernels(command.OutOrStdout(), options, n, asJSON)
		},
	}
	addSetFlag(command, &sets)
	flags := command.Flags()
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	flags.IntVar(&n, "n", 4096, "the number of bodies for the kernels")
	flags.IntVar(&options.Threads, "threads", 0, "the number of CPU threads (default every core)")
	flags.StringVar(&options.Backend, "backend", options.Backend, "auto, cpu or cuda")
	flags.StringVar(&options.ISA, "isa", options.ISA, "the instruction set: auto, avx512, avx2, neon or go")
	return command
}

func benchKernels(w io.Writer, options hardware.Options, n int, asJSON bool) error {
	if n < 2 || n > maxBenchBodies {
		return run.BadInput(fmt.Errorf("--n must be between 2 and %d, not %d", maxBenchBodies, n))
	}
	if err := errors.Join(setting.OneOf("--backend", options.Backend, []string{"auto", "cpu", "cuda"}), options.Validate()); err != nil {
		return run.BadInput(err)
	}
	sums, err := hardware.Open(options)
	if err != nil {
		return run.BadInput(err)
	}
	defer sums.Close()
	results, err := bench.Kernels(sums, n, timePerKernel)
	if err != nil {
		return err
	}
	if asJSON {
		return writeJSON(w, results)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "KERNEL\tPRECISION\tBACK END\tTHREADS\tN\tPAIRS/S")
	for _, r := range results {
		fmt.Fprintf(table, "%s\t%s\t%s (%s)\t%d\t%d\t%.3g\n", r.Kernel, r.Precision, r.Backend, r.Detail, r.Threads, r.N, r.PairsPerSecond)
	}
	return table.Flush()
}

func benchRuns(command *cobra.Command, paths, sets []string, asJSON bool) error {
	ctx, release := stopOnSignals(command.Context())
	defer release()
	cases, err := bench.Runs(ctx, paths, sets, command.ErrOrStderr())
	if err != nil {
		return err
	}
	if asJSON {
		return writeJSON(command.OutOrStdout(), cases)
	}
	table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "CASE\tMETHOD\tBACK END\tTHREADS\tN\tSECONDS PER TIME UNIT\tENERGY ERROR")
	for _, c := range cases {
		energyError := "-"
		if c.ClusterEnergyError != nil {
			energyError = fmt.Sprintf("%.1e", *c.ClusterEnergyError)
		}
		fmt.Fprintf(table, "%s\t%s\t%s (%s)\t%d\t%d\t%.3g\t%s\n", c.Name, c.Method, c.Backend, c.Hardware, c.Threads, c.InitialN, c.SecondsPerTimeUnit, energyError)
	}
	return table.Flush()
}
