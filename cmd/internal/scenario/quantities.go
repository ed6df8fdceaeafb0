package scenario

import (
	"errors"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// This file has the longer functions that entries of the table of settings refer to.

// setDelta divides a total δ among the nodes, in the proportions that they already have.
func setDelta(m *se.Model, total float64) {
	if len(m.Nodes) == 1 {
		m.Nodes[0].Delta = total / float64(m.Len())
		return
	}
	sum := 0.0
	for l, node := range m.Nodes {
		copies := (m.Len() - l + len(m.Nodes) - 1) / len(m.Nodes)
		sum += node.Delta * float64(copies)
	}
	for l := range m.Nodes {
		m.Nodes[l].Delta *= total / sum
	}
}

func replacedDelta(c *Scenario) (*Info, error) {
	s := c.Settings
	switch len(s.NodeDelta.Values) {
	case 0:
		return s.Delta.Info(), nil
	case 1:
		return s.NodeDelta.Info(), nil
	}
	s.Warnf("the varied δ is the total, shared out in the proportions of %s", s.NodeDelta.Info().Mention())
	return nil, nil
}

func replacedGamma(c *Scenario) (*Info, error) {
	if !c.runsProtocolThat(network.Protocol.HasStep) {
		return nil, errors.New(stepRemedy())
	}
	return c.Settings.Gamma.Info(), nil
}

func replacedNodeDelta(c *Scenario) (*Info, error) {
	if c.Settings.Delta.Info().IsSet() {
		return c.Settings.Delta.Info(), nil
	}
	return c.Settings.NodeDelta.Info(), nil
}

func replacedNoise(c *Scenario) (*Info, error) { return c.Settings.Noise().Info(), nil }

// replacedTrackingOption refuses to vary a setting of tracking if no cell runs that protocol.
func replacedTrackingOption(option *Info) func(*Scenario) (*Info, error) {
	return func(c *Scenario) (*Info, error) {
		if !c.runsProtocolThat(network.Protocol.TakesMixing) {
			return nil, errors.New(mixingRemedy())
		}
		return option, nil
	}
}

func setLocalIters(m *se.Model, index int, iters float64) {
	m.LocalIters = slices.Clone(m.LocalIters) // the base model shares them
	m.LocalIters[index] = int(iters)
}
