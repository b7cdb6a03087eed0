package cli

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/firn-nbody/firn/configs"
	"github.com/firn-nbody/firn/internal/files/tomlkeys"
	"github.com/firn-nbody/firn/internal/run"
)

// initCommand prints an example.
func initCommand() *cobra.Command {
	var list bool
	names := configs.Names()
	command := &cobra.Command{
		Use:       "init [EXAMPLE]",
		Short:     "Print a commented configuration",
		Long:      "Print a commented configuration. The examples are: " + strings.Join(names, ", ") + ".",
		Example:   "  firn init > cluster.toml\n  firn init --list",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: names,
		RunE: func(command *cobra.Command, args []string) error {
			if list {
				table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
				for _, name := range names {
					fmt.Fprintf(table, "%s\t%s\n", name, firstSentence(configs.Text(name)))
				}
				return table.Flush()
			}
			name := strings.TrimSuffix(append(args, "plummer")[0], ".toml")
			if !slices.Contains(names, name) {
				return run.BadInput(fmt.Errorf("there is no example %q; the nearest is %q, among %s",
					name, tomlkeys.Nearest(name, names), strings.Join(names, ", ")))
			}
			_, err := fmt.Fprint(command.OutOrStdout(), configs.Text(name))
			return err
		},
	}
	command.Flags().BoolVar(&list, "list", false, "list the examples")
	return command
}

// firstSentence returns the beginning of an example's opening comment.
func firstSentence(example string) string {
	var words []string
	for line := range strings.Lines(example) {
		text, comment := strings.CutPrefix(line, "#")
		if !comment || strings.TrimSpace(text) == "" {
			break
		}
		words = append(words, strings.Fields(text)...)
	}
	sentence, _, _ := strings.Cut(strings.Join(words, " ")+" ", ". ")
	return strings.TrimSpace(sentence)
}
