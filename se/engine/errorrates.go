package engine

import (
	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// SNR returns that of the input which made node l's estimate at iteration t. With
// a prior.Detector it gives the error rates that go with that MSE. At t = 0 it is 0,
// for the guess from the prior, unless the start is the signal itself. With unequal
// gains it is the first group's.
func (t *Trajectory) SNR(iteration, l int) float64 { return t.GroupSNR(iteration, l, 0) }

// GroupSNR is [Trajectory.SNR] for group c.
func (t *Trajectory) GroupSNR(iteration, l, c int) float64 {
	if iteration > 0 {
		return t.States[iteration-1][l].Group(c).Input.SNR()
	}
	if first := t.States[0][l]; first.MSE <= 2*model.InformedError*first.Power {
		return 1 / first.MSE
	}
	return 0
}

// Rates returns a detector's error rates over the whole signal, by iteration and node.
func (t *Trajectory) Rates(detector prior.Detector) ([][]prior.Rates, error) {
	rates := make([][]prior.Rates, len(t.States))
	for iteration, states := range t.States {
		rates[iteration] = make([]prior.Rates, len(states))
		for l := range states {
			if l > 0 && states[l].before != nil && states[l].before == states[l-1].before {
				rates[iteration][l] = rates[iteration][l-1]
				continue
			}
			var err error
			rates[iteration][l], err = MeanRates(detector, t.groups, func(c int) float64 { return t.GroupSNR(iteration, l, c) })
			if err != nil {
				return nil, err
			}
		}
	}
	return rates, nil
}

// MeanRates returns a detector's error rates over the whole signal, given each group's SNR.
func MeanRates(detector prior.Detector, groups *gains.Matrix, snr func(c int) float64) (mean prior.Rates, err error) {
	if groups.Even() {
		return detector.Rates(snr(0))
	}
	for c := range groups.Groups() {
		rates, err := detector.Rates(snr(c))
		if err != nil {
			return mean, err
		}
		floats.AddScaled(mean[:], groups.Share(c), rates[:])
	}
	return mean, nil
}
