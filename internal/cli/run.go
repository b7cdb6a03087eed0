package cli

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
)

// runFlags are the flags of every command that integrates.
type runFlags struct {
	sets               []string
	threads            int
	backend, wallLimit string
	quiet              bool
}

func (f *runFlags) addTo(command *cobra.Command) {
	addSetFlag(command, &f.sets)
	flags := command.Flags()
	flags.IntVar(&f.threads, "threads", 0, "the number of CPU threads (default every core)")
	flags.StringVar(&f.backend, "backend", "auto", "auto, cpu or cuda")
	flags.StringVar(&f.wallLimit, "wall-limit", "", "stop with a checkpoint after this `TIME`, such as 23h30m")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show warnings, but no progress")
	_ = command.RegisterFlagCompletionFunc("backend", cobra.FixedCompletions([]string{"auto", "cpu", "cuda"}, cobra.ShellCompDirectiveNoFileComp))
}

func addSetFlag(command *cobra.Command, sets *[]string) {
	command.Flags().StringArrayVar(sets, "set", nil, "override a key, as `SECTION.KEY=VALUE`; may be repeated")
	_ = command.RegisterFlagCompletionFunc("set", func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
		var keys []string
		for _, key := range tomlkeys.Describe(new(config.DefaultTables())) {
			if !key.IsTable() {
				keys = append(keys, key.Name+"=")
			}
		}
		return keys, cobra.ShellCompDirectiveNoSpace | cobra.ShellCompDirectiveNoFileComp
	})
}

// assignments returns --set, followed by the flags that stand for keys.
func (f *runFlags) assignments(command *cobra.Command) []string {
	all := append([]string{}, f.sets...)
	for _, flag := range [][3]string{
		{"threads", "hardware.threads", strconv.Itoa(f.threads)},
		{"backend", "hardware.backend", f.backend},
		{"wall-limit", "time.wall_limit", f.wallLimit},
	} {
		if command.Flags().Changed(flag[0]) {
			all = append(all, flag[1]+"="+flag[2])
		}
	}
	return all
}

func (f *runFlags) options(command *cobra.Command) run.Options {
	options := run.Options{Warnings: command.ErrOrStderr(), Sized: spareMemory}
	if !f.quiet {
		options.Log = command.ErrOrStderr()
	}
	return options
}

// completeConfig completes the one argument with TOML files.
func completeConfig(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return []string{"toml"}, cobra.ShellCompDirectiveFilterFileExt
}

// runCommand starts a run.
func runCommand() *cobra.Command {
	var flags runFlags
	var out string
	var force, carryOn bool
	command := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Run the simulation that a TOML file describes",
		Example: "  firn run cluster.toml\n" +
			"  firn run cluster.toml --out runs/large --set ic.n=16384 --set time.end=100\n" +
			"  firn run cluster.toml --continue --wall-limit 23h30m",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		RunE: func(command *cobra.Command, args []string) error {
			assignments := flags.assignments(command)
			if out != "" {
				assignments = append(assignments, tomlkeys.Assignment("output.dir", out))
			}
			cfg, err := config.Load(args[0], assignments...)
			if err != nil {
				return run.BadInput(err)
			}
			options := flags.options(command)
			options.Force, options.Continue = force, carryOn
			ctx, release := stopOnSignals(command.Context())
			defer release()
			summary, err := run.Start(ctx, cfg, options)
			if err == nil {
				printSummary(command.OutOrStdout(), summary)
			}
			return err
		},
	}
	flags.addTo(command)
	command.Flags().StringVarP(&out, "out", "o", "", "the run's folder, `DIR` (default output.dir, or runs/ and CONFIG's name)")
	command.Flags().BoolVar(&force, "force", false, "replace a run that the folder holds")
	command.Flags().BoolVar(&carryOn, "continue", false, "continue the run if the folder holds it, and otherwise start it")
	command.MarkFlagsMutuallyExclusive("force", "continue")
	_ = command.MarkFlagDirname("out")
	return command
}

// resumeCommand continues a run.
func resumeCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:               "resume DIR",
		Short:             "Go on with a run from its newest checkpoint",
		Example:           "  firn resume runs/cluster\n  firn resume runs/cluster --set time.end=1000",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(command *cobra.Command, args []string) error {
			ctx, release := stopOnSignals(command.Context())
			defer release()
			summary, err := run.Resume(ctx, args[0], flags.assignments(command), flags.options(command))
			if err == nil {
				printSummary(command.OutOrStdout(), summary)
			}
			return err
		},
	}
	flags.addTo(command)
	return command
}

func printSummary(w io.Writer, s *run.Summary) {
	fmt.Fprintf(w, "finished at t = %.9g with N = %d in %.2f s", s.Time, s.N, s.WallSeconds)
	if s.Reason != "" {
		fmt.Fprintf(w, " (%s)", s.Reason)
	}
	if s.EnergyError != nil && s.ClusterEnergyError != nil {
		fmt.Fprintf(w, "\nenergy error %.2e", *s.EnergyError)
		if own, whole := *s.ClusterEnergyError, *s.EnergyError; own > 2*whole || whole > 2*own {
			fmt.Fprintf(w, " (%.2e of the cluster's own energy)", *s.ClusterEnergyError)
		}
	}
	if s.TracerError != nil {
		fmt.Fprintf(w, "\ntracer error %.2e", *s.TracerError)
	}
	fmt.Fprintln(w, "\noutput", s.Dir)
	if s.Report != "" {
		fmt.Fprintln(w, "report", s.Report)
	}
}
