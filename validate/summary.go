package validate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/se"
)

// A Summary gathers an experiment's trials. Added in the same order, they give
// the same report to the last bit.
type Summary struct {
	plan  *plan
	count int
	// mean and scatter are Welford's running sums of every value.
	mean, scatter []float64
	errors        [][]float64 // every trial's MSE at each state, for the medians
	diverged      []int       // by the iteration at which they did
}

// NewSummary returns an empty summary.
func NewSummary(ctx context.Context, e Experiment) (*Summary, error) {
	p, err := e.plan(ctx)
	if err != nil {
		return nil, err
	}
	y := p.layout()
	return &Summary{
		plan: p, mean: make([]float64, y.size()), scatter: make([]float64, y.size()),
		errors: make([][]float64, y.states*y.nodes), diverged: make([]int, y.states+1),
	}, nil
}

// Add adds a trial.
func (s *Summary) Add(t Trial) error {
	if len(t.values) != len(s.mean) || t.diverged < 0 || t.diverged >= len(s.diverged) {
		return fmt.Errorf("a trial with %d values is not from this experiment, which has %d", len(t.values), len(s.mean))
	}
	s.count++
	s.diverged[t.diverged]++
	for i, x := range t.values {
		d := x - s.mean[i]
		s.mean[i] += d / float64(s.count)
		s.scatter[i] += d * (x - s.mean[i])
	}
	for i := range s.errors {
		s.errors[i] = append(s.errors[i], t.values[i*measures+squaredError])
	}
	return nil
}

// measured returns the mean and standard error of value i, times scale.
func (s *Summary) measured(i int, scale float64) Comparison {
	c := Comparison{Mean: scale * s.mean[i]}
	if n := float64(s.count); n > 1 {
		c.StdErr = math.Abs(scale) * math.Sqrt(s.scatter[i]/(n-1)/n)
	}
	return c
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Report compares the trials added so far with the prediction.
func (s *Summary) Report(ctx context.Context) (*Report, error) {
	if s.count == 0 {
		return nil, errors.New("there are no trials to report on")
	}
	j, err := newJudge(ctx, s.plan, s.count)
	if err != nil {
		return nil, err
	}
	y := s.plan.layout()
	report := &Report{Trials: s.count, Damping: s.plan.Damping, Overlap: s.plan.overlap, Rows: make([][]Row, y.states)}
	diverged := 0
	for t := range y.states {
		diverged += s.diverged[t]
		for l := range y.nodes {
			at := y.state(t, l)
			row := Row{
				MSE: s.measured(at+squaredError, 1), Median: median(s.errors[at/measures]), Diverged: diverged,
				InnerVariance: s.measured(at+innerVariance, 1), InnerKurtosis: s.measured(at+innerKurtosis, 1),
				OuterVariance: s.measured(at+outerVariance, 1), OuterKurtosis: s.measured(at+outerKurtosis, 1),
			}
			j.state(&row, t, l)
			report.Rows[t] = append(report.Rows[t], row)
		}
	}
	if s.plan.Covariance {
		err = s.reportPairs(ctx, j, report)
	}
	return report, err
}

func (s *Summary) reportPairs(ctx context.Context, j *judge, report *Report) error {
	nodes, _, err := se.Covariances(ctx, s.plan.Model, s.plan.Iterations)
	y := s.plan.layout()
	for l, node := range nodes {
		for t := range y.states {
			for tau := range t + 1 {
				// The runs measure r = x̃/a, so the amplitudes that the nodes are told restore Σ̄.
				early, late := s.plan.states[tau][l], s.plan.states[t][l]
				pair := Pair{Node: l, Tau: tau, T: t, Error: s.measured(y.pair(tau, t, l)+1, 1)}
				pair.Sigma = s.measured(y.pair(tau, t, l), early.Amplitude/early.Input.Gain*late.Amplitude/late.Input.Gain)
				j.pair(&pair, node)
				report.Pairs = append(report.Pairs, pair)
			}
		}
	}
	return err
}
