package learn

import (
	"context"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/algorithm"
	"example.com/dgamp/validate/gamp"
)

// A Request is data, with whatever is known of them.
type Request struct {
	// Nodes has an entry for every node of the graph.
	Nodes []Data
	network.Plan
	// Prior gives the field, and is believed unless it is among the unknowns. Nil means a real, unknown one.
	Prior *prior.Prior
	// Denoiser is the inner denoiser, if the prior is known. Nil means its posterior mean.
	Denoiser se.Denoiser
	Unknown  Unknowns
	// Algorithm is chosen if it is se.ByMatrices, and the damping if Damping is 0.
	Algorithm se.Algorithm
	Damping   float64
	DampOuter bool
	// Limit is the most iterations of a run. Zero means gamp.Patience.
	Limit int
	// Intercept says whether an offset in the measurements is fitted.
	Intercept Intercept
	// AsGiven runs the algorithm on the matrices as they are. Their means are not
	// shrunk and their columns are not evened out.
	AsGiven bool
	// Groups, if set, are the gains of the nodes' matrices, each row up to a factor. The run is
	// then GAMP with a variance for each group, which needs AsGiven and no unknowns.
	Groups *gains.Matrix
}

// A Result is an estimate, with what was learned and chosen on the way.
type Result struct {
	// Recovery is nil if every run diverged, and Divergence then says how. It has an entry for every column that was given.
	*gamp.Recovery
	Divergence error
	// Problem is the one that was solved in the end. It has the prior, the noise and the damping.
	// It lacks the Unmeasured columns, a constant column that was fitted as the intercept, and one row if there is an intercept.
	Problem gamp.Problem
	// Algorithm is the one that ran.
	Algorithm algorithm.Algorithm
	// Doubts are those of gamp.NewNode, about the matrices as they were run.
	Doubts []string
	// ShrunkMean is set if a matrix's mean was shrunk.
	ShrunkMean bool
	// UnevenColumns is set if the columns' norms differ by more than chance explains. They were evened out, unless the request was AsGiven.
	UnevenColumns bool
	// Standardized is set if the prior that was learned is that of each entry times the relative norm of its column.
	Standardized bool
	// Intercept is set if one was fitted, unless it is the entry of a constant column.
	Intercept *Offset
	// ConstantColumn is set to the index of a constant column whose entry was fitted as an intercept, without the prior.
	ConstantColumn *int
	// Unmeasured lists the columns that are zero, or are constant beside an intercept. Their entries have the prior's mean and variance.
	Unmeasured []int
	// HiddenNoise is set if the matrix and the signal are such that noise cannot be told from signal.
	HiddenNoise bool
	// Diagnosis says whether the data bear out what was stated.
	Diagnosis Diagnosis
	// Rehearsal says whether to believe the Variance. It has no Runs if none was needed.
	Rehearsal Rehearsal
	// Concerns lists every reason not to trust the estimate or its variance, the gravest first.
	Concerns []Concern
}

// Recover estimates the signal from data as they come. It evens out the columns, shrinks
// a matrix's mean, fits an intercept if the data call for one, chooses the algorithm and the
// damping, learns the unknowns, and judges the result. It is [NewSolver] followed by [Solver.Run].
func Recover(ctx context.Context, r Request) (*Result, error) {
	s, err := NewSolver(r)
	if err != nil {
		return nil, err
	}
	return s.Run(ctx)
}

// ConsensusSteps returns the consensus steps in a round with which every message arrives
// within that round. Stale messages make small or uneven problems converge slowly, or not at all.
func ConsensusSteps(plan network.Plan) int {
	if !plan.Protocol.TakesConsensusIters() {
		return 1
	}
	plan.ConsensusIters = 1
	return plan.Delay() + 1
}

// OverAllEntries turns an MSE of the Problem's entries into one of all the entries, with those of the columns that it lacks.
func (r *Result) OverAllEntries(mse float64) float64 {
	omitted := slices.Clone(r.Unmeasured)
	if r.ConstantColumn != nil {
		omitted = append(omitted, *r.ConstantColumn)
	}
	if omitted == nil || r.Recovery == nil {
		return mse
	}
	sum := mse * float64(len(r.Variance)-len(omitted))
	for _, j := range omitted {
		sum += r.Variance[j]
	}
	return sum / float64(len(r.Variance))
}

// Estimate is [Recover] without the checks of its result, which take most of the time on
// a small problem. If every run diverges, the error is gamp.ErrDiverged.
//
// Under a prior from prior.Joint the measurements are as for [NewBlock], and the recovery is row by row too.
func Estimate(ctx context.Context, r Request) (*gamp.Recovery, error) {
	if r.Prior != nil && r.Prior.Vectors() > 1 {
		return estimateJointly(ctx, r)
	}
	s, err := NewSolver(r)
	if err != nil {
		return nil, err
	}
	result, err := s.solve(ctx)
	if err != nil {
		return nil, err
	}
	s.restoreColumns(result)
	return result.Recovery, result.Divergence
}
