package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/vamp"
)

// RecoverUse is the settings of recover.
var RecoverUse = scenario.Use{Name: "recover", Takes: scenario.Model | scenario.Damping | scenario.Data | scenario.Learning, DeltaFromData: true}

// Recover runs the algorithm on the user's own data.
type Recover struct {
	request Request
	setup   Setup
	limit   int // of iterations
	// data is what --auto starts from. Without it there is a problem instead.
	data    []learn.Data
	problem gamp.Problem
	// doubtful is set if a matrix is far from zero-mean and i.i.d.
	doubtful bool
	// steadies is set if the damping is to be chosen.
	steadies bool
}

// A Recovery is the result of [Recover].
type Recovery struct {
	// Setup has the model that matches the data.
	Setup
	// Recovery is nil if the run diverged, and Divergence then says how.
	*gamp.Recovery
	Divergence error
	// Problem is the one that was solved.
	Problem gamp.Problem
	// Learned is set under --auto, and Unknown then says what was learned.
	Learned *learn.Result
	Unknown learn.Unknowns
	// Diagnosis says whether the data bear out the model.
	Diagnosis learn.Diagnosis
	// Rehearsal is set if the run's own estimate of its error was put to the test.
	Rehearsal *learn.Rehearsal
	// DoubtfulMatrix is set if GAMP ran on a matrix that is far from zero-mean and i.i.d.
	DoubtfulMatrix bool
	// Predicted is the MSE that state evolution gives, unless Unpredicted says why there is none.
	Predicted   float64
	Unpredicted error
	// Decisions are set for a discrete prior.
	Decisions []complex128
	// modelUnit is the factor on the signal that the Model describes.
	modelUnit float64
}

// PrepareRecover checks a request, and reads its files.
func PrepareRecover(ctx context.Context, r Request) (*Recover, error) {
	s := r.Settings
	if err := checkRecoverSettings(s); err != nil {
		return nil, err
	}
	r.warnOfIdleDampOuter()
	defer holdMemory(r.memory())()
	pairs, err := r.readPairs()
	if err != nil {
		return nil, err
	}
	c, err := buildForRecovery(s)
	if err != nil {
		return nil, err
	}
	setup, err := newSetup(ctx, c)
	if err != nil {
		return nil, err
	}
	m := &setup.Model
	if s.Auto.Value() && !s.PosteriorMean() {
		return nil, s.Denoiser.Info().Errorf("conflicts with --auto, which runs a posterior mean; drop one of the two")
	}
	job := &Recover{request: r, setup: setup, limit: s.Iterations()}
	job.problem = gamp.Problem{Prior: m.BelievedPrior(), Denoiser: m.Denoiser, Plan: m.Plan, Damping: s.Damping.Value().Value, DampOuter: s.DampOuter.Value()}
	// Only real GAMP from the prior mean is the paper's algorithm, which runs undamped unless told otherwise.
	papers := !s.Auto.Value() && !m.UsesVAMP() && !m.Prior.Complex() && setup.Overlap == 0
	job.steadies = !papers && !s.Damping.Info().Chosen()
	if job.steadies {
		s.Damping.Info().Sparse = true
	}
	if job.limit == se.UntilConverged {
		job.limit = gamp.Patience(m.Plan, job.problem.Damping)
	}
	return job, job.deal(pairs)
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
	} else if !s.Noise().Info().Chosen() {
		s.Warnf("taking the noise variance to be %g; --snr-db or --noise-var states it, and --auto learns it", se.NoiseVariance(float64(s.SNR.Value())))
	}
	if files > 1 && !s.Network.Info().Chosen() && !s.MixingImpliesNetwork() {
		s.Network.Resolve(fmt.Sprintf("chain:%d", files))
		s.Warnf("joining the %d nodes in a chain; --network joins them otherwise", files)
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
	if !s.Auto.Value() || s.Protocol.Info().Chosen() {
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

// Run does the work.
func (r *Recover) Run(ctx context.Context) (*Recovery, error) {
	defer holdMemory(r.request.memory())()
	result := &Recovery{Setup: r.setup, DoubtfulMatrix: r.doubtful}
	solve := r.solveAsStated
	if r.data != nil {
		solve = r.solveByLearning
	}
	if err := solve(ctx, result); err != nil {
		return nil, err
	}
	result.Overlap = 0 // a spectral start takes its place
	result.Model, result.modelUnit = r.measuredModel(result)
	result.Predicted, result.Unpredicted = predict(ctx, result.Model)
	result.Predicted /= result.modelUnit * result.modelUnit
	if result.Problem.Scales != nil {
		result.Predicted, result.Unpredicted = 0, errors.New("it does not cover uneven columns")
	}
	if result.Recovery != nil {
		result.Decisions = learn.Decide(result.Problem, result.Recovery)
	}
	return result, ctx.Err()
}

func (r *Recover) solveAsStated(ctx context.Context, result *Recovery) (err error) {
	p := r.problem
	if r.setup.Model.UsesVAMP() {
		if p, err = vamp.Prepare(p); err != nil {
			return err
		}
	}
	if r.setup.Overlap > 0 {
		if p, err = learn.SpectralStart(p); err != nil {
			return err
		}
	}
	if r.steadies {
		result.Recovery, p, err = learn.Steady(ctx, p, r.limit)
	} else {
		result.Recovery, err = gamp.Recover(ctx, p, r.limit)
	}
	result.Problem = p
	if errors.Is(err, gamp.ErrDiverged) {
		result.Divergence = err
	} else if err != nil {
		return err
	}
	result.Diagnosis, err = learn.Diagnose(ctx, p, result.Recovery)
	if err != nil || result.Recovery == nil || !r.setup.Model.UsesVAMP() {
		return err
	}
	// No test of its entries tells whether a matrix suits VAMP.
	rehearsal, err := learn.Rehearse(ctx, p, 2*result.Iterations)
	result.Rehearsal = &rehearsal
	return err
}

func (r *Recover) solveByLearning(ctx context.Context, result *Recovery) (err error) {
	s := r.request.Settings
	result.Unknown = learn.Unknowns{
		Prior: !s.Prior.Info().Chosen() && !s.AssumePrior.Info().IsSet(),
		Noise: !s.Noise().Info().Chosen() && !s.AssumeSNR.Info().IsSet(),
	}
	request := learn.Request{Nodes: r.data, Plan: r.problem.Plan, Prior: r.problem.Prior, Unknown: result.Unknown, Limit: r.limit}
	if !r.steadies {
		request.Damping, request.DampOuter = r.problem.Damping, r.problem.DampOuter
	}
	switch s.Algorithm.Value() {
	case scenario.GAMP:
		request.Algorithm = se.GAMP
	case scenario.VAMP:
		request.Algorithm = se.VAMP
	}
	learned, err := learn.Recover(ctx, request)
	if err != nil {
		return err
	}
	result.Learned, result.Problem = learned, learned.Problem
	result.Recovery, result.Divergence = learned.Recovery, learned.Divergence
	result.DoubtfulMatrix = learned.Doubts != nil && learned.Problem.Algorithm == nil
	result.Diagnosis = learned.Diagnosis
	if learned.Recovery != nil {
		result.Rehearsal = &learned.Rehearsal
	}
	return nil
}

// measuredModel returns the scenario's model with the data's sizes and scales, and with what was learned.
func (r *Recover) measuredModel(result *Recovery) (m se.Model, unit float64) {
	stated := &r.setup.Model
	if result.Learned != nil {
		return learn.Describe(result.Problem)
	}
	m = result.Problem.Model()
	m.Prior = stated.Prior
	for l := range m.Nodes {
		m.Nodes[l].NoiseVariance = stated.Node(l).NoiseVariance
		m.Nodes[l].AssumedNoise = stated.Node(l).AssumedNoise
	}
	return m, 1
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
