package cli

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/checkpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func validateCommand() *command {
	return &command{
		use: "validate", short: "Hold the prediction against real runs at finite N", plots: true, resumable: true,
		long: `Run the real algorithm on random signals and matrices, and set its MSE beside the prediction. The verdict
allows for sampling error and for finite N. Left open, --iters is where the MSE settles, up to 200.

Columns: n, t, node, mse_se, mse_mean, mse_stderr, mse_median, diverged, gap_db, verdict, damping, and
the test of Theorem 1: gaussian, and inner_ and outer_ variance_se, variance and kurtosis.
--covariance adds a row for each tau ≤ t, with tau, and sigma_ and cov_ se, mean and stderr.
A trial that diverges is counted, and stays in the statistics with its last values.`,
		example: `  dgamp validate --preset fig3 --plot runs.png
  dgamp validate --preset fig3 --n 1000,4000,16000 --trials 20
  dgamp validate --preset fig3 --n 100000 --trials 4 --tolerance-db 0.3
  dgamp validate --preset fig4 --n 500 --trials 10 --damping best`,
		flags: func(flags *pflag.FlagSet, j *job) {
			defineTolerance(flags, j)
			defineMemory(flags, j)
		},
		prepare: (*job).prepareValidate,
	}
}

// A measure is a flag whose value is a finite number that is not negative.
type measure struct {
	IsSet bool
	Value float64
}

func (m *measure) Type() string   { return "X" }
func (m *measure) String() string { return "" }

func (m *measure) Set(text string) (err error) {
	if m.Value, err = strconv.ParseFloat(text, 64); err != nil || !(m.Value >= 0 && m.Value < 1e9) {
		return errors.New("out of range; give a number from 0 to below 1e9")
	}
	m.IsSet = true
	return nil
}

func defineTolerance(flags *pflag.FlagSet, j *job) {
	flags.Var(&j.tolerance, "tolerance-db", "exit 1 if a trial diverges, or a mean MSE is off by more than this and its sampling error")
}

func defineMemory(flags *pflag.FlagSet, j *job) {
	flags.Var(&j.memory, "memory", "the GiB that the trials may use (default: what is free, on Linux; elsewhere 8)")
}

// experiment returns the trials of a model that the flags ask for.
func (j *job) experiment(m se.Model, n, iterations int, damping float64) validate.Experiment {
	s := j.settings
	e := validate.Experiment{
		Model: m, N: n, Iterations: iterations, Trials: s.Trials.Value(), Seed: s.Seed.Value(), Damping: damping,
		Covariance: s.Covariance.Value(), Workers: j.workers, Memory: max(j.memory.Value*(1<<30), 1),
	}
	if s.Engine.Value() == sensing.MatrixFree.String() {
		e.Engine = sensing.MatrixFree
	}
	switch {
	case j.merged != nil: // it makes no trials
		e.Memory = 0
	case !j.memory.IsSet:
		e.Memory = availableMemory()
	}
	return e
}

// checkExperiment refuses trials that cannot run, and names the other engine if that would fit.
func (j *job) checkExperiment(e validate.Experiment) error {
	err := e.Validate(j.ctx)
	if errors.Is(err, se.ErrDiverged) {
		return failure{err}
	}
	var tooLarge *validate.MemoryError
	if !errors.As(err, &tooLarge) {
		if err != nil {
			err = fmt.Errorf("--n %d: %w", e.N, err)
		}
		return err
	}
	e.Engine = sensing.Dense + sensing.MatrixFree - e.Engine
	if errors.As(e.Validate(j.ctx), &tooLarge) {
		return fmt.Errorf("--n %d: %w; --engine %v would need %.3g GiB, so lower --n, --iters or --trials", e.N, err, e.Engine, tooLarge.Need/(1<<30))
	}
	return fmt.Errorf("--n %d: %w; use --engine %v, which fits", e.N, err, e.Engine)
}

// A validation is one experiment for each N. Its units are their trials, in order.
type validation struct {
	*job
	ledger      *ledger
	experiments []validate.Experiment
	summaries   []*validate.Summary
	reports     []*validate.Report
}

func (j *job) prepareValidate() (func() error, error) {
	s := j.settings
	if err := j.build(); err != nil {
		return nil, err
	}
	most := min(200, se.MaxStates/j.scenario.Graph.Len()-1)
	limit := j.limitTrajectory
	if s.Covariance.Value() {
		most, limit = min(40, j.mostCovariance()), j.limitCovariance
	}
	if j.tolerance.IsSet && j.shardText != "" {
		return nil, errors.New("--tolerance-db conflicts with --shard, which has no verdict; give it to merge")
	}
	if err := limit(); err != nil {
		return nil, err
	}
	m, err := j.model()
	damping, open := s.Damping.Value(), !s.Iters.Info().IsSet()
	if err == nil {
		err = j.resolveIterations(m, most)
	}
	if err != nil {
		return nil, failure{err}
	}
	if open && damping.Value != 1 { // a damped run needs longer to reach the fixed point
		s.Iters.Resolve(min(int(2*float64(j.iterations())/cmp.Or(damping.Value, 0.8)), most))
	}
	v := &validation{job: j, summaries: make([]*validate.Summary, len(s.N.Values))}
	for _, n := range s.N.Values {
		e := j.experiment(m, n, j.iterations(), damping.Value)
		if err := j.checkExperiment(e); err != nil {
			return nil, err
		}
		v.experiments = append(v.experiments, e)
	}
	v.ledger, err = j.openLedger(len(v.experiments) * s.Trials.Value())
	return v.run, err
}

func (v *validation) run() error {
	if err := v.ledger.close(v.gather()); err != nil || v.ledger.sharded() {
		return err
	}
	for _, summary := range v.summaries {
		report, err := summary.Report(v.ctx)
		if err != nil {
			return err
		}
		v.reports = append(v.reports, report)
	}
	return v.present()
}

// gather replays the finished trials and makes the rest. A trial's payload is
// the damping that it ran with, which may have been searched for, and then itself.
func (v *validation) gather() error {
	trials, shard := v.settings.Trials.Value(), v.ledger.shard
	done, err := v.ledger.replay(func(unit int, payload []byte) error {
		var trial validate.Trial
		if err := trial.UnmarshalBinary(payload[min(8, len(payload)):]); err != nil {
			return err
		}
		v.experiments[unit/trials].Damping = math.Float64frombits(binary.LittleEndian.Uint64(payload))
		return v.add(unit/trials, trial)
	})
	if err != nil || done == v.ledger.size() {
		return err
	}
	progress := v.startBar("trials", v.ledger.size()-done)
	defer progress.close()
	next := shard.Unit(done)
	for i := next / trials; i < len(v.experiments) && err == nil; i++ {
		e := &v.experiments[i]
		if e.Damping == 0 {
			if e.Damping, err = e.BestDamping(v.ctx); err != nil {
				return err
			}
		}
		e.Progress = func() { progress.add(1) }
		wanted := func(index int) bool { return i*trials+index >= next && (i*trials+index-next)%shard.Count == 0 }
		err = e.Each(v.ctx, wanted, func(index int, trial validate.Trial) error {
			return cmp.Or(v.save(i*trials+index, e.Damping, trial), v.add(i, trial))
		})
	}
	return err
}

func (v *validation) save(unit int, damping float64, trial validate.Trial) error {
	if v.ledger.file == nil {
		return nil
	}
	data, err := trial.MarshalBinary()
	payload := append(binary.LittleEndian.AppendUint64(nil, math.Float64bits(damping)), data...)
	return cmp.Or(err, v.ledger.store(checkpoint.AppendRecord(nil, unit, payload)))
}

func (v *validation) add(i int, trial validate.Trial) (err error) {
	if v.summaries[i] == nil {
		if v.summaries[i], err = validate.NewSummary(v.ctx, v.experiments[i]); err != nil {
			return err
		}
	}
	return v.summaries[i].Add(trial)
}
