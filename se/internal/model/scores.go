package model

import (
	"errors"
	"math"
	"slices"

	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/prior"
)

// Scores describe an estimate beyond its MSE. One that does not apply is NaN.
type Scores struct {
	// Bias is E[X·x̂]/E[X²], and Spread is the root mean square of x̂ − Bias·X.
	Bias, Spread float64
	// TestError is the probability of a wrong label on a fresh row of the node's matrix.
	TestError float64
}

// HasTestError reports whether some node's channel gives the labels ±1, and the model says what a
// fresh row is: real, with independent entries of one variance.
func (m *Model) HasTestError() bool {
	hasLabels := func(n Node) bool { return denoise.HasLabels(n.Channel) }
	return !m.Prior.Complex() && m.iid() && m.Groups.Even() && slices.ContainsFunc(m.Nodes, hasLabels)
}

// Scores returns those of an estimate at node l. The test error is found only if it is asked for. A
// Bayes-optimal estimate predicts the more probable label, and any other the sign of its z.
func (m *Model) Scores(l int, e denoise.Estimate, testError bool) (Scores, error) {
	return m.ScoresAt(m.Prior.Power(), l, e, testError)
}

// ScoresAt is [Model.Scores] for a signal of the given power, as a finite one has.
func (m *Model) ScoresAt(signalPower float64, l int, e denoise.Estimate, testError bool) (s Scores, err error) {
	s.Bias, s.Spread = e.Shrinkage(signalPower)
	s.TestError = math.NaN()
	kind := NodeKind{Kind: Kind{Node: m.Node(l)}}
	if testError && denoise.HasLabels(kind.Channel) && m.HasTestError() {
		kind.Row, _ = m.Gains(kind.Node)
		s.TestError, err = kind.Measurement(signalPower, e).TestError(m.BayesOptimal())
	}
	return s, err
}

// ErrNoSelection means that the support of a sparse signal was asked of a penalty that does not estimate it.
var ErrNoSelection = errors.New("missed and false_alarm need a penalty that sets entries to 0, as l1 and elastic-net do")

// SelectsSupport reports whether the error rates are those of the estimate's own support,
// as they are for a sparse signal under the ℓ1 norm.
func (m *Model) SelectsSupport() bool { return m.zeroShare() > 0 }

// zeroShare returns the probability that X is 0 if the penalty sets entries to 0, and otherwise 0.
func (m *Model) zeroShare() float64 {
	if m.Penalty == nil || !m.Penalty.Selects() || m.Prior.Complex() {
		return 0
	}
	share, _ := denoise.NewSignal(m.Prior).ZeroShare() // a prior that cannot tell has no such rates
	return share
}

// Detector returns that of the prior, if it applies. Where the model [Model.SelectsSupport], only the
// detector's names and its way of counting do, and [Model.SupportRates] gives the rates.
func (m *Model) Detector() (prior.Detector, error) {
	if m.Convex() && m.Prior.FalseAlarm() > 0 {
		return nil, errors.New("a minimizer's support is its own, so it takes no false-alarm rate; vary the penalty's λ to move that rate")
	}
	if zeros := m.zeroShare(); zeros > 0 {
		sparse, err := prior.Mixture(prior.Component{Weight: zeros}, prior.Component{Weight: 1 - zeros, Variance: 1})
		if err != nil {
			return nil, err
		}
		return sparse.Detector()
	}
	detector, err := m.Prior.Detector()
	if err == nil && m.Convex() && detector.Names()[0] == "missed" {
		return nil, ErrNoSelection
	}
	return detector, err
}

// SupportRates returns the shares of missed entries and of false alarms in the estimate that an input gives.
// The model must be one that [Model.SelectsSupport].
func (m *Model) SupportRates(in denoise.Input) (prior.Rates, error) {
	return denoise.NewSignal(m.Prior).SupportRates(m.Penalty, in)
}
