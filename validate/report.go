package validate

import (
	"cmp"
	"slices"

	"example.com/dgamp/validate/gamp"
)

// A Row is one node at one iteration.
type Row struct {
	MSE    Comparison
	Median float64
	// Diverged counts the trials that have diverged by now. They stay in every
	// statistic, with the last values that they gave.
	Diverged int
	// Theorem 1 says that the errors in both denoisers' inputs, r − Gain·x and
	// z̃ − z, are Gaussian with known variances: their excess kurtosis is 0.
	InnerVariance, InnerKurtosis Comparison
	OuterVariance, OuterKurtosis Comparison
	// Rates are set if the experiment asked for Errors, in the order of prior.Detector's Names.
	Rates [2]Comparison
	// Scores are set under a loss, or if the experiment asked for Errors and there is a test error.
	Scores Scores
}

// Gaussian reports whether nothing in the row contradicts Theorem 1.
func (r Row) Gaussian() bool { return r.gaussianVerdict() != Differs }

func (r Row) gaussianVerdict() Verdict {
	return max(r.InnerVariance.Verdict(), r.InnerKurtosis.Verdict(), r.OuterVariance.Verdict(), r.OuterKurtosis.Verdict())
}

// A Pair is one entry of a node's covariances.
type Pair struct {
	Node, Tau, T int
	Sigma, Error Comparison // Σ̄_{τ,t} and cov_{τ,t}
}

// A Report sets the trials beside the prediction.
type Report struct {
	// N is the length of the signal.
	N       int
	Trials  int
	Damping float64
	// Minimized is set if each trial solved for the minimizer of the model's loss and penalty. Rows then has
	// one iteration, and a trial without a minimizer counts as diverged. Residual is the largest
	// relative error of the optimality conditions among the others.
	Minimized bool
	Residual  float64
	// Learned is set if the runs learned the prior and the noise.
	Learned bool
	// TrueSize is as in the [Experiment].
	TrueSize bool
	// Overlap is that of the start which both the runs and the prediction were
	// given, where symmetry needs one.
	Overlap float64
	// HiddenNorm is about what the scatter of ‖x‖ adds to the last MSE at this N,
	// because the measurements show little of that norm. The allowances cover it.
	HiddenNorm float64
	// Traffic is what a trial sent over links of few bits to make its last estimates, on average.
	Traffic gamp.Traffic
	// Rows[t][l] is node l at iteration t.
	Rows [][]Row
	// Groups[t][l][c] is group c of that row, if the gains are unequal. It has the MSE and the error rates.
	Groups [][][]Row
	// Pairs is set if the experiment asked for the covariance.
	Pairs []Pair
}

// Worst returns the row of the node with the largest mean MSE at iteration t:
// the mean over trials comes first, and the maximum over nodes second.
func (r *Report) Worst(t int) Row {
	return slices.MaxFunc(r.Rows[t], func(a, b Row) int { return cmp.Compare(a.MSE.Mean, b.MSE.Mean) })
}

// Diverged returns the number of trials that diverged.
func (r *Report) Diverged() int { return r.Rows[len(r.Rows)-1][0].Diverged }

// Verdict judges the MSE of the whole experiment. It differs if any row or group does,
// or if a trial diverged. It agrees if, besides, the last iteration agrees at every node.
func (r *Report) Verdict() Verdict {
	return r.overall(len(r.Rows)-1, func(row Row) Verdict { return row.MSE.Verdict() })
}

// overall combines the rows' verdicts, of which those at the decisive iteration must agree.
func (r *Report) overall(decisive int, judge func(Row) Verdict) Verdict {
	if r.Diverged() > 0 {
		return Differs
	}
	differs := func(row Row) bool { return judge(row) == Differs }
	for _, groups := range slices.Concat(r.Groups...) {
		if slices.ContainsFunc(groups, differs) {
			return Differs
		}
	}
	overall := Agrees
	for t, rows := range r.Rows {
		for _, row := range rows {
			verdict := judge(row)
			if verdict == Differs {
				return Differs
			}
			if t == decisive && verdict != Agrees {
				overall = Inconclusive
			}
		}
	}
	return overall
}

// Agrees reports whether the [Report.Verdict] is [Agrees].
func (r *Report) Agrees() bool { return r.Verdict() == Agrees }

// WithTolerance returns the report with the given dB in place of each MSE's
// allowance for finite N.
func (r *Report) WithTolerance(toleranceDB float64) *Report {
	tolerant := *r
	tolerant.Rows = withTolerance(r.Rows, toleranceDB)
	tolerant.Groups = slices.Clone(r.Groups)
	for t, nodes := range r.Groups {
		tolerant.Groups[t] = withTolerance(nodes, toleranceDB)
	}
	return &tolerant
}

func withTolerance(table [][]Row, toleranceDB float64) [][]Row {
	tolerant := make([][]Row, len(table))
	for i, rows := range table {
		tolerant[i] = slices.Clone(rows)
		for k, row := range rows {
			tolerant[i][k].MSE = row.MSE.WithTolerance(toleranceDB)
		}
	}
	return tolerant
}

// Within is Agrees with a tolerance in place of the allowance for finite N.
func (r *Report) Within(toleranceDB float64) bool { return r.WithTolerance(toleranceDB).Agrees() }

// GaussianVerdict judges Theorem 1 as [Report.Verdict] does the MSE. The last
// iteration that counts is the last at which it is judged at every node.
func (r *Report) GaussianVerdict() Verdict {
	unjudged := func(row Row) bool { return row.gaussianVerdict() == NotJudged }
	for t, rows := range slices.Backward(r.Rows) {
		if !slices.ContainsFunc(rows, unjudged) {
			return r.overall(t, Row.gaussianVerdict)
		}
	}
	return NotJudged
}

// Gaussian reports whether no trial diverged, and no row contradicts Theorem 1.
func (r *Report) Gaussian() bool { return r.Diverged() == 0 && r.GaussianVerdict() != Differs }

// CovarianceVerdict judges the pairs. They differ if any does, and agree if,
// besides, those that end at the last iteration do.
func (r *Report) CovarianceVerdict() Verdict {
	overall := NotJudged
	for _, pair := range r.Pairs {
		verdict := max(pair.Sigma.Verdict(), pair.Error.Verdict())
		if verdict == Differs {
			return Differs
		}
		if pair.T == len(r.Rows)-1 {
			overall = max(overall, verdict)
		}
	}
	return overall
}

// CovariancesAgree reports whether no pair differs from its integral.
func (r *Report) CovariancesAgree() bool { return r.CovarianceVerdict() != Differs }
