package engine

import (
	"example.com/dgamp/se/internal/memo"
	"example.com/dgamp/se/internal/model"
)

// optimalModules are the Bayes-optimal recursion, in which every variance that the algorithm assumes is the true one:
//
//	outer:  ξ = E[Fisher information of y], for θ of variance row·E[x̂²] and z − θ of variance row·m
//	inner:  m = mmse(1/Noise)
type optimalModules struct {
	*Checked
	known map[outerKey]float64 // ξ, where it takes an integral
}

func newOptimalModules(c *Checked) *optimalModules {
	return &optimalModules{Checked: c, known: map[outerKey]float64{}}
}

func (o *optimalModules) forget() { clear(o.known) }

func (o *optimalModules) outer(kind int, e Estimate) (output, error) {
	k := &o.kinds[kind]
	if k.Linear {
		return optimalOuter(k, e)
	}
	key := outerKey{kind: kind, estimate: memo.Estimate(e)}
	if xi, ok := o.known[key]; ok {
		return optimalOutput(k, xi), nil
	}
	out, err := optimalOuter(k, e)
	if err == nil {
		o.known[key] = out.xi
	}
	return out, err
}

func (o *optimalModules) inner(in Input) (Estimate, error) {
	p := o.model.Prior
	split, err := p.MMSE(1 / in.Noise)
	return Estimate{MSE: split.MMSE, Power: split.Explained + p.Mean()*p.Mean(), Claimed: split.MMSE}, err
}

func optimalOuter(k *model.NodeKind, e Estimate) (output, error) {
	xi, err := k.Information(e.Power, e.MSE)
	return optimalOutput(k, xi), err
}

func optimalOutput(k *model.NodeKind, xi float64) output {
	precision := k.Column * xi
	return output{xi: xi, precision: precision, gain: 1, noise: 1 / precision, overshoot: 1}
}
