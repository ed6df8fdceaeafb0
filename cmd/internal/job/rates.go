package job

import (
	"context"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/prior"
)

// ratesAt returns the error rates at the first so many nodes of a fixed point, or nil if none are wanted.
func (s *Setup) ratesAt(p fixedpoint.Point, nodes int) ([]prior.Rates, error) {
	detector := s.Detector()
	if detector == nil {
		return nil, nil
	}
	rates := make([]prior.Rates, nodes)
	for l := range rates {
		if l > 0 && (p.Nodes == nil || p.Groups == nil && p.NodeSNR(l) == p.NodeSNR(l-1)) {
			rates[l] = rates[l-1]
			continue
		}
		var err error
		rates[l], err = p.Rates(detector, s.Model.Groups, l)
		if err != nil {
			return nil, err
		}
	}
	return rates, nil
}

// RatesAlong returns the error rates of a trajectory, by iteration and node, or nil if none are wanted.
func (s *Setup) RatesAlong(t *se.Trajectory) ([][]prior.Rates, error) {
	if detector := s.Detector(); detector != nil {
		return t.Rates(detector)
	}
	return nil, nil
}

// RateBound returns a model's error rates with no interference, which no detector is below.
func RateBound(m se.Model) (prior.Rates, error) {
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
		return engine.MeanRates(detector, m.Groups, func(c int) float64 { return informed.States[0][0].Group(c).Input.SNR() })
	}
	snr, err := pooled.InterferenceFreeSNR()
	if err != nil {
		return prior.Rates{}, err
	}
	return detector.Rates(snr)
}
