package validate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/verdict"
)

// A Summary gathers an experiment's trials. Added in the same order, they give
// the same report to the last bit.
type Summary struct {
	plan        *plan
	means       *verdict.Means
	errors      [][]float64 // every trial's MSE at each state, for the medians
	groupErrors [][]float64 // the same for each group
	diverged    []int       // by the iteration at which they did
	// residual is the largest of a minimizer's optimality conditions.
	residual float64
	// unscored is set if some trial was stored by a version that did not measure the test error.
	unscored bool
}

// NewSummary returns an empty summary.
func NewSummary(ctx context.Context, e Experiment) (*Summary, error) {
	p, err := e.plan(ctx)
	if err != nil {
		return nil, err
	}
	return newSummary(p), nil
}

func newSummary(p *plan) *Summary {
	y := p.layout()
	return &Summary{plan: p, means: verdict.NewMeans(y.size()), errors: make([][]float64, y.states*y.nodes), groupErrors: make([][]float64, y.states*y.nodes*y.groups),
		diverged: make([]int, y.states+1)}
}

// Add adds a trial.
func (s *Summary) Add(t Trial) error {
	y := s.plan.layout()
	size := y.size()
	if y.scores && !s.plan.Model.Convex() && len(t.values) == y.score(0, 0) {
		t.values, s.unscored = append(slices.Clip(t.values), make([]float64, size-len(t.values))...), true
	}
	if len(t.values) != size || t.diverged < 0 || t.diverged >= len(s.diverged) {
		return fmt.Errorf("a trial with %d values is not from this experiment, which has %d", len(t.values), size)
	}
	s.diverged[t.diverged]++
	s.means.Add(t.values)
	if y.scores {
		s.residual = max(s.residual, t.values[y.residual()])
	}
	for i := range s.errors {
		s.errors[i] = append(s.errors[i], t.values[i*measures+squaredError])
	}
	for i := range s.groupErrors {
		s.groupErrors[i] = append(s.groupErrors[i], t.values[y.group(0, 0, i)])
	}
	return nil
}

// measured returns the mean and standard error of value i, times scale.
func (s *Summary) measured(i int, scale float64) Comparison {
	mean, stdErr := s.means.At(i)
	return Comparison{Mean: scale * mean, StdErr: math.Abs(scale) * stdErr}
}

// measuredRows returns the rows with nothing predicted or judged.
func (s *Summary) measuredRows() [][]Row {
	y := s.plan.layout()
	rows := make([][]Row, y.states)
	diverged := 0
	for t := range rows {
		diverged += s.diverged[t]
		for l := range y.nodes {
			at := y.state(t, l)
			rows[t] = append(rows[t], Row{
				MSE:           s.measured(at+squaredError, 1),
				Median:        verdict.Median(s.errors[at/measures]),
				Diverged:      diverged,
				InnerVariance: s.measured(at+innerVariance, 1),
				InnerKurtosis: s.measured(at+innerKurtosis, 1),
				OuterVariance: s.measured(at+outerVariance, 1),
				OuterKurtosis: s.measured(at+outerKurtosis, 1),
			})
		}
	}
	return rows
}

// Report compares the trials added so far with the prediction.
func (s *Summary) Report(ctx context.Context) (*Report, error) {
	trials := s.means.Count()
	if trials == 0 {
		return nil, errors.New("there are no trials to report on")
	}
	j, err := newJudge(ctx, s.plan, trials)
	if err != nil {
		return nil, err
	}
	report := &Report{N: s.plan.N, Trials: trials, Damping: s.plan.Damping, Learned: s.plan.Learn, TrueSize: s.plan.TrueSize, Overlap: s.plan.overlap, Rows: s.measuredRows()}
	report.Traffic = s.traffic()
	report.HiddenNorm = slices.Max(j.hidden[s.plan.Iterations])
	for t, rows := range report.Rows {
		for l := range rows {
			j.predict(&rows[l], t, l)
			if !s.plan.endsOnly() && !s.plan.minimizes() {
				j.judgeMSE(&rows[l].MSE, t, l)
				j.judgeInputs(&rows[l], t, l)
			}
		}
	}
	if s.plan.minimizes() {
		report.Minimized, report.Residual = true, s.residual
		j.judgeMinimizer(report)
	}
	if s.plan.scores() {
		if err := s.addScores(j, report.Rows); err != nil {
			return nil, err
		}
	}
	if s.plan.Errors {
		s.addRates(j, report.Rows)
	}
	report.Groups = s.groupRows(j, report.Rows)
	if s.plan.endsOnly() {
		if err := j.judgeEnd(ctx, report); err != nil {
			return nil, err
		}
	}
	if s.plan.Covariance {
		report.Pairs, err = s.pairs(ctx, j)
	}
	return report, cmp.Or(err, j.ceiling.err)
}

func (s *Summary) pairs(ctx context.Context, j *judge) ([]Pair, error) {
	nodes, _, err := se.Covariances(ctx, s.plan.Model, s.plan.Iterations)
	if err != nil {
		return nil, err
	}
	y := s.plan.layout()
	var pairs []Pair
	for l, node := range nodes {
		// The runs measure r = x̃/a, so the amplitudes that the nodes are told restore Σ̄.
		told := func(t int) float64 { return s.plan.states[t][l].Amplitude / s.plan.states[t][l].Input.Gain }
		for t := range y.states {
			for tau := range t + 1 {
				at := y.pair(tau, t, l)
				pair := Pair{Node: l, Tau: tau, T: t, Sigma: s.measured(at+noiseProduct, told(tau)*told(t)), Error: s.measured(at+errorProduct, 1)}
				pair.Sigma.Predicted = node.Sigma.At(tau, t)
				pair.Error.Predicted = node.Error.At(tau, t)
				if !s.plan.endsOnly() {
					j.judgePair(&pair, node)
				}
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs, nil
}
