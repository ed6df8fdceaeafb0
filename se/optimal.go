package se

import (
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// optimalModules are the Bayes-optimal recursion, in which every claim is true:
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
	if k.linear {
		return k.optimalOuter(e)
	}
	key := outerKey{kind: kind, estimate: e.coarse()}
	if xi, ok := o.known[key]; ok {
		return k.optimalOutput(xi), nil
	}
	out, err := k.optimalOuter(e)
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

// information returns ξ for a posterior mean of the given power and MSE.
func (k *nodeKind) information(power, mse float64) (float64, error) {
	known, unknown := k.row*power, k.row*mse
	switch {
	case k.linear:
		return 1 / (unknown + k.NoiseVariance), nil
	case k.inform != nil:
		return k.inform(known, unknown, k.NoiseVariance)
	}
	return channel.Information(k.Channel, known, unknown, k.NoiseVariance)
}

func (k *nodeKind) optimalOuter(e Estimate) (output, error) {
	xi, err := k.information(e.Power, e.MSE)
	return k.optimalOutput(xi), err
}

func (k *nodeKind) optimalOutput(xi float64) output {
	precision := k.column * xi
	return output{xi: xi, precision: precision, gain: 1, noise: 1 / precision, overshoot: 1}
}

// ConsensusSNR returns G(m), the SNR that Bayes-optimal outer modules give every
// inner denoiser under full consensus, when all nodes have the posterior mean
// that splits Var X so. It is the mean of the nodes' ξ: arithmetic if the
// protocol weighs messages by precision, and harmonic if not. That is
// GAMP's G, and VAMP's only at m = 0.
func (c *Checked) ConsensusSNR(split prior.Split) (float64, error) {
	mean := c.model.Prior.Mean()
	power := split.Explained + mean*mean
	if len(c.kinds) == 1 { // the weights cancel
		k := &c.kinds[0]
		xi, err := k.information(power, split.MMSE)
		return k.column * xi, err
	}
	var amplitude, variance float64
	for i := range c.kinds {
		k := &c.kinds[i]
		xi, err := k.information(power, split.MMSE)
		if err != nil {
			return 0, err
		}
		weight := c.model.Protocol.Weigh(k.column * xi)
		amplitude += k.share * weight.Value
		variance += k.share * weight.Value * weight.PerPrecision
	}
	if amplitude == variance { // exact at 0 and +Inf too
		return amplitude, nil
	}
	return amplitude / variance * amplitude, nil
}
