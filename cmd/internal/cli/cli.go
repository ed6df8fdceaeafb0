// Package cli is the dgamp command's flags, signals and exit status. It hands
// the work to package job, and the result to packages view and sink.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"example.com/dgamp/cmd/internal/job"
)

// version is the program's. A release build sets it with the linker.
var version = "0.1.0"

// The exit statuses. The last two are the shell's for SIGINT and SIGPIPE.
const (
	exitDone        = 0
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
	exitPipeClosed  = 141
)

// Main runs the command of this process, and returns its exit status.
func Main() int {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // nohup must keep its effect
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process, even if its output is blocked
	// A closed pipe is then an error of the write, so that files are cleaned up.
	signal.Ignore(syscall.SIGPIPE)
	return Run(ctx, os.Args[1:], os.Stdout, os.Stderr)
}

// Run runs one command, and returns its exit status.
func Run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRoot(args, stdout, stderr)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "dgamp: interrupted")
		return exitInterrupted
	case errors.Is(err, syscall.EPIPE): // the reader, such as head, has what it wanted
		return exitPipeClosed
	}
	fmt.Fprintln(stderr, "dgamp:", strings.TrimSpace(err.Error()))
	if errors.As(err, new(job.Failure)) {
		return exitFailed
	}
	return exitBadInput
}

func init() {
	cobra.EnableCommandSorting = false
	cobra.EnableCaseInsensitive = true
}

// purposes returns the subcommands under their headings, in the order of the help.
func purposes() []purpose {
	return []purpose{
		{title: "Predict the error of one model", commands: []*command{
			evolveCommand(), fixedPointsCommand(), compareCommand(), covarianceCommand(), modelCommand(),
		}},
		{title: "Vary the model's parameters", commands: []*command{sweepCommand(), thresholdCommand(), optimizeCommand()}},
		{title: "Run the real algorithm", commands: []*command{validateCommand(), recoverCommand(), figureCommand()}},
		{title: "Test claims and results", commands: []*command{checkCommand(), testCommand()}},
		{title: "Combine saved work", commands: []*command{overlayCommand(), mergeCommand()}},
	}
}

// newRoot returns the program's command for the given arguments. Only a subcommand that
// they name gets its flags, since making those of all would slow every start.
func newRoot(args []string, stdout, stderr io.Writer) *cobra.Command {
	root := &cobra.Command{
		Use:   "dgamp",
		Short: "State evolution and fixed points of decentralized GAMP",
		Long: `dgamp predicts the error of decentralized GAMP (D-GAMP), in which the nodes of a network each hold
some measurements of one signal and recover it by talking only to their neighbours. By default there
is one node, which is classical compressed sensing.

Exit status: 0 done, 1 a required check or a computation failed, 2 bad input, 130 interrupted,
141 the output's pipe was closed.`,
		Example: `  dgamp evolve --delta 0.3
  dgamp compare --preset fig3
  dgamp evolve --network chain:4 --delta 0.3 --plot mse.png
  dgamp sweep --vary delta=0.05:0.4:200 --vary snr-db=0:60:200 --plot phase.pdf
  dgamp check --network tree8 --delta 0.8 --protocol weighted --require monotone-mse
  dgamp sweep --vary delta=0.1:1:50 --expect 'falls(mse, delta)'
  dgamp optimize --over delta=0.05:2 --minimize delta --subject-to 'mse_db <= -35'`,
		Version: version, SilenceErrors: true, SilenceUsage: true,
	}
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.SetFlagErrorFunc(explainFlagError)
	for _, p := range purposes() {
		root.AddGroup(&cobra.Group{ID: p.title, Title: p.title + ":"})
		for _, c := range p.commands {
			cmd := c.listing()
			cmd.GroupID = p.title
			if slices.ContainsFunc(args, c.isNamed) {
				c.equip(cmd, newInvocation(c))
			}
			root.AddCommand(cmd)
		}
	}
	return root
}
