package job

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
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
	// Antennas, if set, are the nodes' numbers of rows, which are dealt to them in turn.
	Antennas []int
	// Damping is 0 if it was not stated. It is then chosen, unless the algorithm is the paper's.
	Damping   float64
	DampOuter bool
	// Iterations is the most of a run, or se.UntilConverged.
	Iterations int
	// Memory is the bytes that may be used.
	Memory float64
	// Workers is the most vectors of a block that are recovered at once. Zero means one a core.
	Workers int
	// FalseAlarm sets the detector of a sparse signal, unless it is 0. LLRs asks for soft bits.
	FalseAlarm float64
	LLRs       bool
}

// Recover runs the algorithm on the user's own data.
type Recover struct {
	model  se.Model // as it was stated
	memory float64
	// problem is what is asked of the solver, apart from the data.
	problem  learn.Request
	antennas []int
	shares   []Share // of each node
	// There is a solver for one vector of measurements, and a block for several.
	solver                    *learn.Solver
	block                     *learn.Block
	vectors, entries, workers int

	falseAlarm               float64
	wantsLLRs, posteriorMean bool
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
	// MeasuredGains is set if the prediction takes its gains from the matrix's own entries.
	MeasuredGains bool
	// FarFromPredicted is set if the run's own estimate of its MSE is farther from that than chance explains.
	FarFromPredicted bool
	// Decisions are set for a discrete prior.
	Decisions []complex128
	// Support is set for a sparse prior under its posterior mean, and SoftBits has the LLRs if they were asked for.
	Support  *learn.Support
	SoftBits []float64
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
	onGains := runsOnGains(&m, options, blocks[0].Matrix.Cols)
	if !onGains && !m.Groups.Even() && len(blocks) == 1 {
		options.Antennas = poolRows(&m, options.Antennas)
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
	// Only real GAMP on one vector, from the prior mean, is the paper's algorithm, which runs undamped unless told otherwise.
	papers := !options.Auto && !stated.NeedsDamping() && m.Prior.RowLength() == 1 && overlap == 0
	if papers && problem.Damping == 0 {
		problem.Damping = 1
	}
	if problem.Limit == se.UntilConverged {
		problem.Limit = gamp.Patience(m.Plan, problem.Damping)
	}
	if onGains {
		problem.Groups, problem.AsGiven = m.Groups, true
	}
	r := &Recover{model: m, memory: options.Memory, problem: problem, antennas: options.Antennas}
	r.vectors, r.entries, r.workers = blocks[0].Measurements.Cols, blocks[0].Matrix.Cols, options.Workers
	r.falseAlarm, r.wantsLLRs = options.FalseAlarm, options.LLRs
	_, r.posteriorMean = m.InnerDenoiser().(se.Bayesian)
	if err := r.deal(blocks); err != nil {
		return nil, err
	}
	return r, nil
}

// runsOnGains reports whether the run is GAMP with a variance for each of the model's groups. Under Auto it is only
// if nothing is to be learned and the groups are larger than one entry, since GAMP is fragile on a small system.
func runsOnGains(m *se.Model, options RecoverOptions, entries int) bool {
	if m.Groups.Even() || !options.Auto {
		return !m.Groups.Even()
	}
	return options.Unknown == learn.Unknowns{} && options.Intercept != learn.WithIntercept && m.Groups.Groups() < entries
}

// poolRows gives one node all the rows of a centralized model whose nodes have the same channel
// and noise, since an algorithm that inverts its matrix then does best. It returns the nodes' antennas.
func poolRows(m *se.Model, antennas []int) []int {
	differs := func(node se.Node) bool {
		return node.BelievedNoise() != m.Nodes[0].BelievedNoise() || !channel.Equal(node.Channel, m.Nodes[0].Channel)
	}
	if m.Protocol.Communicates() || slices.ContainsFunc(m.Nodes, differs) {
		return antennas
	}
	nodes := m.Len()
	m.Plan, m.Nodes = network.Plan{Protocol: m.Protocol}, m.Nodes[:1]
	if antennas == nil {
		return nil
	}
	total := 0
	for l := range nodes {
		total += antennas[l%len(antennas)]
	}
	return []int{total}
}

// conditionedData is what a solver and a block both tell of their matrices.
type conditionedData interface {
	Unsuited(l int) []string
	Profile(result *learn.Result) (learn.Profile, error)
}

func (r *Recover) conditioned() conditionedData {
	if r.IsBlock() {
		return r.block
	}
	return r.solver
}

// ConsensusSteps returns the number in a round.
func (r *Recover) ConsensusSteps() int { return r.problem.StepsPerRound() }

// RunsOnGains reports whether the run takes the matrices to have the model's gains.
func (r *Recover) RunsOnGains() bool { return !r.problem.Groups.Even() }

// ChoosesDamping reports whether the run will search for its damping.
func (r *Recover) ChoosesDamping() bool { return r.problem.Damping == 0 }

// Run does the work for one vector.
func (r *Recover) Run(ctx context.Context) (*Recovery, error) {
	defer holdMemory(r.memory)()
	solved, err := r.solver.Run(ctx)
	if err != nil {
		return nil, err
	}
	result := &Recovery{Result: solved}
	r.describe(result)
	r.addPrediction(ctx, result)
	if result.Recovery != nil {
		err = r.addSoftOutputs(result)
	}
	return result, errors.Join(err, ctx.Err())
}

// describe adds to a solver's result the model that it solved, and its decisions.
func (r *Recover) describe(result *Recovery) {
	result.Unknown = r.problem.Unknown
	result.Model, result.ModelUnit = r.measuredModel(result)
	result.MeasuredGains = !r.problem.AsGiven && (result.UnevenColumns || !r.model.Groups.Even())
	if result.Recovery != nil {
		result.Decisions = learn.Decide(result.Problem, result.Recovery)
	}
}

// addPrediction sets state evolution's MSE beside a result that has been described.
func (r *Recover) addPrediction(ctx context.Context, result *Recovery) {
	result.Predicted, result.Unpredicted = r.predict(ctx, result)
	result.Predicted = result.OverAllEntries(result.Predicted)
	result.FarFromPredicted = result.Recovery != nil && result.farFromPredicted()
}

// farFromPredicted compares the run's own estimate of its MSE with the prediction, where both mean the same.
func (r *Recovery) farFromPredicted() bool {
	const far, near = 4, 2 // factors on an MSE
	m := &r.Model
	resolved := r.Converged && r.Predicted > 0 && m.Noisy() && r.Decisions == nil && r.Problem.Start == nil
	if !resolved || !m.BayesOptimal() || r.MeasuredGains {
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

// predict returns the MSE that state evolution gives the entries that were solved for.
func (r *Recover) predict(ctx context.Context, result *Recovery) (mse float64, err error) {
	m := result.Model
	if m.Links, err = result.predictedLinks(); err != nil {
		return 0, err
	}
	if !result.MeasuredGains {
		reached, err := reach(ctx, m)
		return reached.MSE / (result.ModelUnit * result.ModelUnit), err
	}
	profile, err := r.conditioned().Profile(result.Result)
	if err != nil {
		return 0, err
	}
	profile.Model.Links = m.Links
	reached, err := reach(ctx, profile.Model)
	for c, weight := range profile.Weights {
		mse += weight * reached.Group(reached.WorstNodeFor(c), c).MSE
	}
	return mse, err
}

func reach(ctx context.Context, m se.Model) (fixedpoint.Point, error) {
	landscape, err := new(fixedpoint.Solver).Outline(ctx, m)
	if err != nil {
		return fixedpoint.Point{}, err
	}
	reached, converges := landscape.Reached()
	if !converges {
		return reached, errors.New(landscape.Status.String())
	}
	return reached, nil
}
