package cli

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/cmd/internal/words"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// This file has what recover adds for a block of vectors, and for soft outputs.

func llrFlag(flags *pflag.FlagSet, in *invocation) {
	flags.StringVar(&in.output.LLRs, "llr", "", "also write each bit's ln(P(0)/P(1)) to `FILE`.npy, .csv or .mat, for a constellation of 2, 4, 8, … points")
	in.help.file(flags, scenario.AboutOutput, "llr")
}

// countVectors takes the number of vectors from the measurements.
func (f *dataFiles) countVectors(s *scenario.Settings) error {
	vectors, stated := f.blocks[0].Measurements.Cols, s.Vectors.Info()
	for i, block := range f.blocks {
		if own := block.Measurements.Cols; own != vectors {
			return fmt.Errorf("%s has %s, but %s has %d; all nodes must measure the same signals", f.vectorPaths[i], words.Count(own, "vector"), f.vectorPaths[0], vectors)
		}
	}
	switch {
	case stated.Typed() && s.Vectors.Value() != vectors:
		return stated.Errorf("%s has %s; recover counts them itself, so drop it", f.vectorPaths[0], words.Count(vectors, "vector"))
	case s.SharesSupport() && vectors > prior.MaxVectors:
		return s.Joint.Info().Errorf("%s has %d vectors, and at most %d can share a support", f.vectorPaths[0], vectors, prior.MaxVectors)
	case stated.Chosen() && vectors > 1 && !s.Joint.Info().Chosen():
		s.Warnf("recover takes the vectors as independent problems; --joint makes them share a support")
	}
	s.Vectors.Resolve(vectors)
	return nil
}

// checkSoftOutputs refuses those that the model does not define.
func (in *invocation) checkSoftOutputs(m *se.Model, options job.RecoverOptions) error {
	s, path := in.request.Settings, in.output.LLRs
	_, noBits := m.BelievedPrior().Labelling()
	switch {
	case s.FalseAlarm.Info().IsSet() && !s.PosteriorMean():
		return s.FalseAlarm.Info().Errorf("it needs the posterior mean, whose run knows the noise of its input; drop it, or drop %s", s.Denoiser.Info().Mention())
	case path == "":
	case options.Unknown.Prior:
		return fmt.Errorf("--llr %s: %w. --auto learns no constellation, so state it with --prior", path, prior.ErrNoBits)
	case noBits != nil:
		return fmt.Errorf("--llr %s: %w; state one with --prior, or drop --llr", path, noBits)
	case !s.PosteriorMean():
		return fmt.Errorf("--llr %s: it needs the posterior mean, whose run knows the noise of its input; drop it, or drop %s", path, s.Denoiser.Info().Mention())
	}
	return nil
}

// checkMinimizerOutputs refuses what the minimizer of a loss and a penalty does not give.
func (in *invocation) checkMinimizerOutputs() error {
	s := in.request.Settings
	objective := s.ObjectiveSetting().Mention()
	switch {
	case s.Vectors.Value() > 1:
		return s.Measurements.Info().Errorf("it has %d vectors, but %s is minimized for one vector at a time; give one column", s.Vectors.Value(), objective)
	case s.FalseAlarm.Info().IsSet():
		return s.FalseAlarm.Info().Errorf("the minimizer of %s has no probabilities to cut; drop one of the two", objective)
	case in.output.LLRs != "":
		return fmt.Errorf("--llr %s: the minimizer of %s has no probabilities of bits; drop one of the two", in.output.LLRs, objective)
	}
	return nil
}

// runRecovery recovers one vector or a block, and writes the result with any soft bits.
func (in *invocation) runRecovery(ctx context.Context, c *scenario.Scenario, prepared *job.Recover) error {
	result, err := presentRecovery(ctx, c, prepared)
	if err != nil {
		return err
	}
	if result.LLRs != nil {
		if err := in.sink.WriteLLRs(*result.LLRs); err != nil {
			return err
		}
	}
	return in.write(ctx, result)
}

func presentRecovery(ctx context.Context, c *scenario.Scenario, prepared *job.Recover) (*view.Result, error) {
	if prepared.IsBlock() {
		block, err := prepared.RunBlock(ctx)
		if err != nil {
			return nil, err
		}
		return view.RecoverBlock(c, block)
	}
	recovery, err := prepared.Run(ctx)
	if err != nil {
		return nil, err
	}
	return view.Recover(c, recovery)
}
