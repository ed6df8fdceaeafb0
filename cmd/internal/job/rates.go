package job

import (
	"context"
	"math"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/prior"
)

// ratesAt returns the error rates at the first so many nodes of a fixed point, or nil if none are wanted.
func (s *Setup) ratesAt(p fixedpoint.Point, nodes int) ([]prior.Rates, error) {
	if s.Detector() == nil {
		return nil, nil
	}
	rates := make([]prior.Rates, nodes)
	for l := range rates {
		if l > 0 && (p.Nodes == nil || p.Groups == nil && p.States == nil && p.NodeSNR(l) == p.NodeSNR(l-1)) {
			rates[l] = rates[l-1]
			continue
		}
		var err error
		rates[l], err = p.ModelRates(&s.Model, l)
		if err != nil {
			return nil, err
		}
	}
	return rates, nil
}

// RatesAlong returns the error rates of a trajectory, by iteration and node, or nil if none are wanted.
func (s *Setup) RatesAlong(t *se.Trajectory) ([][]prior.Rates, error) {
	if s.Detector() != nil {
		return t.ModelRates(&s.Model)
	}
	return nil, nil
}

// scored reports whether results have a bias and a spread, or a test error.
func (s *Setup) scored() bool { return s.Settings.Convex() || s.HasTestError() }

// scoresAt returns the scores of a fixed point, if there are any.
func (s *Setup) scoresAt(p fixedpoint.Point) (se.Scores, error) {
	if !s.scored() {
		return se.Scores{}, nil
	}
	return p.Scores(&s.Model, s.HasTestError())
}

// nodeScoresAt returns each node's scores at a fixed point, which are zero unless there are any and the point is reached.
func (s *Setup) nodeScoresAt(p fixedpoint.Point) ([]se.Scores, error) {
	if !s.scored() || !p.Reached {
		return make([]se.Scores, s.Model.Len()), nil
	}
	states := make([]se.State, s.Model.Len())
	for l := range states {
		states[l] = p.NodeState(&s.Model, l)
	}
	scores, err := s.scoresAlong(&se.Trajectory{States: [][]se.State{states}})
	if err != nil {
		return nil, err
	}
	return scores[0], nil
}

// scoresAlong returns the scores of a trajectory, by iteration and node, or nil if there are none.
func (s *Setup) scoresAlong(t *se.Trajectory) ([][]se.Scores, error) {
	if !s.scored() {
		return nil, nil
	}
	return t.Scores(&s.Model, s.HasTestError())
}

// RateBound returns a model's error rates with no interference, which no detector is below.
func RateBound(m se.Model) (prior.Rates, error) { return rateBound(m, wholeSignal) }

// RateBound returns the error rates with no interference of the cell with the given index
// in the grid. In a sweep by group they are those of the cell's group.
func (s *Sweep) RateBound(index int) (prior.Rates, error) {
	var m se.Model
	if err := s.Untuned(s.Point(index), &m); err != nil {
		return prior.Rates{}, err
	}
	if s.ByGroup() {
		return rateBound(m, index%s.Model.Groups.Groups())
	}
	return RateBound(m)
}

// wholeSignal stands for the mean over the groups, in place of one group's index.
const wholeSignal = -1

func rateBound(m se.Model, group int) (prior.Rates, error) {
	if m.SelectsSupport() { // a penalty trades one rate against the other, so neither has a bound
		return prior.Rates{math.NaN(), math.NaN()}, nil
	}
	detector, err := m.Prior.Detector()
	if err != nil {
		return prior.Rates{}, err
	}
	pooled := fixedpoint.Pooled(m)
	if !m.Groups.Even() { // the informed start knows every other entry
		informed, err := se.Evolve(context.Background(), pooled, se.Informed, 0)
		if err != nil {
			return prior.Rates{}, err
		}
		snr := func(c int) float64 { return informed.States[0][0].Group(c).Input.SNR() }
		if group != wholeSignal {
			return detector.Rates(snr(group))
		}
		return engine.MeanRates(detector, m.Groups, snr)
	}
	snr, err := pooled.InterferenceFreeSNR()
	if err != nil {
		return prior.Rates{}, err
	}
	return detector.Rates(snr)
}
