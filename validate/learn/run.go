package learn

import (
	"context"
	"errors"
	"slices"

	"example.com/dgamp/validate/gamp"
)

// Run recovers the signal. It may be called once.
func (s *Solver) Run(ctx context.Context) (*Result, error) {
	result, err := s.solve(ctx)
	if err != nil {
		return nil, err
	}
	if s.mayAddIntercept() {
		if result, err = s.tryIntercept(ctx, result); err != nil {
			return nil, err
		}
	}
	if err := s.judge(ctx, result); err != nil {
		return nil, err
	}
	// With a mean in the matrix, a small offset passes the tests above and shows only as a contradiction.
	if result.Diagnosis.Cause != NoCause && s.shrunk != nil && s.mayAddIntercept() {
		if result, err = s.explainByIntercept(ctx, result); err != nil {
			return nil, err
		}
	}
	if s.members == nil { // otherwise each member restores its own
		s.restoreColumns(result)
	}
	return result, nil
}

// tryIntercept solves again with an intercept if a result suggests an offset, and returns the result to keep.
func (s *Solver) tryIntercept(ctx context.Context, without *Result) (*Result, error) {
	inResiduals := s.offset(without) != 0
	inPrior := s.shrunk != nil && s.request.Unknown.Prior && hasBackground(without.Problem.Prior)
	if !inResiduals && !inPrior {
		return without, nil
	}
	if err := s.setIntercept(true); err != nil {
		return nil, err
	}
	with, err := s.solve(ctx)
	if err != nil || inResiduals || with.Recovery != nil && with.Converged && !hasBackground(with.Problem.Prior) {
		return with, err
	}
	return without, s.setIntercept(false) // the background is the signal's own
}

// explainByIntercept returns a result with an intercept if the data do not contradict that one, and otherwise the given one.
func (s *Solver) explainByIntercept(ctx context.Context, without *Result) (*Result, error) {
	if err := s.setIntercept(true); err != nil {
		return nil, err
	}
	with, err := s.solve(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.judge(ctx, with); err != nil || with.Recovery != nil && with.Converged && with.Diagnosis.Cause == NoCause {
		return with, err
	}
	return without, s.setIntercept(false)
}

// solve runs the algorithm on the data as they have been conditioned.
func (s *Solver) solve(ctx context.Context) (*Result, error) {
	p := s.problem
	result, err := s.run(ctx, p)
	if err != nil || p.Scales == nil || !s.request.Unknown.Prior || !favoursStandardizing(result) {
		return result, err
	}
	scales := p.Scales
	p.Scales, p.Nodes = nil, slices.Clone(p.Nodes)
	for l, node := range result.Problem.Nodes {
		p.Nodes[l].Matrix = node.Matrix // which may have been factored
	}
	standardized, err := s.run(ctx, p)
	if err != nil || standardized.Recovery == nil || !standardized.Converged && result.Recovery != nil {
		return result, err
	}
	standardized.Standardized = true
	divideByScales(standardized.Recovery, scales)
	return standardized, nil
}

// run learns what is unknown in a problem, and recovers its signal.
func (s *Solver) run(ctx context.Context, p gamp.Problem) (result *Result, err error) {
	r := s.request
	result = &Result{Algorithm: s.chooseAlgorithm(), Doubts: slices.Concat(s.doubts...), ShrunkMean: s.shrunk != nil, UnevenColumns: s.scales != nil}
	p, err = Preparation{Algorithm: result.Algorithm, Unknown: r.Unknown, BreakSymmetry: true}.Apply(p)
	if err != nil {
		return nil, err
	}
	if r.Damping == 0 {
		result.Recovery, p, err = dampUntilSteady(ctx, p, r.Limit, !r.AsGiven)
	} else {
		p.Damping, p.DampOuter = r.Damping, r.DampOuter
		result.Recovery, err = gamp.Recover(ctx, p, r.Limit)
	}
	result.Problem = p
	if errors.Is(err, gamp.ErrDiverged) {
		result.Divergence = err
		return result, nil
	}
	if err != nil {
		return nil, err
	}
	return result, result.keepLearned(r.Unknown)
}

// keepLearned puts the prior and the noises that were learned into the result's problem.
func (r *Result) keepLearned(unknown Unknowns) (err error) {
	p := &r.Problem
	if unknown.Prior {
		p.Prior, err = pruned(r.Prior, len(r.Variance)/r.Prior.Vectors())
	}
	p.Learner = nil
	*p = withNoises(*p, r.Noises)
	return err
}

// restoreColumns gives the result its intercept, and an entry for every column that was left out.
func (s *Solver) restoreColumns(result *Result) {
	result.Unmeasured = s.columns.unmeasured
	if result.Recovery == nil {
		return
	}
	for k, j := range result.Diagnosis.Twins {
		result.Diagnosis.Twins[k] = s.columns.kept[j]
	}
	if s.centring != nil {
		offset := s.centring.offset(result.Recovery)
		result.Intercept = &offset
	}
	s.columns.expand(result.Recovery, result.Problem.Prior)
	if s.columns.carrierValue != 0 {
		s.columns.carry(result.Recovery, *result.Intercept)
		result.Intercept, result.ConstantColumn = nil, &s.columns.carrier
	}
	r := &result.Rehearsal
	for _, mse := range []*float64{&r.Actual, &r.Claimed, &r.LeastClaimed, &r.MostClaimed} {
		*mse = result.OverAllEntries(*mse)
	}
}
