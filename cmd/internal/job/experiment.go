package job

import (
	"context"
	"errors"
	"fmt"

	"example.com/dgamp/se"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

// experiment returns the trials of a model that the request asks for, still without their sizes.
func (r *Request) experiment(m se.Model) validate.Experiment {
	s := r.Settings
	e := validate.Experiment{
		Model: m, Trials: s.Trials.Value(), Seed: s.Seed.Value(), Damping: s.Damping.Value().Value, DampOuter: s.DampOuter.Value(),
		Covariance: s.Covariance.Value(), Errors: s.Errors.Value(), Learn: s.Auto.Value(), Workers: r.Workers, Memory: r.memory(),
	}
	if s.Engine.Value() == sensing.MatrixFree.String() {
		e.Engine = sensing.MatrixFree
	}
	return e
}

// checkExperiment refuses trials that cannot run, and names the other engine if that would fit.
func checkExperiment(ctx context.Context, e validate.Experiment) error {
	err := e.Validate(ctx)
	var tooLarge *validate.MemoryError
	switch {
	case err == nil:
		return nil
	case errors.Is(err, se.ErrDiverged):
		return Failure{err}
	case errors.Is(err, validate.ErrCannotLearn):
		return fmt.Errorf("--auto: %w; drop --auto", err)
	case !errors.As(err, &tooLarge):
		return fmt.Errorf("--n %d: %w", e.N, err)
	}
	other := e
	other.Engine = sensing.Dense
	if e.Engine == sensing.Dense {
		other.Engine = sensing.MatrixFree
	}
	if errors.As(other.Validate(ctx), &tooLarge) {
		return fmt.Errorf("--n %d: %w; --engine %v would need %.3g GiB, so lower --n, --iters or --trials", e.N, err, other.Engine, tooLarge.Need/GiB)
	}
	return fmt.Errorf("--n %d: %w; use --engine %v, which fits", e.N, err, other.Engine)
}

// WarnOfIdleDampOuter says so if that switch would do nothing.
func (r *Request) WarnOfIdleDampOuter() {
	s := r.Settings
	if s.DampOuter.Value() && s.Damping.Value().Value == 1 {
		s.Warnf("%s changes nothing without a --damping below 1", s.DampOuter.Info().Mention())
	}
}
