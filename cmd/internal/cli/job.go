package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// A job is one run of a command.
type job struct {
	ctx            context.Context
	command        *command
	args           []string
	stdout, stderr io.Writer

	settings     *scenario.Settings
	scenarioPath string
	scenario     *scenario.Scenario

	out sink
	// notes are caveats that belong with the result.
	notes []string

	workers                   int
	memory, tolerance         measure
	checkpointPath, shardText string
	// merged, if set, supplies every unit of the work.
	merged *checkpoint.Set
}

// maxWorkers is far above any machine's cores.
const maxWorkers = 4096

func (j *job) defineFlags(own, shared *pflag.FlagSet) {
	if j.command.resumable {
		j.defineWorkers(own)
		own.StringVar(&j.checkpointPath, "checkpoint", "", "save finished work in `FILE`; the same command then resumes it")
		own.StringVar(&j.shardText, "shard", "", "do only part `K/COUNT` of the work, into --checkpoint, for merge; slurm reads both from the job array")
	}
	j.out.defineFlags(own, j.command)
	if !shared.HasFlags() {
		shared = own
	}
	if j.settings.Command != "merge" {
		shared.StringVar(&j.scenarioPath, "scenario", "", "a TOML or JSON `FILE` whose keys are the long flag names, or a JSON result; flags override it")
	}
}

func (j *job) defineWorkers(flags *pflag.FlagSet) {
	flags.IntVar(&j.workers, "workers", 0, "use `N` parallel workers (default: one a core); the result does not depend on it")
}

// grace is how long an interrupted computation gets to stop by itself.
const grace = 500 * time.Millisecond

func (j *job) execute() error {
	done := make(chan error, 1)
	go func() { done <- j.run() }()
	select {
	case err := <-done:
		return errors.Join(err, j.out.abandon(j))
	case <-j.ctx.Done():
	}
	select {
	case err := <-done:
		return errors.Join(err, j.out.abandon(j))
	case <-time.After(grace):
		return errors.Join(j.ctx.Err(), j.out.abandon(j))
	}
}

func (j *job) run() error {
	if j.workers < 0 || j.workers > maxWorkers {
		return fmt.Errorf("--workers %d: out of range; give 1 to %d", j.workers, maxWorkers)
	}
	if j.scenarioPath != "" {
		if err := j.settings.Load(j.scenarioPath); err != nil {
			return fmt.Errorf("--scenario: %w", err)
		}
	}
	if err := j.settings.Complete(); err != nil {
		return err
	}
	if err := j.out.open(j); err != nil {
		return err
	}
	work, err := j.command.prepare(j)
	if err == nil {
		err = j.out.protect(append(j.settings.Inputs, j.checkpointPath))
	}
	if err != nil {
		return err
	}
	for _, warning := range j.settings.Warnings {
		j.warnf("%s", warning)
	}
	if err := work(); err != nil {
		return failure{err}
	}
	return nil
}

// build checks the scenario, for a command that has one.
func (j *job) build() (err error) {
	if j.scenario, err = j.settings.Build(); err != nil {
		return err
	}
	if info := j.settings.Iters.Info(); info.Typed() && slices.Contains([]string{"fixedpoints", "threshold", "sweep"}, j.settings.Command) {
		j.warnf("%s solves for fixed points, so %s changes nothing", j.settings.Command, info.Mention())
	}
	if j.settings.Protocol.Value() == network.Weighted.String() {
		j.note(weightedNote)
	}
	return nil
}

// model returns the scenario's model, and notes what a reader should know of it.
func (j *job) model() (se.Model, error) {
	m, err := j.scenario.Model(j.ctx)
	if err != nil {
		return m, err
	}
	if j.settings.Gamma.Value().Best && m.Gamma > 0 {
		j.note(fmt.Sprintf("The best step for naive consensus is γ = %.7g.", m.Gamma))
	}
	return m, j.noteStart(&m)
}

func (j *job) noteStart(m *se.Model) error {
	overlap, err := m.StartOverlap()
	if overlap > 0 && j.settings.Start.Value() != "informed" {
		j.note(fmt.Sprintf("By symmetry the prior mean is a fixed point, so the start is given an overlap of %g with the signal (--overlap).", overlap))
	}
	return err
}

const weightedNote = "weighted is dgamp's extension. Computation and simulation support it; the paper does not cover it."

func (j *job) note(text string) {
	if !slices.Contains(j.notes, text) {
		j.notes = append(j.notes, text)
	}
}

func (j *job) warnf(format string, args ...any) {
	fmt.Fprintf(j.stderr, "dgamp: "+format+"\n", args...)
}

// iterations returns --iters, or se.UntilConverged.
func (j *job) iterations() int {
	if j.settings.Iters.Info().IsSet() {
		return j.settings.Iters.Value()
	}
	return se.UntilConverged
}

// limitIterations refuses an --iters above most, which limit explains.
func (j *job) limitIterations(most int, limit string) error {
	if j.iterations() > most {
		return j.settings.Iters.Info().Errorf("too many for %s, since %s; give at most %d", count(j.scenario.Graph.Len(), "node"), limit, most)
	}
	return nil
}

func (j *job) limitTrajectory() error {
	return j.limitIterations(se.MaxStates/j.scenario.Graph.Len()-1, fmt.Sprintf("nodes × iterations is limited to %d", se.MaxStates))
}

// resolveIterations gives --iters, if it was left open, the value that shows the
// whole course of the recursion, up to limit.
func (j *job) resolveIterations(m se.Model, limit int) error {
	if j.settings.Iters.Info().IsSet() {
		return nil
	}
	iterations, complete, err := se.Horizon(j.ctx, m, limit)
	if err == nil && !complete {
		j.warnf("stopping at %d iterations, before the recursion has settled; --iters asks for more", iterations)
	}
	j.settings.Iters.Resolve(iterations)
	return err
}
