package theorem

import (
	"fmt"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

var (
	bayesOptimal     = Hypothesis{Text: "Bayes-optimal denoisers", Holds: (*se.Model).BayesOptimal}
	equalNodes       = Hypothesis{Text: "equal nodes", Holds: (*se.Model).EqualNodes}
	onTree           = Hypothesis{Text: "a tree", Holds: func(m *se.Model) bool { return m.Network().IsTree() }}
	relayed          = Hypothesis{Text: "the cp or weighted protocol", Holds: func(m *se.Model) bool { return m.Protocol.Propagates() }}
	severalNodes     = Hypothesis{Text: "two nodes or more", Holds: func(m *se.Model) bool { return m.Len() > 1 }}
	oneIteration     = Hypothesis{Text: "T = 1", Holds: func(m *se.Model) bool { return m.Period() == 1 }}
	underGAMP        = Hypothesis{Text: "GAMP, since VAMP does not run under that protocol", Holds: runsUnderAnySum}
	integrated       = Hypothesis{Text: "GAMP, since VAMP's covariances follow from their nesting and are not integrated", Holds: func(m *se.Model) bool { return m.Traits().IntegratesCovariances }}
	generalRecursion = Hypothesis{Text: "GAMP, since VAMP has no recursion for other denoisers to hold its own against", Holds: func(m *se.Model) bool {
		pooled := centralized(*m)
		pooled.Groups = nil
		return pooled.Traits().AnyDenoiser
	}}
	gampMessages = Hypothesis{Text: "GAMP, whose messages it describes", Holds: func(m *se.Model) bool { return !m.Traits().OwnEstimateOfZ }}
	evenGains    = Hypothesis{Text: "gains that are even", Holds: func(m *se.Model) bool { return m.Groups.Even() }}
	twoWay       = Hypothesis{Text: "links that go both ways", Holds: func(m *se.Model) bool { return !m.Network().OneWay() }}
	tracked      = Hypothesis{Text: "the tracking protocol", Holds: func(m *se.Model) bool { return m.Protocol.TakesMixing() }}
	fitsTables   = Hypothesis{Text: fmt.Sprintf("at most %d nodes", maxTableNodes), Holds: func(m *se.Model) bool { return m.Len() <= maxTableNodes }}
	pooledStart  = Hypothesis{Text: "the start that centralized GAMP has", Holds: func(m *se.Model) bool {
		pooled := centralized(*m)
		return fromTheMean.Holds(m) == fromTheMean.Holds(&pooled)
	}}
	fromTheMean = Hypothesis{Text: "a start at the prior mean, which symmetry rules out here", Holds: func(m *se.Model) bool {
		overlap, err := m.StartOverlap()
		return overlap == 0 || err != nil // the test itself reports the error
	}}
)

// runsUnderAnySum reports whether the model's algorithm also runs under the protocols that weigh all nodes alike.
func runsUnderAnySum(m *se.Model) bool {
	variant := *m
	variant.Protocol = network.Propagation
	return variant.Traits().RunsUnder(variant.Protocol)
}

// Claims returns the built-in claims.
func Claims() []Claim {
	return []Claim{{
		Name: "tree-covariance", Source: "Theorem 2", Costly: true,
		Statement:  "Passing covariances along the edges gives the same Σ(τ,t) as summing over the nodes whose messages have arrived.",
		Hypotheses: []Hypothesis{relayed, integrated, evenGains},
		Test:       testTreeCovariance,
	}, {
		Name: "same-fixed-points", Source: "Theorem 3",
		Statement:  "With equal nodes, cp and centralized GAMP have the same fixed points.",
		Hypotheses: []Hypothesis{onTree, equalNodes, underGAMP},
		Test:       matchesCentral(network.Propagation),
	}, {
		Name: "naive-differs", Source: "Theorem 4",
		Statement:  "No fixed point of naive consensus is one of centralized GAMP.",
		Hypotheses: []Hypothesis{severalNodes, oneIteration, twoWay, underGAMP},
		Test:       testNaiveDiffers,
	}, {
		Name: "consistency", Source: "Theorem 5", Costly: true,
		Statement:  "The variances and the amplitude that the algorithm computes are the true ones, and ζ equals ξ_out.",
		Hypotheses: []Hypothesis{bayesOptimal, evenGains, generalRecursion},
		Test:       testConsistency,
	}, {
		Name: "nested-covariance", Source: "Theorem 5", Costly: true,
		Statement:  "The covariance of an estimate's error with any earlier one's is its own MSE.",
		Hypotheses: []Hypothesis{bayesOptimal, fromTheMean, integrated},
		Test:       testNestedCovariance,
	}, {
		Name: "monotone-mse", Source: "Lemma 12",
		Statement:  "No node's MSE ever rises from one iteration to the next.",
		Hypotheses: []Hypothesis{bayesOptimal, fromTheMean},
		Test:       testMonotone,
	}, {
		Name: "converges", Source: "Theorem 5",
		Statement:  "The recursion comes to rest at a fixed point.",
		Hypotheses: []Hypothesis{bayesOptimal},
		Test:       testConverges,
	}, {
		Name: "outer-optimal", Source: "Lemma 2", Costly: true,
		Statement:  "No outer denoiser has a higher ratio ζ²/E[M²] than the Bayes-optimal one, for which it is the Fisher information.",
		Hypotheses: []Hypothesis{bayesOptimal, evenGains},
		Test:       testOuterOptimal,
	}, {
		Name: "outer-covariance", Source: "Lemma 3", Costly: true,
		Statement:  "Where the errors at τ and a later t nest and shrink, E[M(τ)·M(t)] is ξ_out at τ.",
		Hypotheses: []Hypothesis{bayesOptimal, integrated, evenGains},
		Test:       testOuterCovariance,
	}, {
		Name: "positive-definite", Source: "the proof of Theorem 5", Costly: true,
		Statement:  "No covariance matrix has an eigenvalue below zero by more than the error of its entries.",
		Hypotheses: []Hypothesis{integrated},
		Test:       testPositiveDefinite,
	}, {
		Name: "weighted-optimal", Source: "dgamp's own, not the paper's",
		Statement:  "With any nodes, weighted and centralized GAMP have the same fixed points.",
		Hypotheses: []Hypothesis{onTree},
		Test:       matchesCentral(network.Weighted),
	}, {
		Name: "tracking-optimal", Source: "dgamp's own, not the paper's",
		Statement:  "On any connected graph, tracking ends at the MSE of centralized GAMP, and is never ahead of it.",
		Hypotheses: []Hypothesis{tracked, fromTheMean},
		Test:       testTrackingOptimal,
	}, {
		Name: "general-error-model", Source: "Theorem 6", Costly: true,
		Statement:  "The protocol, written as tables of weights in the general error model, gives its own MSE and covariances.",
		Hypotheses: []Hypothesis{bayesOptimal, fitsTables, pooledStart, gampMessages, evenGains},
		Test:       testErrorModel,
	}}
}

// Named returns the built-in claim of the given name.
func Named(name string) (Claim, bool) {
	for _, claim := range Claims() {
		if claim.Name == name {
			return claim, true
		}
	}
	return Claim{}, false
}
