package se

import (
	"context"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/internal/covariance"
	"example.com/dgamp/se/internal/model"
)

// This file has the names that a first program does not need.

// The parts of a model.
type (
	// Scaling is the variance of a sensing matrix's entries.
	Scaling = model.Scaling
	// An Algorithm is what the nodes run.
	Algorithm = model.Algorithm
	// A Kind is a set of equal nodes.
	Kind = model.Kind
	// Scores are an estimate's bias, spread and test error. Model.Scores returns them.
	Scores = model.Scores
	// Traits say what the engine of a model can do. Model.Traits returns them.
	Traits = model.Traits
	// Traffic is what the links carry: Uses(steps) vectors, which hold Bits(steps) for each entry of the signal. Model.Traffic returns it.
	Traffic = model.Traffic
)

const (
	// Columns is the paper's scaling: entries of variance 1/(L·M[l]).
	Columns = model.Columns
	// Rows is that of statistical physics: entries of variance 1/N.
	Rows = model.Rows
)

const (
	// ByMatrices is GAMP if every matrix is i.i.d., and otherwise VAMP.
	ByMatrices = model.ByMatrices
	// GAMP is the paper's algorithm. It needs i.i.d. matrices.
	GAMP = model.GAMP
	// VAMP is vector AMP, which takes any spectrum. It needs Bayes-optimal denoisers,
	// and network.Weighted or network.Central.
	VAMP = model.VAMP
)

// DefaultOverlap is the default of a model's Overlap.
const DefaultOverlap = model.DefaultOverlap

// The ranges of a node's parameters.
const (
	MinDelta = model.MinDelta
	MaxDelta = model.MaxDelta
	MinSNRdB = model.MinSNRdB
	MaxSNRdB = model.MaxSNRdB
)

// These are the interfaces of an inner denoiser, and what it takes and gives. Package denoise describes them.
//
//nolint:revive // One comment serves the whole list of aliases.
type (
	Denoiser        = denoise.Denoiser   // a family of rules
	Rule            = denoise.Rule       // the denoiser of one iteration
	Denoised        = denoise.Denoised   // a rule's output
	Bayesian        = denoise.Bayesian   // a denoiser that is a posterior mean
	SelfTuning      = denoise.SelfTuning // one that ignores the assumed variance
	Symmetric       = denoise.Symmetric  // one whose rules are odd
	ComplexDenoiser = denoise.Complex    // one that takes complex entries
	Input           = denoise.Input      // the law of its input
	Estimate        = denoise.Estimate   // the moments of its output
)

// These are the means to drive a recursion by hand. Package engine describes them.
//
//nolint:revive // One comment serves the whole list of aliases.
type (
	Checked        = engine.Checked        // a valid model, with its engine
	Recursion      = engine.Recursion      // one iteration at a time
	Map            = engine.Map            // an iteration once consensus is complete
	LinearModule   = engine.LinearModule   // the part of VAMP that holds the matrix
	LinearProtocol = engine.LinearProtocol // any protocol that is linear in the messages
)

// The limits on a recursion, and the accuracy of tracking. Package engine describes them.
const (
	MaxIterations        = engine.MaxIterations
	MaxStates            = engine.MaxStates
	MaxCovariances       = engine.MaxCovariances
	MaxTrackedNodes      = engine.MaxTrackedNodes
	MaxTrackedIterations = engine.MaxTrackedIterations
	MaxTrackedPairs      = engine.MaxTrackedPairs
	MaxTrackedWeights    = engine.MaxTrackedWeights
	TrackingTolerance    = engine.TrackingTolerance
)

var (
	// ErrDiverged means that the error has grown without bound, or that the next iteration has no value.
	ErrDiverged = engine.ErrDiverged
	// ErrNotOptimal means that a theory was asked for that does not cover the model's denoisers.
	ErrNotOptimal = model.ErrNotOptimal
	// ErrNoSelection means that the support of a sparse signal was asked of a penalty that does not estimate it.
	ErrNoSelection = model.ErrNoSelection
	// ErrNotNested means that VAMP's covariances were asked for where they have no closed form.
	ErrNotNested = engine.ErrNotNested
)

// Check returns the model in checked form, or the error of its Validate method.
func Check(m Model) (*Checked, error) { return engine.Check(m) }

// NewRecursion returns a recursion that is about to make iteration 0.
func NewRecursion(m Model, start Start) (*Recursion, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.NewRecursion(start)
}

// NewMap returns the map of a model.
func NewMap(m Model) (*Map, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.NewMap()
}

// Horizon returns the number of iterations, from 1 to limit, that show all of a
// recursion's course: until it is within 0.01 dB of its end, or below −120 dB.
// complete is false if limit cut that short.
func Horizon(ctx context.Context, m Model, limit int) (iterations int, complete bool, err error) {
	c, err := Check(m)
	if err != nil {
		return 0, false, err
	}
	return c.Horizon(ctx, limit)
}

// EvolveLinear is [Covariances] for any linear protocol, by the paper's general
// error model. See [engine.EvolveLinear].
func EvolveLinear(ctx context.Context, m Model, protocol LinearProtocol, iterations int) ([]Covariance, *Trajectory, error) {
	return engine.EvolveLinear(ctx, m, protocol, iterations)
}

// WithProgress returns a context under which the recursions that take long call
// report after each iteration t. See [engine.WithProgress].
func WithProgress(ctx context.Context, report func(t int)) context.Context {
	return engine.WithProgress(ctx, report)
}

// MaxCovarianceIterations returns the iterations that [MaxCovariances] allows so many nodes.
func MaxCovarianceIterations(nodes int) int { return engine.MaxCovarianceIterations(nodes) }

// CovarianceTolerance returns the absolute error allowed in integrating an
// entry whose two diagonal entries are a and b.
func CovarianceTolerance(a, b float64) float64 { return covariance.Tolerance(a, b) }
