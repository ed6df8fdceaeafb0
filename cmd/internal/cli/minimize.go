package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/cmd/internal/view"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/minimize"
)

// prepareMinimize is recover under a loss or a penalty.
func (in *invocation) prepareMinimize(ctx context.Context, files *dataFiles, memory float64) (work, error) {
	s := in.request.Settings
	options := job.MinimizeOptions{Intercept: s.Intercept.Value(), Iterations: s.Iterations(), Memory: memory}
	var err error
	if options.Loss, options.Penalty, err = s.LossAndPenalty(); err != nil {
		return nil, err
	}
	if err := cmp.Or(in.checkMinimizerOutputs(), checkMinimizeSettings(s)); err != nil {
		return nil, err
	}
	if options.Model, err = statedModel(ctx, s, len(files.blocks)); err != nil {
		return nil, err
	}
	prepared, err := job.PrepareMinimize(options, files.blocks)
	if err != nil {
		return nil, files.explainLabels(err, s)
	}
	return func(ctx context.Context) error {
		_, release := in.request.HoldMemory()
		defer release()
		minimum, err := prepared.Run(ctx)
		if err != nil {
			return adviseOnMinimizer(err)
		}
		return in.write(ctx, view.Minimum(s, minimum))
	}, nil
}

// checkMinimizeSettings refuses what cannot go with a minimizer, and warns of what does not change it.
func checkMinimizeSettings(s *scenario.Settings) error {
	objective := s.ObjectiveSetting().Mention()
	switch {
	case s.Auto.Value():
		return s.Auto.Info().Errorf("conflicts with %s, which has no prior to learn; drop one of the two", objective)
	case s.Gains.Info().IsSet():
		return s.Gains.Info().Errorf("the minimizer of %s needs no gains, and state evolution has no theory for the two together; drop the gains", objective)
	case s.Complex():
		return fmt.Errorf("%s: losses and penalties take real data only; give the real and the imaginary parts as rows and columns of their own, or use --denoiser lasso", objective)
	}
	for _, idle := range []*scenario.Info{s.Damping.Info(), s.Algorithm.Info(), s.Network.Info(), s.Protocol.Info()} {
		if idle.Typed() {
			s.Warnf("with %s, recover solves for the minimizer of all the rows together, so %s changes nothing", objective, idle.Mention())
		}
	}
	return nil
}

// statedModel returns the model of the signal and the noise, if both are stated, and otherwise nil.
func statedModel(ctx context.Context, s *scenario.Settings, files int) (*se.Model, error) {
	if !s.Prior.Info().Chosen() || !s.Noise().Info().Chosen() {
		leaveToLearning(s)
		return nil, nil
	}
	c, err := s.Build()
	if err != nil {
		return nil, err
	}
	m, err := c.Model(ctx)
	if err != nil {
		return nil, err
	}
	return &m, checkFileCount(s, &m, files)
}

func (f *dataFiles) explainLabels(err error, s *scenario.Settings) error {
	var wrong *job.MeasurementError
	var label *minimize.LabelError
	switch {
	case errors.As(err, &wrong) && errors.As(err, &label):
		return fmt.Errorf("--measurements %s: value %d is %g, but %s needs the two labels +1 and −1; turn labels 0 and 1 into those by 2·y − 1",
			f.vectorPaths[wrong.Block], wrong.Row+1, label.Value, s.Loss.Info().Mention())
	case errors.Is(err, job.ErrOneLabel):
		return s.Measurements.Info().Errorf("%w", err)
	}
	return f.explain(err, s)
}

// adviseOnMinimizer adds to the solver's failure what to do about it.
func adviseOnMinimizer(err error) error {
	var advice string
	switch {
	case errors.Is(err, minimize.ErrNoMinimizer):
		advice = "A ridge penalty with a lambda above 0 always has a minimizer."
	case errors.Is(err, minimize.ErrNotUnique):
		advice = "--penalty ridge:lambda=0 picks the minimizer of least norm, and l1:lambda=0 a sparse one."
	case errors.Is(err, minimize.ErrUnsettled):
		advice = "Give more --iters or --memory, or centre and scale the columns."
	default:
		return err
	}
	return fmt.Errorf("%w\nNo estimate is written. %s", err, advice)
}
