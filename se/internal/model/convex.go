package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
)

// This file is all that a model knows of losses and penalties.

// Convex reports whether the nodes' denoisers are the proximal maps of a loss and a penalty.
func (m *Model) Convex() bool { return m.Loss != nil || m.Penalty != nil }

// Objective returns the loss and the penalty of a [Model.Convex] model, with their defaults filled in.
func (m *Model) Objective() (*denoise.Loss, *denoise.Penalty) {
	return cmp.Or(m.Loss, denoise.Square()), cmp.Or(m.Penalty, denoise.NoPenalty())
}

// HasMinimizer reports whether the model's fixed point describes the minimizer of one convex
// problem that all nodes share. It does so whether or not the iteration is stable there.
func (m *Model) HasMinimizer() bool { return m.Convex() && m.ReachesConsensus() }

// MinimizesSum reports whether that problem is the sum of all the nodes' losses and the
// penalty. Equal weights on the messages of unequal nodes give each node's loss another factor.
func (m *Model) MinimizesSum() bool {
	return m.HasMinimizer() && (m.Protocol.Weighs() || m.EqualNodes())
}

// KeepsGain reports whether the outer denoisers depend on θ − y alone, and y − z is
// independent of z. An inner denoiser's input then has a gain of 1.
func (ks NodeKinds) KeepsGain(m *Model) bool {
	if m.Loss != nil && !m.Loss.OfResidual() {
		return false
	}
	return !slices.ContainsFunc(ks, func(k NodeKind) bool { return !k.Additive() })
}

// Measurement returns the law of one of such a node's measurements, given an estimate of X.
func (k *NodeKind) Measurement(signalPower float64, e denoise.Estimate) denoise.Measurement {
	return denoise.Measurement{
		Channel: k.Channel, Noise: k.NoiseVariance, Signal: k.Row * signalPower,
		Estimate: denoise.Estimate{MSE: k.Row * e.MSE, Power: k.Row * e.Power, Bias: k.Row * e.Bias, Claimed: k.Row * e.Claimed},
	}
}

// validateObjective refuses what cannot go with a loss or a penalty.
func (m *Model) validateObjective() error {
	if !m.Convex() {
		return nil
	}
	loss, penalty := m.Objective()
	traits := m.Traits()
	switch {
	case m.Denoiser != nil:
		return errors.New("a loss and a penalty decide both denoisers, so they take no other denoiser and no assumed prior; keep one of the two")
	case slices.ContainsFunc(m.Nodes, func(n Node) bool { return n.AssumedNoise != nil }):
		return errors.New("a loss assumes no noise variance; drop the assumed noise, and weigh the loss through the penalty's λ")
	case m.Prior.Complex():
		return errors.New("losses and penalties have a theory here for real signals only; use a real prior, or the lasso denoiser, which takes complex ones")
	case !m.Groups.Even():
		return errors.New("unequal gains have a theory here for Bayes-optimal denoisers only; drop the loss and the penalty, or give every group the same gain")
	case traits.KeepsHistory:
		return fmt.Errorf("%v has no theory for a loss or a penalty, since its weights rest on Bayes-optimal denoisers; weighted takes them, on a spanning tree", m.Protocol)
	case !traits.AnyDenoiser:
		return fmt.Errorf("%s has no theory here for a loss or a penalty; GAMP takes them, on i.i.d. matrices", traits.Algorithm)
	}
	for l := range m.Nodes {
		if loss.Classifies() && !denoise.HasLabels(m.Node(l).Channel) {
			return fmt.Errorf("a classification loss needs the two labels ±1, which node %d's channel does not give; the sign and logistic channels do, and the square, huber and absolute losses take any channel", l+1)
		}
		if m.outputCount(m.Node(l)) > mostOutputs {
			return fmt.Errorf("a loss is summed over every value that y can take, and node %d's channel has over %d of those; give counts a rate that grows more slowly, such as log1p(exp(s))", l+1, mostOutputs)
		}
	}
	return cmp.Or(loss.Validate(), penalty.Validate())
}

// mostOutputs bounds the values of y over which a loss is summed at each point of an integral.
const mostOutputs = 300

// outputCount returns the number of single values that a node's measurements can take,
// apart from the cells between a quantizer's edges, which cost little.
func (m *Model) outputCount(n Node) int {
	if channel.IsLinear(n.Channel) {
		return 0
	}
	row, _ := m.Gains(n)
	return len(n.Channel.Outputs(channel.Belief{Variance: row * m.Prior.Power(), Noise: n.NoiseVariance}).Atoms) - len(n.Channel.Edges())
}
