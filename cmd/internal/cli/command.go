package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/sink"
	"example.com/dgamp/cmd/internal/table"
	"example.com/dgamp/cmd/internal/view"
)

// A command describes one subcommand.
type command struct {
	use                  scenario.Use
	arguments            string // as its usage line shows them
	short, long, example string
	args                 cobra.PositionalArgs
	// flags add those that do not decide the result.
	flags []flagGroup
	// prepare checks the input and returns the work. Its errors are bad input,
	// and the work's are failures.
	prepare func(ctx context.Context, in *invocation) (work, error)
}

// A work computes a result and writes it.
type work func(ctx context.Context) error

// presenting returns the work of a job whose result is written whole. schema describes its rows.
func presenting[R any](in *invocation, schema table.Schema, run func(context.Context) (R, error), present func(R) *view.Result) (work, error) {
	return func(ctx context.Context) error {
		result, err := run(ctx)
		if err != nil {
			return err
		}
		return in.write(ctx, present(result))
	}, in.bindExpectations(in.request.Settings, schema)
}

func noArguments(c *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes no argument, but got %q; lists take commas and no spaces, and values follow their flags", c.Name(), args[0])
	}
	return nil
}

func (c *command) isNamed(word string) bool { return strings.EqualFold(word, c.use.Name) }

// listing returns the command as the help lists it. It cannot run until it is equipped.
func (c *command) listing() *cobra.Command {
	return &cobra.Command{
		Use: strings.TrimSpace(c.use.Name + " " + c.arguments), Short: c.short, Long: c.long, Example: c.example, Args: c.args,
		// Cobra lists only those commands that have something to run.
		RunE: func(*cobra.Command, []string) error { return fmt.Errorf("%s was not named in full", c.use.Name) },
	}
}

// equip gives the command its work, and flags that fill in the invocation.
func (c *command) equip(cmd *cobra.Command, in *invocation) {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkPlotFlags(cmd.Flags(), in); err != nil {
			return err
		}
		in.args = args
		in.stdout, in.stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
		return in.execute(cmd.Context())
	}
	if c.args == nil {
		cmd.Args = noArguments
		cmd.ValidArgsFunction = cobra.NoFileCompletions
	}
	flags := in.flagSet()
	cmd.Flags().AddFlagSet(flags)
	acceptSynonyms(cmd.Flags())
	for _, option := range in.request.Settings.Flags() {
		if info := option.Info(); info.Placeholder != scenario.FilePlaceholder {
			complete(cmd, info.Name, info.Choices)
		}
	}
	complete(cmd, "format", sink.FormatNames())
	completePlotFlags(cmd, c.use)
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprint(cmd.OutOrStderr(), in.help.usage(cmd, flags))
		return err
	})
}

func complete(cmd *cobra.Command, flag string, choices []string) {
	// This fails only for a flag that does not exist, and each of these was just added.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}
