package engine

import (
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// SNR returns that of the input which made node l's estimate at iteration t. With
// a prior.Detector it gives the error rates that go with that MSE. At t = 0 it is 0,
// for the guess from the prior, unless the start is the signal itself.
func (t *Trajectory) SNR(iteration, l int) float64 {
	if iteration > 0 {
		return t.States[iteration-1][l].Input.SNR()
	}
	if first := t.States[0][l]; first.MSE <= 2*model.InformedError*first.Power {
		return 1 / first.MSE
	}
	return 0
}

// Rates returns a detector's error rates, by iteration and node.
func (t *Trajectory) Rates(detector prior.Detector) ([][]prior.Rates, error) {
	rates := make([][]prior.Rates, len(t.States))
	for iteration, states := range t.States {
		rates[iteration] = make([]prior.Rates, len(states))
		for l := range states {
			var err error
			rates[iteration][l], err = detector.Rates(t.SNR(iteration, l))
			if err != nil {
				return nil, err
			}
		}
	}
	return rates, nil
}
