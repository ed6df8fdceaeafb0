package model

import (
	"cmp"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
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

// InformedError is the MSE of the informed start without noise, as a share of Var X.
const InformedError = 1e-16

// StartOverlap returns the share of Var X that the uninformed start explains.
// It is zero, unless the measurements say nothing at the prior mean, as with
// the abs channel and a zero-mean prior.
func (m *Model) StartOverlap() (float64, error) {
	kinds, err := m.checkedKinds()
	if err != nil {
		return 0, err
	}
	return kinds.StartOverlap(m)
}

// StartOverlap is [Model.StartOverlap] for the model that has these kinds.
func (ks NodeKinds) StartOverlap(m *Model) (float64, error) {
	believed := m.BelievedPrior()
	if believed.Mean() != 0 || m.Convex() {
		return 0, nil
	}
	blind := 0
	for i := range ks {
		k := &ks[i]
		if k.Linear {
			continue
		}
		isBlind, err := channel.Blind(k.Channel, k.Row*believed.Variance(), k.BelievedNoise())
		if err != nil {
			return 0, err
		}
		if isBlind {
			blind++
		}
	}
	// With equal weights, one blind node's infinite variance spoils every sum.
	if blind == len(ks) || blind > 0 && !m.Protocol.Weighs() {
		return cmp.Or(m.Overlap, DefaultOverlap), nil
	}
	return 0, nil
}

// FirstEstimate returns x̂₀ of the model that has these kinds. With an overlap ε it is the believed mean, plus ε·(X − E[X]),
// plus independent noise of variance ε·(1 − ε)·Var X.
func (ks NodeKinds) FirstEstimate(m *Model, s Start) (denoise.Estimate, error) {
	truth := m.Prior
	if s == Informed {
		mse := 0.0
		if !m.Noisy() {
			mse = InformedError * truth.Variance()
		}
		return denoise.Estimate{MSE: mse, Power: truth.Power() - mse, Claimed: mse}, nil
	}
	overlap, err := ks.StartOverlap(m)
	believed := m.BelievedPrior()
	offset := believed.Mean() - truth.Mean()
	return denoise.Estimate{
		MSE:     (1-overlap)*truth.Variance() + offset*offset,
		Power:   overlap*truth.Variance() + believed.Mean()*believed.Mean(),
		Bias:    believed.Mean() * offset,
		Claimed: (1 - overlap) * believed.Variance(),
	}, err
}
