package learn

import (
	"context"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/validate/gamp"
)

// A Concern is a reason not to trust an estimate, or the variance that goes with it.
type Concern int

const (
	// Contradicted means that the data contradict the model. [Result.Diagnosis] says how.
	Contradicted Concern = iota
	// NotConverged means that the run diverged, or was still moving at its last iteration.
	NotConverged
	// UnsuitedMatrix means that the algorithm needs zero-mean i.i.d. matrices, and [Result.Doubts] say that one is not.
	UnsuitedMatrix
	// UnmeasuredEntries means that the data say nothing about the entries in [Result.Unmeasured].
	UnmeasuredEntries
	// ParallelColumns means that the data show only the sum of the two entries in [Diagnosis.Twins].
	ParallelColumns
	// FailedRehearsal means that the algorithm understated its error on known signals. See [Result.Rehearsal].
	FailedRehearsal
	// UnknownNoise means that the noise was learned from data that cannot show it. See [Result.HiddenNoise].
	UnknownNoise
	// UnknownSize means that the prior was learned from signs, which do not show the signal's size.
	UnknownSize
	// FewSpareRows means that the noise was learned from the very few measurements that the estimate does not fit.
	FewSpareRows
)

// Fits reports whether every check that ran supports the estimate and its variance.
func (r *Result) Fits() bool { return len(r.Concerns) == 0 }

func (s *Solver) residualTest() residualTest {
	test := residualTest{columnPowers: s.columnPowers, learnedNoise: s.request.Unknown.Noise}
	if s.members == nil { // joint residuals are judged as they were run, and only the members test them for an offset
		test.shrunk = s.shrunk
	}
	return test
}

// offset returns a mean of a result's residuals that an intercept would explain, or 0.
func (s *Solver) offset(result *Result) complex128 {
	failed := result.Recovery == nil || !result.Converged
	switch {
	case s.centring != nil || result.unsuitedMatrix():
		return 0
	case failed && s.plainOffset != 0 || result.Recovery == nil:
		return s.plainOffset
	case s.members != nil:
		return s.jointOffset(result)
	}
	return s.residualTest().offset(result.Problem, result.Recovery)
}

func (r *Result) unsuitedMatrix() bool { return len(r.Doubts) > 0 && !r.Algorithm.UsesSpectrum() }

// judge finishes the estimate, runs every check on it, and lists the concerns.
func (s *Solver) judge(ctx context.Context, result *Result) (err error) {
	p, r := result.Problem, s.request
	e := examination{
		problem: p, recovery: result.Recovery, unknown: r.Unknown, limit: r.Limit,
		test: s.residualTest(), offset: s.offset(result), hasIntercept: s.centring != nil,
	}
	if result.Recovery != nil && e.offset == 0 {
		s.weighMeans(result.Recovery, noiseAndRounding(p))
	}
	// A run that diverged while it was learning has left no model to test.
	if result.Recovery != nil || r.Unknown == (Unknowns{}) {
		if result.Diagnosis, err = e.diagnose(ctx); err != nil {
			return err
		}
	}
	if result.Recovery != nil {
		if result.Rehearsal, err = s.rehearse(ctx, result); err != nil {
			return err
		}
	}
	if result.Recovery != nil && r.Unknown.Prior && r.Unknown.Noise {
		if result.HiddenNoise, err = hidesNoise(p, result.Recovery); err != nil {
			return err
		}
	}
	result.Concerns = s.concerns(result)
	return nil
}

// rehearse makes a rehearsal, unless the problem is a large one of the kind for which state evolution is proved.
func (s *Solver) rehearse(ctx context.Context, result *Result) (Rehearsal, error) {
	p := result.Problem
	runs := runsFor(p, rehearsedEntries, mostRehearsals)
	if !isPosteriorMean(p) || s.request.AsGiven && !result.Algorithm.UsesSpectrum() && runs == 1 {
		return Rehearsal{}, nil
	}
	if !result.Converged {
		runs = min(runs, fewestWithMiss)
	}
	var divisors []float64
	if result.Standardized {
		divisors = s.scales
	}
	limit := rehearsalLimit(result.Iterations, s.request.Limit)
	if s.block != nil && s.members == nil {
		return s.rehearseInBlock(ctx, p, divisors, limit, runs)
	}
	return rehearse(ctx, p, divisors, limit, runs)
}

func (s *Solver) concerns(r *Result) (concerns []Concern) {
	showsSize := func(node gamp.Node) bool { return node.Channel != channel.Sign() }
	for concern, holds := range []bool{
		Contradicted:      r.Diagnosis.Cause != NoCause,
		NotConverged:      r.Recovery == nil || !r.Converged,
		UnsuitedMatrix:    r.unsuitedMatrix(),
		UnmeasuredEntries: s.columns.unmeasured != nil,
		ParallelColumns:   r.Diagnosis.Twins != nil,
		FailedRehearsal:   r.Rehearsal.Runs > 0 && !r.Rehearsal.Honest,
		UnknownNoise:      r.HiddenNoise,
		UnknownSize:       s.request.Unknown.Prior && !slices.ContainsFunc(r.Problem.Nodes, showsSize),
		FewSpareRows:      s.request.Unknown.Noise && r.Recovery != nil && !r.HiddenNoise && hasFewSpareRows(r.Problem, r.Recovery),
	} {
		if holds {
			concerns = append(concerns, Concern(concern))
		}
	}
	return concerns
}
