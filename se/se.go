// Package se is state evolution for decentralized GAMP (K. Takeuchi, "Decentralized
// Generalized Approximate Message-Passing for Tree-Structured Networks"). It predicts
// each node's error without running the algorithm.
//
// Most programs need only these names:
//
//   - A [Model] describes the problem. It has a prior from package prior, a [Node] for
//     each node's measurements, and a plan from package network. [NoiseVariance] turns
//     an SNR in dB into a node's σ².
//   - [Evolve] runs the recursion from a [Start], which is usually [Uninformed], for a
//     number of iterations or [UntilConverged].
//   - The [Trajectory] that it returns has a [State] for each node at each iteration, and
//     a [Status]. [WorstMSE] and [Decibels] summarize the states.
//   - [Covariances] gives the covariances between iterations.
//   - [Soft], [Lasso] and [Bayes] are inner denoisers to use in place of the true posterior mean.
//   - A [Loss] and a [Penalty] from package denoise make the estimate that of a convex problem.
//
// Package fixedpoint solves for where the recursion ends. The other names here are for
// programs that step a recursion themselves or bring their own denoiser. They are those
// of packages engine and denoise. Nodes count from 0.
package se

import (
	"context"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// A Model is a signal, the nodes that measure it, and how they cooperate. Only Prior
// and Nodes are required.
//
//	Prior     *prior.Prior // the law of an entry, which also decides whether the field is complex
//	Nodes     []Node       // dealt to the graph's nodes in turn, so one describes equal nodes
//	network.Plan           // the graph, the protocol and the schedule; by default one node
//	Scaling   Scaling      // the variance of the matrices' entries; by default Columns
//	Denoiser  Denoiser     // the inner denoiser; by default the true posterior mean
//	Loss      *Loss        // with Penalty, makes the estimate the minimizer of their sum
//	Penalty   *Penalty     // by default the square loss, or no penalty, if the other is set
//	Overlap   float64      // what the start knows where symmetry needs that; by default DefaultOverlap
//	Algorithm Algorithm    // GAMP or VAMP; by default that follows from the matrices
//	Groups    *gains.Matrix // how strongly each node sees each group of entries; by default all alike
//
// "go doc example.com/dgamp/se/internal/model.Model" lists its methods.
type Model = model.Model

// A Node describes one node's measurements. Only Delta is required.
//
//	Delta         float64            // δ[l] = M[l]/N
//	NoiseVariance float64            // σ², which may be zero
//	Channel       channel.Channel    // the nonlinearity; by default linear
//	AssumedNoise  *float64           // the σ² that the node assumes; by default the true one
//	MatrixPower   float64            // a factor on the variance of the matrix's entries; by default 1
//	Spectrum      *spectrum.Spectrum // that of the matrix; by default i.i.d. entries
type Node = model.Node

// NoiseVariance converts an SNR in dB to σ². +Inf gives no noise.
func NoiseVariance(snrDB float64) float64 { return model.NoiseVariance(snrDB) }

// Decibels returns 10·log₁₀ x.
func Decibels(x float64) float64 { return model.Decibels(x) }

// A Start is what the nodes know before the first iteration.
type Start = model.Start

const (
	// Uninformed starts at the prior mean, as a real algorithm must.
	Uninformed = model.Uninformed
	// Informed starts at the signal itself. Without noise it has an MSE of 1e-16·Var X.
	Informed = model.Informed
)

// UntilConverged asks for as many iterations as it takes.
const UntilConverged = engine.UntilConverged

// Evolve runs the recursion for t = 0 … iterations, or [UntilConverged]. One
// that diverges ends early, with that status and no error.
func Evolve(ctx context.Context, m Model, start Start, iterations int) (*Trajectory, error) {
	c, err := Check(m)
	if err != nil {
		return nil, err
	}
	return c.Evolve(ctx, start, iterations)
}

// A Trajectory is the course of a recursion. States[t][l] is node l at iteration t,
// and Status says how it ended. See [engine.Trajectory].
type Trajectory = engine.Trajectory

// A State describes one node at one iteration. Its MSE is that of the estimate with
// which the iteration begins. See [engine.State].
type State = engine.State

// A Status says how a recursion ended.
type Status = engine.Status

// The ways in which a recursion ends. See [engine.Status].
const (
	Unfinished    = engine.Unfinished
	Converged     = engine.Converged
	ExactRecovery = engine.ExactRecovery
	Cycling       = engine.Cycling
	Diverged      = engine.Diverged

	NoMinimizer    = engine.NoMinimizer
	ManyMinimizers = engine.ManyMinimizers
)

// WorstMSE returns the largest MSE among the states.
func WorstMSE(states []State) float64 { return engine.WorstMSE(states) }

// A Covariance holds one node's matrices, indexed by the iterations τ and t. See [engine.Covariance].
type Covariance = engine.Covariance

// Covariances returns each node's covariances for 0 ≤ τ, t ≤ iterations, from
// the uninformed start, with the trajectory that is their diagonal.
//
// Every entry off the diagonal is a two-dimensional integral, taken in
// parallel. None is filled in from the diagonal, because the nesting that the
// paper's Theorem 5 states does not hold under consensus propagation. The cost
// grows as L·iterations². Under [VAMP] they do nest, and follow from the diagonal.
func Covariances(ctx context.Context, m Model, iterations int) ([]Covariance, *Trajectory, error) {
	checked, err := Check(m)
	if err != nil {
		return nil, nil, err
	}
	return checked.Covariances(ctx, iterations)
}

// A Loss is a convex function of each measurement's z. Package denoise has the square, absolute,
// Huber, quantile, logistic and hinge losses, and makes others from their proximal maps.
type Loss = denoise.Loss

// A Penalty is a convex function of each entry of the estimate. Package denoise has ridge, ℓ1,
// the elastic net and a box, and makes others from their proximal maps.
type Penalty = denoise.Penalty

// Bayes returns the posterior mean under p, which need not be the true prior.
func Bayes(p *prior.Prior) Denoiser { return denoise.Bayes(p) }

// Soft returns soft thresholding at alpha times the noise's true standard deviation.
func Soft(alpha float64) (Denoiser, error) { return denoise.Soft(alpha) }

// Lasso returns soft thresholding at lambda times the assumed noise variance:
// the mode of the posterior under a Laplace prior of that rate.
func Lasso(lambda float64) (Denoiser, error) { return denoise.Lasso(lambda) }
