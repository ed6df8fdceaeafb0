package theorem

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sourcegraph/conc/iter"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A Search tests claims on seeded random graphs, schedules and parameters.
type Search struct {
	Claims []Claim
	Count  int
	Seed   uint64
	// Protocol is that of every scenario, unless Build is set. Under one that mixes,
	// the graphs have cycles and at most five nodes.
	Protocol network.Protocol
	// Build, if set, replaces [Scenario.Model], so that a caller can pin a part
	// of every scenario. It is called from several goroutines.
	Build func(Scenario) (se.Model, error)
	// CostlyEvery is how many scenarios go by for each on which the Costly
	// claims are tested, for [CostlyIterations] iterations. Zero means 1.
	CostlyEvery int
	// Progress, if set, is told how many scenarios are done.
	Progress func(done int)
}

// CostlyIterations is how far a search follows a Costly claim.
const CostlyIterations = 5

const (
	// maxNodes is the size of the largest tree that is drawn. maxCostlyNodes
	// replaces it where the Costly claims are rationed, or every claim takes integrals.
	maxNodes       = 16
	maxCostlyNodes = 5
	// batchSize is the scenarios that are tried in parallel. It is fixed, so that
	// what is skipped as already refuted does not depend on the cores.
	batchSize = 32
)

// A Counterexample is a scenario on which a claim fails, shrunk until no
// plainer one does.
type Counterexample struct {
	Scenario   Scenario
	EqualNodes bool
	// Iterations is what to give [Check] to get Finding again.
	Iterations int
	Finding    Finding
}

// A Survey is what a search found out about one claim.
type Survey struct {
	// Applied counts the scenarios on which the claim was tested and applied.
	Applied int
	// Closest is the finding of least margin.
	Closest Finding
	// Counterexamples has at most one with equal nodes, which comes first, and
	// one with unequal nodes. A claim is not tested again on such nodes.
	Counterexamples []Counterexample
}

// FewScenarios is the least number of scenarios on which a claim must have held
// for a search to say something about it.
const FewScenarios = 10

// TooFew reports whether the claim held wherever it was tried, but was tried on
// fewer than [FewScenarios], which is too few to tell.
func (v Survey) TooFew() bool {
	return len(v.Counterexamples) == 0 && v.Applied > 0 && v.Applied < FewScenarios
}

func (v Survey) refuted(equal bool) bool {
	return slices.ContainsFunc(v.Counterexamples, func(c Counterexample) bool { return c.EqualNodes == equal })
}

// Run returns a survey for each claim. It depends on the seed, not on the cores.
func (s Search) Run(ctx context.Context) ([]Survey, error) {
	if s.Count < 1 {
		return nil, errors.New("a search needs at least one scenario")
	}
	if s.Build == nil {
		s.Build = sharePriors(s.Protocol)
	}
	surveys := make([]Survey, len(s.Claims))
	for i, claim := range s.Claims {
		surveys[i].Closest = Finding{Claim: claim, Reason: "it applied to none of the scenarios"}
	}
	for first := 0; first < s.Count; first += batchSize {
		indices := make([]int, min(batchSize, s.Count-first))
		for i := range indices {
			indices[i] = first + i
		}
		trials, err := iter.MapErr(indices, func(i *int) ([]Counterexample, error) { return s.try(ctx, *i, surveys) })
		if err != nil {
			return nil, err
		}
		for _, candidates := range trials {
			for i, candidate := range candidates {
				if err := s.addToSurvey(ctx, &surveys[i], candidate); err != nil {
					return nil, err
				}
			}
		}
		if s.Progress != nil {
			s.Progress(first + len(indices))
		}
	}
	return surveys, nil
}

// sharePriors is Scenario.Model with one table for each density.
func sharePriors(protocol network.Protocol) func(Scenario) (se.Model, error) {
	var mu sync.Mutex
	priors := map[float64]*prior.Prior{}
	return func(s Scenario) (se.Model, error) {
		m, err := s.Model(protocol)
		mu.Lock()
		defer mu.Unlock()
		if priors[s.Rho] == nil {
			priors[s.Rho] = m.Prior
		}
		m.Prior = priors[s.Rho]
		return m, err
	}
}

// try tests scenario index, and returns a candidate for each claim.
func (s Search) try(ctx context.Context, index int, surveys []Survey) ([]Counterexample, error) {
	triesCostly := index%max(s.CostlyEvery, 1) == 0 && slices.ContainsFunc(s.Claims, func(c Claim) bool { return c.Costly })
	nodes := maxNodes
	traits := (&se.Model{Plan: network.Plan{Protocol: s.Protocol}}).Traits()
	if triesCostly && s.CostlyEvery > 1 || traits.KeepsHistory {
		nodes = maxCostlyNodes
	}
	scenario := draw(s.Seed, index, nodes, s.Protocol.TakesMixing())
	m, err := s.Build(scenario)
	if err != nil {
		return nil, err
	}
	long := &Evidence{Model: m, iterations: se.UntilConverged}
	short := &Evidence{Model: m, iterations: CostlyIterations}
	candidates := make([]Counterexample, len(s.Claims))
	for i, claim := range s.Claims {
		evidence := long
		if claim.Costly {
			evidence = short
		}
		candidates[i] = Counterexample{Scenario: scenario, EqualNodes: m.EqualNodes(), Iterations: evidence.iterations}
		if claim.Costly && !triesCostly || surveys[i].refuted(m.EqualNodes()) {
			continue
		}
		candidates[i].Finding, err = evidence.judge(ctx, claim)
		if err != nil {
			return nil, fmt.Errorf("%s on %+v: %w", claim.Name, scenario, err)
		}
	}
	return candidates, nil
}

// addToSurvey counts a candidate, and keeps it if it is a counterexample.
func (s Search) addToSurvey(ctx context.Context, survey *Survey, c Counterexample) error {
	if c.Finding.Verdict == NotApplicable || survey.refuted(c.EqualNodes) {
		return nil
	}
	survey.Applied++
	if survey.Applied == 1 || c.Finding.Margin() < survey.Closest.Margin() {
		survey.Closest = c.Finding
	}
	if c.Finding.Verdict == Holds {
		return nil
	}
	c, err := s.shrink(ctx, c)
	survey.Counterexamples = append(survey.Counterexamples, c)
	if c.EqualNodes {
		slices.Reverse(survey.Counterexamples)
	}
	return err
}
