package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"example.com/dgamp/cmd/internal/expect"
	"example.com/dgamp/cmd/internal/formula"
	"example.com/dgamp/cmd/internal/input"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/sink"
	"example.com/dgamp/cmd/internal/view"
)

// An invocation is one run of a command, as its flags describe it.
type invocation struct {
	command        *command
	help           helpIndex
	args           []string
	stdout, stderr io.Writer

	request      job.Request
	scenarioPath string
	toleranceDB  *float64
	demands      job.Demands
	tests        testOptions
	// checker is nil unless there are expectations. result is set once there is one.
	checker *expect.Checker
	result  *view.Result

	output  sink.Options
	against view.Abscissa
	sink    *sink.Sink
	// streaming is set while rows go out as they are made.
	streaming bool
	// endWaiting removes the bar that shows that the work goes on. It may be called many times.
	endWaiting func()
}

func newInvocation(c *command) *invocation {
	in := &invocation{command: c, endWaiting: func() {}, help: helpIndex{}, output: sink.Options{Program: version}}
	in.request = job.Request{Settings: scenario.New(c.use), Program: version, Observer: in}
	return in
}

// grace is how long an interrupted computation gets to stop by itself.
const grace = 500 * time.Millisecond

// execute runs the command. An interrupt ends it promptly, whatever it is doing.
func (in *invocation) execute(ctx context.Context) (err error) {
	if err := in.checkFlags(); err != nil {
		return err
	}
	in.output.Checkpoint = in.request.Checkpoint
	in.sink, err = sink.Open(in.output, in.stdout, in.Warn)
	if err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() { done <- in.run(ctx) }()
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			err = ctx.Err()
		}
	}
	return errors.Join(err, in.sink.Close(ctx.Err() != nil))
}

func (in *invocation) checkFlags() error {
	r := &in.request
	if r.Workers < 0 || r.Workers > maxWorkers {
		return fmt.Errorf("--workers %d: out of range; give 1 to %d", r.Workers, maxWorkers)
	}
	if r.Shard != "" && in.toleranceDB != nil {
		return errors.New("--tolerance-db conflicts with --shard, which has no verdict; give it to merge")
	}
	if r.Shard != "" && (in.output.Path != "" || in.output.Plot != "") {
		return fmt.Errorf("--shard %s: a shard has no result of its own; give -o and --plot to merge instead", r.Shard)
	}
	return nil
}

// path returns where a file that the command line names is found.
func (in *invocation) path(name string) string {
	return scenario.PathFrom(in.request.Settings.Folder, name)
}

// prepare checks the input, and returns the work.
func (in *invocation) prepare(ctx context.Context) (work, error) {
	s := in.request.Settings
	if in.scenarioPath != "" {
		if err := s.Load(in.path(in.scenarioPath)); err != nil {
			return nil, fmt.Errorf("--scenario: %w", err)
		}
	}
	if err := s.Complete(); err != nil {
		return nil, err
	}
	s.SeparateMeasurements()
	if err := in.output.Look.Check(s); err != nil {
		return nil, err
	}
	work, err := in.command.prepare(ctx, in)
	if err != nil {
		return nil, in.advise(err)
	}
	return work, in.protectInputs()
}

func (in *invocation) run(ctx context.Context) error {
	work, err := in.prepare(ctx)
	if err != nil {
		return err
	}
	in.sink.RemoveLeftovers() // by now the checkpoint is known to be this job's
	for _, warning := range in.request.Settings.Warnings {
		in.Warn(warning)
	}
	if isTerminal(in.stderr) {
		in.endWaiting = sync.OnceFunc(startBar(in.stderr, "working", 0, waitingDelay).Close)
		defer in.endWaiting()
	}
	err = work(ctx)
	if err == nil || errors.Is(err, formula.ErrNaN) { // a formula that gives NaN is bad input
		return err
	}
	return job.Failure{Err: err}
}

// protectInputs refuses to write over a file that has been read, or the checkpoint.
func (in *invocation) protectInputs() error {
	s := in.request.Settings
	files := []string{in.request.Checkpoint}
	for _, reference := range s.Inputs {
		files = append(files, input.FileOf(reference))
	}
	return in.sink.Protect(files, s.OwnResult)
}

// write writes a whole result. It returns its failure, and the expectations that do not hold.
func (in *invocation) write(ctx context.Context, r *view.Result) error {
	in.endWaiting()
	if err := in.judgeRows(ctx, r); err != nil {
		return err
	}
	in.conclude(r)
	if err := in.sink.Write(ctx, r); err != nil {
		return err
	}
	return errors.Join(r.Failure, r.Unmet)
}

// Warn writes a line to standard error.
func (in *invocation) Warn(text string) { fmt.Fprintln(in.stderr, "dgamp:", text) }

// Track shows a progress bar on a terminal, unless rows are going there.
func (in *invocation) Track(noun string, total int) job.Meter {
	in.endWaiting()
	rowsOnTerminal := in.streaming && in.sink.WantsRows() && in.output.Path == "" && isTerminal(in.stdout)
	if rowsOnTerminal || !isTerminal(in.stderr) {
		return noBar{}
	}
	return startBar(in.stderr, noun, total, barDelay)
}
