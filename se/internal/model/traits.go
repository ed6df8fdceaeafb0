package model

import (
	"fmt"

	"example.com/dgamp/se/network"
)

// An EngineID is an engine's place in the catalogue.
type EngineID int

// The engines. Package engine has the code of each.
const (
	// Summation is GAMP under a protocol that sums one message of each node.
	Summation EngineID = iota
	// Tracking is GAMP under a protocol that mixes all past messages.
	Tracking
	// Vector is VAMP.
	Vector
	// Grouped is Summation where the state has an MSE for each group of entries.
	Grouped
	// Rounded is Grouped over links of few bits.
	Rounded
	// Engines is their number.
	Engines
)

// Traits say what an engine can do, and how its results are to be read. Code outside
// the engines asks for the trait that it needs, and never which engine it has.
type Traits struct {
	// Algorithm is the name of what the nodes run.
	Algorithm string
	// RunsUnder reports whether the engine runs under a protocol, and Needs says why it may not.
	RunsUnder func(network.Protocol) bool
	Needs     string
	// AnyDenoiser is set if the denoisers need not be Bayes-optimal.
	AnyDenoiser bool
	// AnySpectrum is set if the matrices need not be i.i.d. Such an algorithm inverts its matrix.
	AnySpectrum bool
	// TakesGains is set if the nodes may see the groups of entries with unequal gains.
	TakesGains bool
	// RoundsMessages is set if the links carry only a few bits of each number. The MSE can then
	// rise, the errors do not nest, and no map gives the end of the recursion.
	RoundsMessages bool
	// KeepsHistory is set if an input holds all past messages. An iteration then needs the
	// covariances with every earlier one, so the cost grows as the square of the
	// iterations, and the MSE can come to rest where there is no fixed point.
	KeepsHistory bool
	// OwnEstimateOfZ is set if a node's estimate of z is not A·x̂ with an Onsager term. Its
	// error is then State.Variance, and the MSE is not the whole state.
	OwnEstimateOfZ bool
	// IntegratesCovariances is set if the covariances between iterations are integrals.
	// Otherwise the errors nest, and the covariances follow from the MSEs.
	IntegratesCovariances bool
	// Extension names the algorithm on a network, if that is dgamp's own and not the paper's.
	Extension string
}

// catalogue holds each engine's traits.
var catalogue = [Engines]Traits{
	Summation: {
		Algorithm: "GAMP", RunsUnder: func(p network.Protocol) bool { return !p.Mixes() },
		AnyDenoiser: true, IntegratesCovariances: true,
	},
	Tracking: {
		Algorithm: "GAMP", RunsUnder: network.Protocol.Mixes,
		KeepsHistory: true, IntegratesCovariances: true,
	},
	Vector: {
		Algorithm: "VAMP", RunsUnder: network.Protocol.SumsPrecisions,
		Needs:       "each node's latest message once, weighted by its precision",
		AnySpectrum: true, OwnEstimateOfZ: true, Extension: "Decentralized VAMP",
	},
	Grouped: {
		Algorithm: "GAMP", RunsUnder: func(p network.Protocol) bool { return !p.Mixes() },
		TakesGains: true, IntegratesCovariances: true,
	},
	Rounded: {
		Algorithm: "GAMP", RunsUnder: network.Protocol.Propagates,
		TakesGains: true, RoundsMessages: true, IntegratesCovariances: true, Extension: "Lloyd–Max coding of the links",
	},
}

// EngineOf returns the engine of a model. This is the one place where it is chosen.
func EngineOf(m *Model) EngineID {
	switch {
	case m.Algorithm == VAMP || m.Algorithm == ByMatrices && !m.iid():
		return Vector
	case m.Protocol.Mixes():
		return Tracking
	case m.Quantizes():
		return Rounded
	case !m.Groups.Even():
		return Grouped
	}
	return Summation
}

// Traits returns those of an engine, which must not be changed.
func (id EngineID) Traits() *Traits { return &catalogue[id] }

// Traits returns those of the engine that predicts the model, which must not be changed.
func (m *Model) Traits() *Traits { return EngineOf(m).Traits() }

// UsesVAMP reports whether the nodes run [VAMP]. [Model.Traits] says what follows from that.
func (m *Model) UsesVAMP() bool { return EngineOf(m) == Vector }

func (m *Model) iid() bool {
	for l := range m.Nodes {
		if !m.Nodes[l].Spectrum.IsIID() {
			return false
		}
	}
	return true
}

// validateAlgorithm holds the model against the traits of its engine.
func (m *Model) validateAlgorithm() error {
	traits := m.Traits()
	switch {
	case m.Algorithm < ByMatrices || m.Algorithm > VAMP:
		return fmt.Errorf("unknown algorithm %d", m.Algorithm)
	case !traits.AnySpectrum && !m.iid():
		return fmt.Errorf("state evolution predicts %s for i.i.d. matrices only; VAMP takes any spectrum", traits.Algorithm)
	case !traits.TakesGains && !m.Groups.Even():
		return fmt.Errorf("unequal gains have a theory only for GAMP on i.i.d. blocks, under %v, %v, %v or %v", network.Propagation, network.Weighted, network.Naive, network.Central)
	case !traits.RunsUnder(m.Protocol):
		return fmt.Errorf("%s needs %s, which %v does not give; %v and %v do", traits.Algorithm, traits.Needs, m.Protocol, network.Weighted, network.Central)
	case traits.AnyDenoiser || m.BayesOptimal():
		return nil
	case traits.TakesGains:
		return fmt.Errorf("a model with unequal gains %w; without the gains, GAMP takes any denoisers", ErrNotOptimal)
	case traits.KeepsHistory:
		return fmt.Errorf("%v %w; %v takes any denoisers, on a spanning tree", m.Protocol, ErrNotOptimal, network.Weighted)
	}
	return fmt.Errorf("%s %w; GAMP takes any denoisers, on i.i.d. matrices", traits.Algorithm, ErrNotOptimal)
}
