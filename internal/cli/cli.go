// Package cli is the command line.
//
// Each command has a file of its own and a place in the list of commands.
// It writes to the command's OutOrStdout and ErrOrStderr. An error from RunE
// gives exit status 2 if it is wrapped by run.BadInput, 3 if it is a
// *run.Stopped, and otherwise 1.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/run"
)

// The exit statuses.
const (
	exitFinished = iota
	exitFailed
	exitBadInput
	exitStopped
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		batchCommand(), benchCommand(), compareCommand(), convertCommand(), devicesCommand(),
		evolveCommand(), fitCommand(), icCommand(), initCommand(), methodsCommand(), observeCommand(), reportCommand(),
		resumeCommand(), runCommand(), serveCommand(), versionCommand(),
	}
}

// Execute runs one command line and returns its exit status.
func Execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...)) // nil would mean the process's own
	root.SetOut(stdout)
	root.SetErr(stderr)
	understood := false
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups())
		understood = err == nil
		return err
	}
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitFinished
	}
	fmt.Fprintln(stderr, "firn:", err)
	if !understood {
		fmt.Fprintf(stderr, "Usage: %s\nSee '%s --help'.\n", command.UseLine(), command.CommandPath())
		return exitBadInput
	}
	return exitStatus(err)
}

func exitStatus(err error) int {
	if _, bad := errors.AsType[*run.InputError](err); bad {
		return exitBadInput
	}
	if _, stopped := errors.AsType[*run.Stopped](err); stopped {
		return exitStopped
	}
	return exitFailed
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "firn COMMAND",
		Short: "Firn is a direct-summation N-body simulator",
		Long: "Firn is a direct-summation N-body simulator.\n\n" +
			"To begin:  firn init > cluster.toml && firn run cluster.toml\n\n" +
			"Exit status: 0 finished; 1 failed; 2 bad usage, configuration or input; 3 stopped with a checkpoint.",
		Version:       run.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(commands()...)
	return root
}

// versionCommand prints the version.
func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(command.OutOrStdout(), "firn %s %s %s/%s\n", run.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
