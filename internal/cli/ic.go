package cli

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/maths/particles"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/config"
	"github.com/firn-nbody/firn/internal/run/engine"
	"github.com/firn-nbody/firn/snapshots"
)

// icCommand writes initial conditions.
func icCommand() *cobra.Command {
	var sets []string
	var out string
	command := &cobra.Command{
		Use:               "ic CONFIG --out FILE",
		Short:             "Write a configuration's initial conditions alone",
		Example:           "  firn ic cluster.toml --out cluster.txt --set ic.seed=2",
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
		RunE: func(command *cobra.Command, args []string) error {
			initial, err := initialConditions(args[0], sets, out)
			if err != nil {
				return run.BadInput(err)
			}
			for _, warning := range initial.Warnings {
				fmt.Fprintln(command.ErrOrStderr(), "warning:", warning)
			}
			initial.Particles = particles.InIDOrder(initial.Particles)
			if err := initial.Write(out); err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "wrote %d bodies to %s\n", initial.Particles.Len(), out)
			return nil
		},
	}
	addSetFlag(command, &sets)
	command.Flags().StringVarP(&out, "out", "o", "", "the `FILE` to write, in the format of its extension")
	_ = command.MarkFlagRequired("out")
	return command
}

func initialConditions(path string, sets []string, out string) (*snapshots.Snapshot, error) {
	if err := checkOutput(out); err != nil {
		return nil, err
	}
	document, err := tomlkeys.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !document.Has("time.end") { // nothing is integrated
		sets = append([]string{"time.end=0"}, sets...)
	}
	cfg, err := config.Bind(document, sets...)
	if err != nil {
		return nil, err
	}
	if cfg.IC.Path != nil && sameFile(*cfg.IC.Path, out) {
		return nil, fmt.Errorf("--out %s would overwrite ic.path", out)
	}
	sums, err := engine.OpenBackend(cfg)
	if err != nil {
		return nil, err
	}
	defer sums.Close()
	return engine.InitialConditions(cfg, engine.Environment{Backend: sums})
}

// checkOutput refuses a particle file that could not be written, before any work.
func checkOutput(path string) error {
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
	}
	return snapshots.CheckFormat(path)
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
