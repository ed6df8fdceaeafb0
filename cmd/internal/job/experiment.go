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

// An ExperimentError says why the trials of size N cannot run.
type ExperimentError struct {
	N   int
	Err error
	// If they need too much memory, Other is the other way to draw the matrices.
	// OtherNeed is the bytes that it needs, or zero if it fits.
	Other     sensing.Engine
	OtherNeed float64
}

func (e *ExperimentError) Error() string { return fmt.Sprintf("at N = %d: %v", e.N, e.Err) }

func (e *ExperimentError) Unwrap() error { return e.Err }

// checkExperiment refuses trials that cannot run.
func checkExperiment(ctx context.Context, e validate.Experiment) error {
	err := e.Validate(ctx)
	if err == nil {
		return nil
	}
	if errors.Is(err, se.ErrDiverged) || errors.Is(err, validate.ErrNoMinimizer) {
		return Failure{err}
	}
	refusal := &ExperimentError{N: e.N, Err: err, Other: sensing.Dense}
	if e.Engine == sensing.Dense {
		refusal.Other = sensing.MatrixFree
	}
	e.Engine = refusal.Other
	var tooLarge *validate.MemoryError
	if errors.As(err, &tooLarge) && errors.As(e.Validate(ctx), &tooLarge) {
		refusal.OtherNeed = tooLarge.Need
	}
	return refusal
}
