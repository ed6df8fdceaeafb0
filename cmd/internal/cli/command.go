package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/scenario"
)

// A command describes one subcommand.
type command struct {
	use, short, long, example string
	// plots, arrays and resumable say whether it takes --plot, writes .npy, and takes
	// --workers, --checkpoint and --shard.
	plots, arrays, resumable bool
	args                     cobra.PositionalArgs
	// flags adds the flags that do not decide the result.
	flags func(*pflag.FlagSet, *job)
	// prepare checks the input and returns the work. Its errors are bad input,
	// and the work's are failures.
	prepare func(*job) (work func() error, err error)
}

func noArguments(c *cobra.Command, args []string) error {
	if len(args) > 0 {
		return fmt.Errorf("%s takes no argument, but got %q; lists take commas and no spaces, and values follow their flags", c.Name(), args[0])
	}
	return nil
}

func (c *command) cobra() *cobra.Command {
	name, _, _ := strings.Cut(c.use, " ")
	j := &job{command: c, settings: scenario.New(name)}
	cmd := &cobra.Command{
		Use: c.use, Short: c.short, Long: c.long, Example: c.example, Args: c.args,
		RunE: func(cmd *cobra.Command, args []string) error {
			j.ctx, j.args, j.stdout, j.stderr = cmd.Context(), args, cmd.OutOrStdout(), cmd.ErrOrStderr()
			return j.execute()
		},
	}
	if c.args == nil {
		cmd.Args, cmd.ValidArgsFunction = noArguments, cobra.NoFileCompletions
	}
	own, shared := pflag.NewFlagSet("", pflag.ContinueOnError), pflag.NewFlagSet("", pflag.ContinueOnError)
	own.SortFlags, shared.SortFlags = false, false
	for _, option := range j.settings.Flags() {
		info, set := option.Info(), own
		if info.Commands == nil {
			set = shared
		}
		flag := set.VarPF(option, info.Name, info.Short, info.Usage)
		if flag.DefValue = info.Default; info.Placeholder == "bool" {
			flag.NoOptDefVal, flag.DefValue = "true", ""
		}
	}
	if c.flags != nil {
		c.flags(own, j)
	}
	j.defineFlags(own, shared)
	cmd.Flags().AddFlagSet(own)
	cmd.Flags().AddFlagSet(shared)
	for _, option := range j.settings.Flags() {
		if info := option.Info(); info.Placeholder != "FILE" {
			complete(cmd, info.Name, info.Choices)
		}
	}
	complete(cmd, "format", formatNames)
	cmd.SetUsageFunc(func(cmd *cobra.Command) error { return usage(cmd, own, shared) })
	return cmd
}

func complete(cmd *cobra.Command, flag string, choices []string) {
	// This fails only for a flag that does not exist, and each of these was just added.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}

// usage lists a command's own flags before those that all commands share.
func usage(cmd *cobra.Command, own, shared *pflag.FlagSet) error {
	const width = 110
	text := fmt.Sprintf("Usage:\n  %s\n\nExamples:\n%s\n\nFlags:\n%s", cmd.UseLine(), cmd.Example, own.FlagUsagesWrapped(width))
	if shared.HasFlags() {
		text += "\nScenario flags (a LIST is dealt to the nodes in turn, so -T 2,1 means 2 on odd nodes):\n" + shared.FlagUsagesWrapped(width)
	}
	_, err := fmt.Fprint(cmd.OutOrStderr(), text)
	return err
}
