package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// ExplainMistakes makes every command under root say how it is used when its arguments or flags are wrong.
func ExplainMistakes(root *cobra.Command) {
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see `%s --help`", err, cmd.CommandPath())
	})
	root.InitDefaultCompletionCmd()
	explain(root)
}

func explain(cmd *cobra.Command) {
	for _, child := range cmd.Commands() {
		explain(child)
	}
	if !cmd.Runnable() {
		// Cobra would print the help for a mistyped subcommand, and succeed.
		cmd.Args, cmd.RunE = unknownSubcommand, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		cmd.SuggestionsMinimumDistance, cmd.DisableFlagsInUseLine = 2, true
		return
	}
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			if check(cmd, args) == nil {
				return nil
			}
			return wrongArguments(cmd, args)
		}
	}
}

func unknownSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
		return fmt.Errorf("unknown command %q; did you mean `%s %s`?", args[0], cmd.CommandPath(), similar[0])
	}
	var names []string
	for _, child := range cmd.Commands() {
		if child.IsAvailableCommand() {
			names = append(names, child.Name())
		}
	}
	return fmt.Errorf("unknown command %q; the commands are %s", args[0], strings.Join(names, ", "))
}

// wrongArguments goes by the names in the command's Use.
func wrongArguments(cmd *cobra.Command, args []string) error {
	names := strings.Fields(cmd.Use)[1:]
	problem := "the arguments are wrong"
	if len(args) < len(names) {
		problem = strings.TrimSuffix(names[len(args)], "...") + " is missing"
	} else if len(args) > len(names) {
		problem = fmt.Sprintf("%q is one argument too many", args[len(names)])
	}
	if cmd.Example != "" {
		return fmt.Errorf("%s\nUsage: %s\nExample:\n%s", problem, cmd.UseLine(), cmd.Example)
	}
	return fmt.Errorf("%s\nUsage: %s", problem, cmd.UseLine())
}
