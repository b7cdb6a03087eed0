package cli

import (
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/cli/serve"
)

// serveCommand is the engine of the Python package. It is no promise to other programs.
func serveCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "serve",
		Short:  "Answer the Python package's requests on standard input",
		Args:   cobra.NoArgs,
		Hidden: true,
		RunE: func(command *cobra.Command, _ []string) error {
			signal.Ignore(syscall.SIGINT) // Ctrl-C reaches Python too, which decides
			return serve.Serve(command.InOrStdin(), command.OutOrStdout(), serve.Host{Execute: Execute, Sized: spareMemory})
		},
	}
}
