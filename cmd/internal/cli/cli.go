// Package cli is the dgamp command: it reads flags, calls the library, and
// presents the result.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/scenario"
)

// version is the program's. A release build sets it with the linker.
var version = "0.1.0"

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// A failure is an error that arose once the input had been accepted.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// Main runs the command of this process, and returns its exit status.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process, even if its output is blocked
	return Run(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

// Run runs one command, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot(stdout, stderr)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "dgamp: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "dgamp:", strings.TrimSpace(err.Error()))
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	return exitBadInput
}

func newRoot(stdout, stderr io.Writer) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "dgamp",
		Short: "State evolution and fixed points of decentralized GAMP",
		Long: `dgamp predicts the error of decentralized GAMP (D-GAMP), in which nodes on a tree each hold some
measurements of one signal and recover it by talking only to their neighbours.

Exit status: 0 done, 1 a required check or a computation failed, 2 bad input, 130 interrupted.`,
		Example: `  dgamp compare --preset fig3
  dgamp evolve --network chain:4 --delta 0.3 --plot mse.png
  dgamp sweep --vary delta=0.05:0.4:200 --vary snr-db=0:60:200 --plot phase.pdf
  dgamp check --network tree8 --delta 0.8 --protocol weighted --require monotone-mse`,
		Version: version, SilenceErrors: true, SilenceUsage: true,
	}
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(explainFlagError)
	for _, c := range []*command{
		evolveCommand(), compareCommand(), fixedPointsCommand(), thresholdCommand(), sweepCommand(), covarianceCommand(),
		checkCommand(), validateCommand(), figureCommand(), recoverCommand(), mergeCommand(),
	} {
		root.AddCommand(c.cobra())
	}
	return root
}

// explainFlagError names the nearest flag to one that does not exist.
func explainFlagError(c *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if errors.As(err, &unknown) && unknown.GetSpecifiedShortnames() == "" {
		var names []string
		c.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
		err = scenario.Unknown("flag", "--"+unknown.GetSpecifiedName(), names)
	}
	var invalid *pflag.InvalidValueError
	if errors.As(err, &invalid) {
		name := "--" + invalid.GetFlag().Name
		if short := invalid.GetFlag().Shorthand; short != "" {
			name = fmt.Sprintf("-%s (%s)", short, name)
		}
		return fmt.Errorf("%s %.80s: %w", name, invalid.GetValue(), invalid.Unwrap())
	}
	return fmt.Errorf("%w\nSee '%s --help'", err, c.CommandPath())
}
