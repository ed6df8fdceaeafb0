package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/learn"
)

func recoverCommand() *command {
	return &command{
		use: job.RecoverUse, short: "Recover a signal from your own matrices and measurements",
		long: `Recover a signal from real or complex data, in NumPy, MATLAB or text files. Give one pair of files
for each node, or one pair whose rows are split evenly over --network. δ and the scale of the matrix
come from the data, so --delta and --scaling are not taken, nor is "best".

--auto learns the prior and each node's noise, unless you state them, and chooses the algorithm, the
damping and -J. It fits an offset in the measurements if they have one, as --intercept always does.
It prints what it learned as flags for evolve and sweep. Without it, state --prior and --snr-db
or --noise-var, in the units of the measurements. It warns if the data contradict what is stated, or if
its own estimate of its error cannot be trusted, and the JSON summary then has fits: false. --channel
is never learned.

With --gains it runs GAMP with a variance for each group. --auto measures the gains of an uneven
matrix itself, for the prediction.

With --loss or --penalty it returns their minimizer, checked by its optimality conditions, or fails.
That needs no prior and no noise, and has only the columns index and estimate.

It stops on convergence, or after --iters (default 1000). If it diverges it writes no estimate.
Columns: index (from 1), estimate, variance. Complex data add estimate_imag, and a discrete prior adds
decision. A sparse prior adds active, the probability of being non-zero, and active_log_odds, and
--false-alarm then adds detected. A .npy file holds the estimate.

Measurements with the matrix's rows and K columns are K vectors. Tables then gain a vector column, and
a .npy file is N × K. Each is a problem of its own, unless --joint makes them share a support. If one
fails, the others are still written, and the command exits 1.`,
		example: `  dgamp recover --auto --matrix A.npy --measurements y.npy -o x.npy
  dgamp recover --matrix A.npy --measurements y.npy --snr-db 30 -o x.npy
  dgamp recover --matrix A.npy --measurements y.npy --snr-db 30 --network star:4 --damping 0.9
  dgamp recover --auto --joint --matrix pilots.npy --measurements Y.npy --false-alarm 0.001 -o devices.csv`,
		flags:   []flagGroup{memoryFlag, workersFlag, llrFlag, plotFlags, arrayOutput},
		prepare: func(ctx context.Context, in *invocation) (work, error) { return in.prepareRecover(ctx) },
	}
}

// prepareRecover turns the flags and the files into a job.
func (in *invocation) prepareRecover(ctx context.Context) (work, error) {
	s := in.request.Settings
	if err := checkRecoverSettings(s); err != nil {
		return nil, err
	}
	in.request.Settings.WarnOfIdleDampOuter()
	memory, release := in.request.HoldMemory()
	defer release()
	files, err := readDataFiles(s, memory)
	if err != nil {
		return nil, err
	}
	if s.Convex() {
		return in.prepareMinimize(ctx, files, memory)
	}
	c, err := buildForRecovery(s)
	if err != nil {
		return nil, err
	}
	m, err := c.Model(ctx)
	if err != nil {
		return nil, err
	}
	if err := checkRecoverModel(s, &m, len(files.blocks), files.blocks[0].Matrix.Cols); err != nil {
		return nil, err
	}
	options := recoverOptions(s, memory)
	options.Workers, options.FalseAlarm, options.LLRs = in.request.Workers, float64(s.FalseAlarm.Value()), in.output.LLRs != ""
	if err := in.checkSoftOutputs(&m, options); err != nil {
		return nil, err
	}
	prepared, err := job.PrepareRecover(m, options, files.blocks)
	if err != nil {
		return nil, files.explain(err, s)
	}
	files.warnOfUnsuited(prepared, s)
	recordChoices(s, prepared)
	return func(ctx context.Context) error { return in.runRecovery(ctx, c, prepared) }, nil
}

func checkRecoverSettings(s *scenario.Settings) error {
	files := len(s.Matrix.Values)
	switch {
	case files == 0 || files != len(s.Measurements.Values):
		return fmt.Errorf("got %d of --matrix and %d of --measurements; give one of each, or one of each for every node", files, len(s.Measurements.Values))
	case s.Damping.Value().Best:
		return s.Damping.Info().Errorf("the best cannot be found without the true signal; give a number, such as 0.9, or use --auto")
	case s.Gamma.Value().Best:
		return s.Gamma.Info().Errorf("recover does not search; give the γ that 'dgamp compare --gamma best' finds")
	case s.Iterations() == 0:
		return s.Iters.Info().Errorf("that would recover nothing; give at least 1")
	}
	for _, info := range []*scenario.Info{s.Delta.Info(), s.NodeDelta.Info(), s.Scaling.Info(), s.Ensemble.Info()} {
		if info.Typed() {
			return info.Errorf("recover takes this from the data; drop it")
		}
	}
	if s.Auto.Value() {
		leaveToLearning(s)
	} else if !s.Noise().Info().Chosen() && !s.Convex() {
		s.Warnf("taking the noise variance to be %g; --snr-db or --noise-var states it, and --auto learns it", se.NoiseVariance(float64(s.SNR.Value())))
	}
	if files > 1 && !s.Network.Info().Chosen() && !s.ImpliesNetwork() {
		s.Network.Resolve(fmt.Sprintf("chain:%d", files))
		if !s.Convex() {
			s.Warnf("joining the %d nodes in a chain; --network joins them otherwise", files)
		}
	}
	return nil
}

// leaveToLearning keeps the defaults that --auto replaces out of a result, which
// would otherwise state them.
func leaveToLearning(s *scenario.Settings) {
	s.Prior.Info().Sparse = true
	s.SNR.Info().Sparse = true
}

// buildForRecovery builds the scenario. Unless a protocol is given, --auto takes the one that
// suits unequal nodes, or tracking if the links need it.
func buildForRecovery(s *scenario.Settings) (*scenario.Scenario, error) {
	pooled := s.Gains.Info().IsSet() && !s.Network.Info().Chosen()
	if !s.Auto.Value() || s.Protocol.Info().Chosen() || pooled {
		return s.Build()
	}
	if !slices.ContainsFunc(s.TrackingOptions(), (*scenario.Info).Chosen) {
		warnings := s.Warnings
		s.Protocol.Resolve(scenario.Protocol{Protocol: network.Weighted})
		s.SpanningTree.Resolve(true)
		if c, err := s.Build(); !errors.Is(err, network.ErrOneWay) {
			return c, err
		}
		s.Warnings = warnings
		s.SpanningTree.Resolve(false)
	}
	s.Protocol.Resolve(scenario.Protocol{Protocol: network.Tracking})
	return s.Build()
}

func checkRecoverModel(s *scenario.Settings, m *se.Model, files, columns int) error {
	_, tooManyGroups := m.Groups.Bounds(columns)
	switch {
	case s.Antennas.Info().IsSet() && m.Groups.Groups() != columns:
		return s.Gains.Info().Errorf("it has %s, but the matrix has %s", words.Count(m.Groups.Groups(), "user"), words.Count(columns, "column"))
	case tooManyGroups != nil:
		return s.Gains.Info().Errorf("%w; give fewer groups", tooManyGroups)
	case s.Auto.Value() && !s.PosteriorMean():
		return s.Denoiser.Info().Errorf("conflicts with --auto, which runs a posterior mean; drop one of the two")
	case s.Intercept.Value() && !m.Linear():
		return s.Intercept.Info().Errorf("an offset is fitted only under the linear channel; drop it, or drop %s", s.Channel.Info().Mention())
	}
	return checkFileCount(s, m, files)
}

func checkFileCount(s *scenario.Settings, m *se.Model, files int) error {
	if files > 1 && files != m.Len() {
		return s.Network.Info().Errorf("that is %s, but there are %d of --matrix; give one pair of files for every node, or one to split", words.Count(m.Len(), "node"), files)
	}
	return nil
}

func recoverOptions(s *scenario.Settings, memory float64) job.RecoverOptions {
	auto := s.Auto.Value()
	options := job.RecoverOptions{
		Auto: auto, Antennas: s.Antennas.Values, Iterations: s.Iterations(), Memory: memory,
		ChooseAlgorithm: auto && !s.Algorithm.Info().IsSet(), ChooseSteps: auto && !s.J.Info().Chosen(),
	}
	options.Unknown.Prior = auto && !s.Prior.Info().Chosen() && !s.AssumePrior.Info().IsSet()
	options.Unknown.Noise = auto && !s.Noise().Info().Chosen() && !s.AssumeSNR.Info().IsSet()
	if s.Damping.Info().Chosen() {
		options.Damping, options.DampOuter = s.Damping.Value().Value, s.DampOuter.Value()
	}
	switch {
	case s.Intercept.Value():
		options.Intercept = learn.WithIntercept
	case s.Intercept.Info().Chosen():
		options.Intercept = learn.WithoutIntercept
	}
	return options
}

// recordChoices makes the settings that a result stores run the same way again.
func recordChoices(s *scenario.Settings, prepared *job.Recover) {
	if !s.J.Info().Chosen() {
		s.J.Resolve(prepared.ConsensusSteps())
	}
	if prepared.ChoosesDamping() { // a stored damping would count as stated
		s.Damping.Info().Sparse = true
	}
}
