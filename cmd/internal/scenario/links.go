package scenario

import (
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
	"example.com/dgamp/validate"
)

// This file has what the settings of links of few bits need beyond their entries in the table.

// codingNames has the name of each link.Coding at its value.
var codingNames = []string{link.Change: link.Change.String(), link.Whole: link.Whole.String()}

func parseLinkBits(text string) (int, error) {
	bits, err := whole(1, link.MaxBits)(text)
	if err != nil {
		return 0, fmt.Errorf("%w, or leave it out for exact links", err)
	}
	return bits, nil
}

// setLinkBits leaves the links exact under a protocol that has no theory for rounding. That is one of several in a sweep.
func setLinkBits(m *se.Model, bits float64) {
	if m.Protocol.Propagates() {
		m.Links.Bits = int(bits)
	}
}

func codingParameter(option *Info) parameter {
	return parameter{
		Name: option.Name, Label: "link coding", Whole: true, Names: codingNames, OfAlgorithm: true,
		parse: func(text string) (float64, error) {
			name, err := OneOf(codingNames...)(text)
			return float64(slices.Index(codingNames, name)), err
		},
		set:      func(m *se.Model, coding float64) { m.Links.Coding = link.Coding(coding) },
		replaces: func(*Scenario) (*Info, error) { return option, nil },
	}
}

// HasLinkBits reports whether --link-bits is given or varied.
func (c *Scenario) HasLinkBits() bool {
	option := c.Settings.LinkBits.Info()
	return option.IsSet() || c.Varies(option.Name)
}

// linkBitsErrorf returns an error that names --link-bits, or the axis that varies it.
func (c *Scenario) linkBitsErrorf(format string, args ...any) error {
	return c.blame(c.Settings.LinkBits.Info(), fmt.Errorf(format, args...))
}

// setLinks gives a plan the format of its links, or refuses one that no protocol of the scenario can use.
func (c *Scenario) setLinks(plan *network.Plan) error {
	s := c.Settings
	if !c.HasLinkBits() {
		if coding := s.LinkCoding.Info(); coding.Typed() || c.Varies(coding.Name) {
			return c.blame(coding, errors.New("exact links have no coding; add --link-bits"))
		}
		return nil
	}
	if err := c.checkRelaying(); err != nil {
		return err
	}
	if plan.Protocol.Propagates() || s.EveryProtocol {
		plan.Links = link.Format{Bits: s.LinkBits.Value(), Coding: link.Coding(slices.Index(codingNames, s.LinkCoding.Value()))}
	}
	if c.Graph.Len() == 1 && !c.Varies(NodesAxis) {
		s.Warnf("a single node has no links, so %s changes nothing; add a --network", c.mention(s.LinkBits.Info()))
	}
	return nil
}

// checkRelaying refuses links of few bits unless some protocol relays its messages along a tree.
func (c *Scenario) checkRelaying() error {
	s, protocols := c.Settings, c.Protocols()
	if s.EveryProtocol {
		protocols = network.Protocols()
		if s.Protocols.Values != nil {
			protocols, _ = s.Compared()
		}
	}
	relaying := ProtocolsThat(network.Protocol.Propagates, "or")
	switch {
	case slices.Equal(protocols, []network.Protocol{network.Central}):
		return c.linkBitsErrorf("%v sends nothing over links; use the protocol %s, on a --network", network.Central, relaying)
	case !slices.ContainsFunc(protocols, network.Protocol.Propagates):
		return c.linkBitsErrorf("rounding has a theory only where each message is relayed once along a tree; use the protocol %s, with --spanning-tree if the graph has a cycle", relaying)
	case s.EveryProtocol && !c.Graph.IsTree() && !s.SpanningTree.Value():
		return c.linkBitsErrorf("rounding has a theory only under %s, which need a tree; add --spanning-tree", relaying)
	}
	return nil
}

// checkLinks refuses a model that is valid but for its links of few bits, or that is beyond their limits.
func (c *Scenario) checkLinks() error {
	if !c.HasLinkBits() {
		return nil
	}
	for _, point := range c.Layouts() {
		m, err := c.Runnable(point)
		if err == nil && c.Settings.EveryProtocol {
			m.Protocol = network.Weighted
			m.Graph, err = c.Tree()
		}
		if err != nil {
			return err
		}
		exact := m
		exact.Links = link.Format{}
		if !m.Quantizes() || exact.Validate() != nil { // checkAxes gives that error
			continue
		}
		if s := c.Settings; s.takes(Experiment) && s.Damping.Value().Best {
			return s.Damping.Info().Errorf("%w", validate.ErrDampedLinks)
		}
		checked, err := se.Check(m)
		if err == nil {
			err = checked.CheckIterations(c.predictedIterations())
		}
		if err != nil {
			return c.linkBitsErrorf("%w", err)
		}
	}
	return nil
}

// predictedIterations returns --iters, or 0 if that is left open or is not the length of a recursion.
func (c *Scenario) predictedIterations() int {
	if s := c.Settings; !s.FixedPoints && !s.takes(Data) {
		return max(s.Iterations(), 0)
	}
	return 0
}
