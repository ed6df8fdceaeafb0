package validate

import (
	"cmp"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// A Comparison is one prediction beside its mean over the trials.
type Comparison struct {
	Predicted, Mean float64
	// StdErr is the standard error of Mean, or 0 after a single trial.
	StdErr float64
	// Judged is set if the prediction applies. Sampling and Bias are then how far
	// Mean may lie from Predicted by chance, and because N is finite.
	Judged         bool
	Sampling, Bias float64
}

// GapDB returns Mean relative to Predicted, in dB.
func (c Comparison) GapDB() float64 {
	if c.Mean == c.Predicted {
		return 0
	}
	return se.Decibels(c.Mean / c.Predicted)
}

// Agrees reports whether Mean is within both allowances of Predicted, or is not judged.
func (c Comparison) Agrees() bool {
	return !c.Judged || math.Abs(c.Mean-c.Predicted) <= c.Sampling+c.Bias
}

// Within reports whether Mean is within the given dB of Predicted but for
// sampling error, or is not judged. The tolerance takes the place of Bias.
func (c Comparison) Within(toleranceDB float64) bool {
	factor := math.Pow(10, toleranceDB/10)
	return !c.Judged || c.Mean <= (c.Predicted+c.Sampling)*factor && c.Mean >= (c.Predicted-c.Sampling)/factor
}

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
}

// Gaussian reports whether the row bears out Theorem 1.
func (r Row) Gaussian() bool {
	return r.InnerVariance.Agrees() && r.InnerKurtosis.Agrees() && r.OuterVariance.Agrees() && r.OuterKurtosis.Agrees()
}

// A Pair is one entry of a node's covariances.
type Pair struct {
	Node, Tau, T int
	Sigma, Error Comparison // Σ̄_{τ,t} and cov_{τ,t}
}

// A Report sets the trials beside the prediction.
type Report struct {
	Trials  int
	Damping float64
	// Overlap is that of the start which both the runs and the prediction were
	// given, where symmetry needs one.
	Overlap float64
	// Rows[t][l] is node l at iteration t.
	Rows [][]Row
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

func (r *Report) every(holds func(Row) bool) bool {
	return r.Diverged() == 0 && !slices.ContainsFunc(r.Rows, func(rows []Row) bool {
		return slices.ContainsFunc(rows, func(row Row) bool { return !holds(row) })
	})
}

// Agrees reports whether no trial diverged, and every MSE follows the prediction.
func (r *Report) Agrees() bool { return r.every(func(row Row) bool { return row.MSE.Agrees() }) }

// Within is Agrees with a tolerance in place of the allowance for finite N.
func (r *Report) Within(toleranceDB float64) bool {
	return r.every(func(row Row) bool { return row.MSE.Within(toleranceDB) })
}

// Gaussian reports whether no trial diverged, and every row bears out Theorem 1.
func (r *Report) Gaussian() bool { return r.every(Row.Gaussian) }

// CovariancesAgree reports whether every pair follows the integrals.
func (r *Report) CovariancesAgree() bool {
	return !slices.ContainsFunc(r.Pairs, func(p Pair) bool { return !p.Sigma.Agrees() || !p.Error.Agrees() })
}
