package se

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se/network"
)

// An Algorithm is what the nodes run.
type Algorithm int

const (
	// ByMatrices is GAMP if every matrix is i.i.d., and otherwise VAMP.
	ByMatrices Algorithm = iota
	// GAMP is the paper's. It needs i.i.d. matrices.
	GAMP
	// VAMP is vector AMP (Rangan, Schniter and Fletcher 2019), which takes any
	// spectrum. On a network it is expectation propagation with the paper's
	// schedule: dgamp's extension, supported by computation and simulation and not
	// by the paper. It needs Bayes-optimal denoisers, and network.Weighted or network.Central.
	VAMP
)

// UsesVAMP reports whether the nodes run [VAMP].
func (m *Model) UsesVAMP() bool { return m.Algorithm == VAMP || m.Algorithm == ByMatrices && !m.iid() }

func (m *Model) iid() bool {
	return !slices.ContainsFunc(m.Nodes, func(n Node) bool { return !n.Spectrum.IsIID() })
}

func (m *Model) validateAlgorithm() error {
	switch {
	case m.Algorithm < ByMatrices || m.Algorithm > VAMP:
		return fmt.Errorf("unknown algorithm %d", m.Algorithm)
	case m.Algorithm == GAMP && !m.iid():
		return errors.New("state evolution predicts GAMP for i.i.d. matrices only; VAMP takes any spectrum")
	case m.UsesVAMP() && !m.Protocol.SumsPrecisions():
		return fmt.Errorf("VAMP needs each node's latest message once, weighted by its precision, which %v does not give; %v and %v do",
			m.Protocol, network.Weighted, network.Central)
	case m.UsesVAMP() && !m.BayesOptimal():
		return fmt.Errorf("VAMP %w; GAMP takes any denoisers, on i.i.d. matrices", ErrNotOptimal)
	case m.Protocol.Mixes() && !m.BayesOptimal():
		return fmt.Errorf("%v %w; %v takes any denoisers, on a spanning tree", m.Protocol, ErrNotOptimal, network.Weighted)
	}
	return nil
}
