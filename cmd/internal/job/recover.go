package job

import (
	"context"
	"errors"
	"fmt"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/vamp"
)

// RecoverUse is the settings of recover.
var RecoverUse = scenario.Use{Name: "recover", Takes: scenario.Model | scenario.Damping | scenario.Data, DeltaFromData: true}

// Recover runs the algorithm on the user's own data.
type Recover struct {
	request Request
	setup   Setup
	problem gamp.Problem
	limit   int // of iterations
	// doubtful is set if a matrix is far from zero-mean and i.i.d.
	doubtful bool
}

// A Recovery is the result of [Recover].
type Recovery struct {
	// Setup has the model that matches the data.
	Setup
	// Recovery is nil if the run diverged, and Divergence then says how.
	*gamp.Recovery
	Divergence error
	// Diagnosis says whether the data bear out the model.
	Diagnosis learn.Diagnosis
	// DoubtfulMatrix is set if a matrix is far from zero-mean and i.i.d.
	DoubtfulMatrix bool
	// Predicted is the MSE that state evolution gives, unless Unpredicted says why there is none.
	Predicted   float64
	Unpredicted error
}

// PrepareRecover checks a request, and reads its files.
func PrepareRecover(ctx context.Context, r Request) (*Recover, error) {
	s := r.Settings
	if err := checkRecoverSettings(s); err != nil {
		return nil, err
	}
	r.warnOfIdleDampOuter()
	c, err := s.Build()
	if err != nil {
		return nil, err
	}
	setup, err := newSetup(ctx, c)
	if err != nil {
		return nil, err
	}
	if setup.Overlap > 0 {
		return nil, s.Channel.Info().Errorf("with a zero-mean prior, symmetry leaves the algorithm nowhere to start; give a --prior whose mean is not zero")
	}
	m := &setup.Model
	job := &Recover{request: r, setup: setup, limit: s.Iterations()}
	job.problem = gamp.Problem{Prior: m.BelievedPrior(), Denoiser: m.Denoiser, Plan: m.Plan, Damping: s.Damping.Value().Value, DampOuter: s.DampOuter.Value()}
	if job.limit == se.UntilConverged {
		job.limit = gamp.Patience(m.Plan, job.problem.Damping)
	}
	return job, job.read()
}

func checkRecoverSettings(s *scenario.Settings) error {
	files := len(s.Matrix.Values)
	switch {
	case files == 0 || files != len(s.Measurements.Values):
		return fmt.Errorf("got %d of --matrix and %d of --measurements; give one of each, or one of each for every node", files, len(s.Measurements.Values))
	case s.Damping.Value().Best:
		return s.Damping.Info().Errorf("the best cannot be found without the true signal; give a number, such as 0.9")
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
	if !s.Noise().Info().Chosen() {
		s.Warnf("taking the noise variance to be %g; --snr-db or --noise-var states it", se.NoiseVariance(float64(s.SNR.Value())))
	}
	if files > 1 && !s.Network.Info().Chosen() && !s.MixingImpliesNetwork() {
		s.Network.Resolve(fmt.Sprintf("chain:%d", files))
		s.Warnf("joining the %d nodes in a chain; --network joins them otherwise", files)
	}
	return nil
}

// Run does the work.
func (r *Recover) Run(ctx context.Context) (*Recovery, error) {
	defer holdMemory(r.request.memory())()
	var err error
	if r.setup.Model.UsesVAMP() {
		r.problem, err = vamp.Prepare(r.problem)
		if err != nil {
			return nil, err
		}
	}
	result := &Recovery{Setup: r.setup, DoubtfulMatrix: r.doubtful}
	result.Model = r.measuredModel()
	result.Recovery, err = gamp.Recover(ctx, r.problem, r.limit)
	if errors.Is(err, gamp.ErrDiverged) {
		result.Divergence = err
	} else if err != nil {
		return nil, err
	}
	result.Diagnosis, err = learn.Diagnose(ctx, r.problem, result.Recovery)
	if err != nil {
		return nil, err
	}
	result.Predicted, result.Unpredicted = predict(ctx, result.Model)
	return result, ctx.Err()
}

// measuredModel returns the scenario's model with the data's sizes and scales.
func (r *Recover) measuredModel() se.Model {
	stated := &r.setup.Model
	m := r.problem.Model()
	m.Prior = stated.Prior
	for l := range m.Nodes {
		m.Nodes[l].NoiseVariance = stated.Node(l).NoiseVariance
		m.Nodes[l].AssumedNoise = stated.Node(l).AssumedNoise
	}
	return m
}

func predict(ctx context.Context, m se.Model) (float64, error) {
	landscape, err := fixedpoint.Find(ctx, m)
	if err != nil {
		return 0, err
	}
	reached, converges := landscape.Reached()
	if !converges {
		return 0, errors.New(landscape.Status.String())
	}
	return reached.MSE, nil
}
