package job

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
)

// RecoverUse is the settings of recover.
var RecoverUse = scenario.Use{Name: "recover", Takes: scenario.Model | scenario.Damping | scenario.Data | scenario.Learning, DeltaFromData: true}

// Recover runs the algorithm on the user's own data.
type Recover struct {
	request Request
	setup   Setup
	// problem is what is asked of the solver, apart from the data.
	problem learn.Request
	solver  *learn.Solver
}

// A Recovery is the result of [Recover].
type Recovery struct {
	// Setup has the model that matches the data.
	Setup
	*learn.Result
	// Unknown says what was learned.
	Unknown learn.Unknowns
	// Predicted is the MSE that state evolution gives, unless Unpredicted says why there is none.
	Predicted   float64
	Unpredicted error
	// FarFromPredicted is set if the run's own estimate of its MSE is farther from that than chance explains.
	FarFromPredicted bool
	// Decisions are set for a discrete prior.
	Decisions []complex128
	// ModelUnit is the factor on the signal that the Model describes.
	ModelUnit float64
}

// Fits reports whether every check that ran supports the estimate and the figures of its error.
func (r *Recovery) Fits() bool { return r.Result.Fits() && !r.FarFromPredicted }

// OwnMSE returns the run's own estimate of its MSE.
func (r *Recovery) OwnMSE() float64 { return stat.Mean(r.Variance, nil) }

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
	if s.Intercept.Value() && !m.Linear() {
		return nil, s.Intercept.Info().Errorf("an offset is fitted only under the linear channel; drop it, or drop %s", s.Channel.Info().Mention())
	}
	if s.Auto.Value() && !s.J.Info().Chosen() {
		m.ConsensusIters = learn.ConsensusSteps(m.Plan)
		s.J.Resolve(m.ConsensusIters)
	}
	job := &Recover{request: r, setup: setup, problem: recoveryRequest(setup)}
	return job, job.deal(pairs)
}

// recoveryRequest returns what the settings ask of the solver, apart from the data.
func recoveryRequest(setup Setup) learn.Request {
	s, m := setup.Settings, &setup.Model
	auto := s.Auto.Value()
	r := learn.Request{Plan: m.Plan, Prior: m.BelievedPrior(), AsGiven: !auto, Limit: s.Iterations()}
	if !auto {
		r.Denoiser = m.Denoiser
	}
	r.Unknown.Prior = auto && !s.Prior.Info().Chosen() && !s.AssumePrior.Info().IsSet()
	r.Unknown.Noise = auto && !s.Noise().Info().Chosen() && !s.AssumeSNR.Info().IsSet()
	stated := algorithm.OfModel(m)
	if !auto || s.Algorithm.Info().IsSet() || stated.UsesSpectrum() {
		r.Algorithm = stated.Family()
	}
	switch {
	case s.Intercept.Value():
		r.Intercept = learn.WithIntercept
	case s.Intercept.Info().Chosen():
		r.Intercept = learn.WithoutIntercept
	}
	// Only real GAMP from the prior mean is the paper's algorithm, which runs undamped unless told otherwise.
	papers := !auto && !stated.NeedsDamping() && !m.Prior.Complex() && setup.Overlap == 0
	if papers || s.Damping.Info().Chosen() {
		r.Damping, r.DampOuter = s.Damping.Value().Value, s.DampOuter.Value()
	} else {
		s.Damping.Info().Sparse = true
	}
	if r.Limit == se.UntilConverged {
		r.Limit = gamp.Patience(m.Plan, r.Damping)
	}
	return r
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
	solved, err := r.solver.Run(ctx)
	if err != nil {
		return nil, err
	}
	result := &Recovery{Setup: r.setup, Result: solved, Unknown: r.problem.Unknown}
	result.Overlap = 0 // a spectral start takes its place
	result.Model, result.ModelUnit = r.measuredModel(result)
	if result.UnevenColumns && !r.problem.AsGiven {
		result.Unpredicted = errors.New("it does not cover uneven columns")
	} else {
		result.Predicted, result.Unpredicted = predict(ctx, result.Model)
		result.Predicted = result.OverAllEntries(result.Predicted / (result.ModelUnit * result.ModelUnit))
	}
	if result.Recovery != nil {
		result.Decisions = learn.Decide(result.Problem, result.Recovery)
		result.FarFromPredicted = result.farFromPredicted()
	}
	return result, ctx.Err()
}

// farFromPredicted compares the run's own estimate of its MSE with the prediction, where both mean the same.
func (r *Recovery) farFromPredicted() bool {
	const far, near = 4, 2 // factors on an MSE
	m := &r.Model
	resolved := r.Converged && r.Predicted > 0 && m.Noisy() && r.Decisions == nil && r.Problem.Start == nil
	if !resolved || !m.BayesOptimal() {
		return false
	}
	lo, hi := min(r.OwnMSE(), r.Predicted), max(r.OwnMSE(), r.Predicted)
	// A short sparse signal has only a few non-zero entries, so its MSE scatters widely, as the rehearsal shows.
	byChance := r.Rehearsal.Runs > 1 && lo > r.Rehearsal.LeastClaimed/near && hi < r.Rehearsal.MostClaimed*near
	return hi > far*lo && !byChance
}

// measuredModel returns the scenario's model with the data's sizes and scales, and with what was learned.
func (r *Recover) measuredModel(result *Recovery) (m se.Model, unit float64) {
	stated := &r.setup.Model
	if !r.problem.AsGiven {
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
