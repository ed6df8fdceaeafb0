package model

import (
	"errors"
	"fmt"

	"example.com/dgamp/se/link"
)

// This file is all that a model knows of what its links carry.

// validateLinks refuses what cannot go with links of few bits.
func (m *Model) validateLinks() error {
	switch {
	case !m.Quantizes():
		return nil
	case !m.Traits().RoundsMessages:
		return errors.New("links of few bits have a theory only for GAMP on i.i.d. matrices; VAMP takes exact links")
	case !m.BayesOptimal():
		return fmt.Errorf("the theory of links of few bits %w; exact links take any denoiser, loss or penalty", ErrNotOptimal)
	case !m.Links.Predicts():
		return nil
	}
	if err := m.CheckPairs(); err != nil {
		return fmt.Errorf("%v coding needs the covariances between iterations, and %v coding does not: %w", link.Change, link.Whole, err)
	}
	return nil
}

// Traffic is what a model's links carry, in both directions together. The scalars that go with a vector are not counted.
type Traffic struct {
	links int
	// bits[s] is what consensus step s sends for each entry of the signal. The last holds for all later steps.
	bits []float64
}

// Uses returns the number of vectors that are sent in so many consensus steps.
func (t Traffic) Uses(steps int) int { return t.links * steps }

// Bits returns what those vectors hold, for each entry of the signal.
func (t Traffic) Bits(steps int) float64 {
	last := len(t.bits) - 1
	total := float64(max(steps-last, 0)) * t.bits[last]
	for _, bits := range t.bits[:min(steps, last)] {
		total += bits
	}
	return total
}

// Traffic returns that of a valid model. With unequal gains, a vector holds only the groups that its sender knows something of.
func (m *Model) Traffic() Traffic {
	entry := float64(m.Links.BitsPerNumber() * m.Parts())
	t := Traffic{links: m.LinksPerStep(), bits: []float64{float64(m.LinksPerStep())}}
	switch {
	case m.Groups.Even() || t.links == 0:
	case m.Protocol.Propagates():
		t.bits = m.relayedShares()
	default:
		t.bits[0] = m.ownShares()
	}
	for s := range t.bits {
		t.bits[s] *= entry
	}
	return t
}

// ownShares returns the shares of the signal that a step sends over all links, if each node sends only its own message.
func (m *Model) ownShares() (total float64) {
	for l := range m.Len() {
		for _, gain := range m.Groups.Row(l) {
			total += float64(m.Network().Degree(l)) * m.Groups.Share(gain.Group)
		}
	}
	return total
}

// relayedShares returns the same for each step, until the relayed messages have crossed the tree.
func (m *Model) relayedShares() []float64 {
	edges := m.Network().Edges()
	shares := make([]float64, m.Network().Diameter())
	known := make([]int, m.Len())
	for c := range m.Width() {
		// heard[e][end] counts the nodes that see the group, and whose messages have come over edge e to that end.
		heard := make([][2]int, len(edges))
		for step := range shares {
			for l := range known {
				known[l] = 0
				if m.Groups.At(l, c) > 0 {
					known[l] = 1
				}
			}
			for e, edge := range edges {
				known[edge[0]] += heard[e][0]
				known[edge[1]] += heard[e][1]
			}
			for e, edge := range edges {
				heard[e] = [2]int{known[edge[1]] - heard[e][1], known[edge[0]] - heard[e][0]}
				shares[step] += m.Groups.Share(c) * float64(min(heard[e][0], 1)+min(heard[e][1], 1))
			}
		}
	}
	return shares
}
