package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/internal/files/chart"
	"github.com/firn-nbody/firn/internal/run"
	"github.com/firn-nbody/firn/internal/run/report"
)

// reportCommand writes a run's page, and its figures on request.
func reportCommand() *cobra.Command {
	var formats []string
	command := &cobra.Command{
		Use:     "report DIR",
		Short:   "Write DIR/report.html, also for a run in progress",
		Example: "  firn report runs/plummer --export svg,png",
		Args:    cobra.ExactArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return nil, cobra.ShellCompDirectiveFilterDirs
		},
		RunE: func(command *cobra.Command, args []string) error {
			for _, format := range formats {
				if !slices.Contains(chart.Formats(), format) {
					return run.BadInput(fmt.Errorf("--export takes %s, not %q", strings.Join(chart.Formats(), " or "), format))
				}
			}
			contents, err := report.Read(args[0])
			if err != nil {
				return run.BadInput(err)
			}
			for _, warning := range contents.Warnings {
				fmt.Fprintln(command.ErrOrStderr(), "warning: left out:", warning)
			}
			page, err := contents.WritePage()
			if err != nil {
				return err
			}
			pictures, err := contents.Export(formats...)
			fmt.Fprintln(command.OutOrStdout(), strings.Join(append([]string{page}, pictures...), "\n"))
			return err
		},
	}
	command.Flags().StringSliceVar(&formats, "export", nil, "also write each plot to DIR/figures/ in this `FORMAT`: svg, png or svg,png")
	_ = command.RegisterFlagCompletionFunc("export", cobra.FixedCompletions(chart.Formats(), cobra.ShellCompDirectiveNoFileComp))
	return command
}
