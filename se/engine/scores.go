package engine

import (
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

// Scores returns those of the model's trajectory, by iteration and node.
func (t *Trajectory) Scores(m *Model, testError bool) ([][]model.Scores, error) {
	type alike struct {
		kind     int
		estimate Estimate
	}
	_, kindOf := m.Kinds()
	scores := make([][]model.Scores, len(t.States))
	known := map[alike]model.Scores{}
	for iteration, states := range t.States {
		clear(known)
		for l := range states {
			key := alike{kind: kindOf[l%len(kindOf)], estimate: states[l].Estimate}
			own, found := known[key]
			if !found {
				var err error
				if own, err = m.Scores(l, key.estimate, testError); err != nil {
					return nil, err
				}
				known[key] = own
			}
			scores[iteration] = append(scores[iteration], own)
		}
	}
	return scores, nil
}

// ModelRates is [Trajectory.Rates] with the model's own detector, or for the support that its penalty selects.
func (t *Trajectory) ModelRates(m *Model) ([][]prior.Rates, error) {
	detector, err := m.Detector()
	if err != nil {
		return nil, err
	}
	if !m.SelectsSupport() {
		return t.Rates(detector)
	}
	rates := make([][]prior.Rates, len(t.States))
	for iteration, states := range t.States {
		rates[iteration] = make([]prior.Rates, len(states))
		for l := range states {
			switch {
			case iteration > 0:
				rates[iteration][l], err = m.SupportRates(t.States[iteration-1][l].Input)
			case t.SNR(0, l) > 0: // the start is the signal itself
			case m.Prior.Mean() == 0: // the start is the prior's mean
				rates[0][l] = prior.Rates{1, 0}
			default:
				rates[0][l] = prior.Rates{0, 1}
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return rates, nil
}
