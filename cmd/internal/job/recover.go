package job

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/learn"
)

// RecoverUse is the settings of recover.
var RecoverUse = scenario.Use{Name: "recover", Takes: scenario.Model | scenario.Damping | scenario.Data | scenario.Learning, DeltaFromData: true}

// RecoverOptions say how to recover a signal, beyond what its model says.
type RecoverOptions struct {
	// Auto conditions the matrices, and fits an intercept if the data call for one. Unknown says what it learns.
	Auto    bool
	Unknown learn.Unknowns
	// ChooseAlgorithm and ChooseSteps replace the model's algorithm, and its consensus steps in a round.
	ChooseAlgorithm, ChooseSteps bool
	Intercept                    learn.Intercept
	// Damping is 0 if it was not stated. It is then chosen, unless the algorithm is the paper's.
	Damping   float64
	DampOuter bool
	// Iterations is the most of a run, or se.UntilConverged.
	Iterations int
	// Memory is the bytes that may be used.
	Memory float64
}

// Recover runs the algorithm on the user's own data.
type Recover struct {
	model  se.Model // as it was stated
	memory float64
	// problem is what is asked of the solver, apart from the data.
	problem learn.Request
	shares  []Share // of each node
	solver  *learn.Solver
}

// A Recovery is the result of [Recover].
type Recovery struct {
	// Model has the data's sizes and scales, and what was learned.
	Model se.Model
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

// PrepareRecover checks the data against a model, whose sizes it ignores. There must be
// one block, or one for each node. It takes over the blocks' memory.
func PrepareRecover(m se.Model, options RecoverOptions, blocks []Block) (*Recover, error) {
	overlap, err := m.StartOverlap()
	if err != nil {
		return nil, err
	}
	if options.ChooseSteps {
		m.ConsensusIters = learn.ConsensusSteps(m.Plan)
	}
	problem := learn.Request{
		Plan: m.Plan, Prior: m.BelievedPrior(), Unknown: options.Unknown, AsGiven: !options.Auto, Intercept: options.Intercept,
		Damping: options.Damping, DampOuter: options.DampOuter, Limit: options.Iterations,
	}
	if !options.Auto {
		problem.Denoiser = m.Denoiser
	}
	stated := algorithm.OfModel(&m)
	if !options.ChooseAlgorithm || stated.UsesSpectrum() {
		problem.Algorithm = stated.Family()
	}
	// Only real GAMP from the prior mean is the paper's algorithm, which runs undamped unless told otherwise.
	papers := !options.Auto && !stated.NeedsDamping() && !m.Prior.Complex() && overlap == 0
	if papers && problem.Damping == 0 {
		problem.Damping = 1
	}
	if problem.Limit == se.UntilConverged {
		problem.Limit = gamp.Patience(m.Plan, problem.Damping)
	}
	r := &Recover{model: m, memory: options.Memory, problem: problem}
	if err := r.deal(blocks); err != nil {
		return nil, err
	}
	return r, nil
}

// ConsensusSteps returns the number in a round.
func (r *Recover) ConsensusSteps() int { return r.problem.StepsPerRound() }

// ChoosesDamping reports whether the run will search for its damping.
func (r *Recover) ChoosesDamping() bool { return r.problem.Damping == 0 }

// Run does the work.
func (r *Recover) Run(ctx context.Context) (*Recovery, error) {
	defer holdMemory(r.memory)()
	solved, err := r.solver.Run(ctx)
	if err != nil {
		return nil, err
	}
	result := &Recovery{Result: solved, Unknown: r.problem.Unknown}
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

// measuredModel returns the stated model with the data's sizes and scales, and with what was learned.
func (r *Recover) measuredModel(result *Recovery) (m se.Model, unit float64) {
	stated := &r.model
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
