package theorem

import (
	"context"
	"slices"

	"example.com/dgamp/se/network"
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
	for i := range s.Chords {
		try(func(n *Scenario) { n.Chords = slices.Delete(slices.Clone(n.Chords), i, i+1) })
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

// merge removes node l, and hands its children and chords to its parent.
func (s *Scenario) merge(l int) {
	heir := s.Parents[l-1]
	s.Parents = slices.Delete(slices.Clone(s.Parents), l-1, l)
	renumber := func(node int) int {
		switch {
		case node == l:
			return heir
		case node > l:
			return node - 1
		}
		return node
	}
	for i, parent := range s.Parents {
		s.Parents[i] = renumber(parent)
	}
	chords := s.Chords
	s.Chords = nil
	for _, chord := range chords {
		a, b := renumber(chord[0]), renumber(chord[1])
		edge := network.Edge{min(a, b), max(a, b)}
		if a != b && !slices.Contains(s.Edges(), edge) {
			s.Chords = append(s.Chords, edge)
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
