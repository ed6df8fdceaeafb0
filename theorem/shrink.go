package theorem

import (
	"context"
	"slices"
)

// shrink takes plainer steps for as long as the claim still fails.
func (s Search) shrink(ctx context.Context, c Counterexample) (Counterexample, error) {
	steps := c.Scenario.simpler()
	for len(steps) > 0 && ctx.Err() == nil {
		step := steps[0]
		steps = steps[1:]
		if finding, ok := s.stillFails(ctx, c, step); ok {
			c.Scenario = step
			c.Finding = finding
			steps = step.simpler()
		}
	}
	return c, ctx.Err()
}

// stillFails tests a counterexample's claim on another scenario with nodes of
// the same sort. One that cannot be built or computed does not count.
func (s Search) stillFails(ctx context.Context, c Counterexample, scenario Scenario) (Finding, bool) {
	m, err := s.Build(scenario)
	if err != nil || m.EqualNodes() != c.EqualNodes {
		return Finding{}, false
	}
	findings, err := Check(ctx, m, c.Iterations, c.Finding.Claim)
	if err != nil {
		return Finding{}, false
	}
	return findings[0], findings[0].Verdict == Fails
}

// simpler returns the scenarios that are one step plainer than s.
func (s Scenario) simpler() (steps []Scenario) {
	try := func(change func(*Scenario)) {
		next := s
		change(&next)
		nodes := len(next.Parents) + 1
		next.Delta = next.Delta[:min(nodes, len(next.Delta))]
		next.SNRdB = next.SNRdB[:min(nodes, len(next.SNRdB))]
		next.LocalIters = next.LocalIters[:min(nodes, len(next.LocalIters))]
		steps = append(steps, next)
	}
	for l := len(s.Parents); l > 0 && len(s.Parents) > 1; l-- {
		try(func(n *Scenario) { n.merge(l) })
	}
	if !slices.Equal(s.LocalIters, []int{1}) {
		try(func(n *Scenario) { n.LocalIters = []int{1} })
	}
	if s.ConsensusIters > 1 {
		try(func(n *Scenario) { n.ConsensusIters-- })
	}
	if s.Clip != 0 {
		try(func(n *Scenario) { n.Clip = 0 })
	}
	if s.Rho != densities[0] {
		try(func(n *Scenario) { n.Rho = densities[0] })
	}
	for _, list := range plainer(s.Delta, deltas) {
		try(func(n *Scenario) { n.Delta = list })
	}
	for _, list := range plainer(s.SNRdB, snrs) {
		try(func(n *Scenario) { n.SNRdB = list })
	}
	return steps
}

// merge removes node l, and hands its children to its parent.
func (s *Scenario) merge(l int) {
	heir := s.Parents[l-1]
	s.Parents = slices.Delete(slices.Clone(s.Parents), l-1, l)
	for i, parent := range s.Parents {
		if parent == l {
			s.Parents[i] = heir
		} else if parent > l {
			s.Parents[i]--
		}
	}
}

// plainer returns list less one entry, or with one entry earlier among values.
func plainer(list, values []float64) (lists [][]float64) {
	for i, x := range list {
		if len(list) > 1 {
			lists = append(lists, slices.Delete(slices.Clone(list), i, i+1))
		}
		for _, plain := range values[:max(slices.Index(values, x), 0)] {
			lists = append(lists, slices.Replace(slices.Clone(list), i, i+1, plain))
		}
	}
	return lists
}
