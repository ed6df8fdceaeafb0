package se

import (
	"cmp"

	"example.com/dgamp/se/channel"
)

// A Start is what the nodes know before the first iteration.
type Start int

const (
	// Uninformed starts at the prior mean, as a real algorithm must.
	Uninformed Start = iota
	// Informed starts at the signal itself. Without noise that would be a fixed
	// point whether stable or not, so the start then has an MSE of 1e-16·Var X.
	Informed
)

// informedError is the MSE of the informed start without noise, as a share of Var X.
const informedError = 1e-16

// StartOverlap returns the share of Var X that the uninformed start explains.
// It is zero, unless the measurements say nothing at the prior mean, as with
// the abs channel and a zero-mean prior.
func (m *Model) StartOverlap() (float64, error) {
	c, err := Check(*m)
	if err != nil {
		return 0, err
	}
	return c.StartOverlap()
}

// StartOverlap is [Model.StartOverlap].
func (c *Checked) StartOverlap() (float64, error) {
	believed := c.model.BelievedPrior()
	if believed.Mean() != 0 {
		return 0, nil
	}
	blind := 0
	for i := range c.kinds {
		k := &c.kinds[i]
		if k.linear {
			continue
		}
		isBlind, err := channel.Blind(k.Channel, k.row*believed.Variance(), k.BelievedNoise())
		if err != nil {
			return 0, err
		}
		if isBlind {
			blind++
		}
	}
	// With equal weights, one blind node's infinite variance spoils every sum.
	if blind == len(c.kinds) || blind > 0 && c.weightsMisjudge() {
		return cmp.Or(c.model.Overlap, DefaultOverlap), nil
	}
	return 0, nil
}

// start returns x̂₀. With an overlap ε it is the believed mean, plus ε·(X − E[X]),
// plus independent noise of variance ε·(1 − ε)·Var X.
func (c *Checked) start(s Start) (Estimate, error) {
	truth := c.model.Prior
	if s == Informed {
		mse := 0.0
		if !c.model.Noisy() {
			mse = informedError * truth.Variance()
		}
		return Estimate{MSE: mse, Power: truth.Power() - mse, Claimed: mse}, nil
	}
	overlap, err := c.StartOverlap()
	believed := c.model.BelievedPrior()
	offset := believed.Mean() - truth.Mean()
	return Estimate{
		MSE:     (1-overlap)*truth.Variance() + offset*offset,
		Power:   overlap*truth.Variance() + believed.Mean()*believed.Mean(),
		Bias:    believed.Mean() * offset,
		Claimed: (1 - overlap) * believed.Variance(),
	}, err
}
