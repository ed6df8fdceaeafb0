package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// A Scenario is checked settings, from which models are made. It is safe for
// concurrent use.
type Scenario struct {
	Settings *Settings
	// Graph is the network as given, which a spanning tree may have thinned for the model.
	Graph *network.Graph
	// Axes are the parameters that vary.
	Axes []Axis

	base   se.Model // with each axis at its first value
	priors *priorCache
}

// Build checks the settings, which must be complete.
func (s *Settings) Build() (*Scenario, error) { return s.build(new(priorCache)) }

func (s *Settings) build(priors *priorCache) (_ *Scenario, err error) {
	c := &Scenario{Settings: s, priors: priors}
	if c.Graph, err = s.graph(); err != nil {
		return nil, s.Network.Info().Errorf("%w", err)
	}
	for _, step := range []func() error{c.parseAxes, c.checkLists, c.setPlan, c.setNodes, c.setComponents, c.checkAxes} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *Scenario) checkLists() error {
	s, nodes := c.Settings, c.Graph.Len()
	for _, list := range []struct {
		info  *Info
		count int
	}{
		{s.NodeDelta.Info(), len(s.NodeDelta.Values)}, {s.SNR.Info(), len(s.SNR.Values)}, {s.AssumeSNR.Info(), len(s.AssumeSNR.Values)},
		{s.Channel.Info(), len(s.Channel.Values)}, {s.T.Info(), len(s.T.Values)},
	} {
		if list.count > nodes {
			return list.info.Errorf("a list of %d is longer than the network, which has %d; shorten it, or give a larger --network", list.count, nodes)
		}
	}
	if names := len(s.NodeNames.Values); names > 0 && names != nodes {
		return s.NodeNames.Info().Errorf("%d names for %d nodes; give one a node", names, nodes)
	}
	if names := slices.Sorted(slices.Values(s.NodeNames.Values)); len(slices.Compact(names)) < len(s.NodeNames.Values) {
		return s.NodeNames.Info().Errorf("a name is repeated; give each node its own")
	}
	return nil
}

func (c *Scenario) setPlan() (err error) {
	s := c.Settings
	plan := network.Plan{
		Graph: c.Graph, Protocol: network.Protocols()[slices.Index(protocolNames(), s.Protocol.Value())],
		LocalIters: s.T.Values, ConsensusIters: s.J.Value(), Gamma: s.Gamma.Value().Value,
	}
	// These two commands use naive consensus whatever the protocol is.
	triesNaive := s.Command == "compare" || s.Command == "check"
	switch {
	case s.Command == "compare":
		plan.Protocol = network.Central
	case s.Gamma.Info().Typed() && plan.Protocol != network.Naive && !triesNaive:
		return s.Gamma.Info().Errorf("only naive consensus has a step; add --protocol naive, or drop --gamma")
	case plan.Protocol == network.Naive && plan.Period() > 1:
		return s.T.Info().Errorf("conflicts with --protocol naive, which is defined for T = J = 1; drop one of the two")
	case plan.Protocol == network.Naive && plan.StepsPerRound() > 1:
		return s.J.Info().Errorf("conflicts with --protocol naive, which is defined for T = J = 1; drop one of the two")
	case plan.Protocol.Propagates():
		plan.Graph, err = c.Tree()
	}
	if err == nil && plan.Graph == nil {
		err = s.Network.Info().Errorf("the graph has a cycle, and %v needs a tree; add --spanning-tree, or use --protocol naive", plan.Protocol)
	}
	c.base.Plan = plan
	return err
}

// Tree returns the graph on which cp and weighted run, or nil if there is none.
func (c *Scenario) Tree() (*network.Graph, error) {
	if !c.Graph.IsTree() && !c.Settings.SpanningTree.Value() {
		return nil, nil
	}
	tree, err := c.Graph.SpanningTree()
	if err != nil {
		err = c.Settings.SpanningTree.Info().Errorf("%w", err)
	}
	return tree, err
}

func (c *Scenario) setNodes() error {
	s, nodes := c.Settings, c.Graph.Len()
	deltas := s.NodeDelta.Values
	if deltas == nil {
		if !s.Delta.Info().IsSet() && c.axis("delta") == nil && s.Command != "recover" {
			return errors.New("no number of measurements is given; add --delta 0.3, --node-delta LIST or --preset fig3")
		}
		deltas = []Number{cmp.Or(s.Delta.Value(), 1) / Number(nodes)}
	}
	// The lists repeat together after the least common multiple of their lengths.
	period := 1
	for _, length := range []int{len(deltas), len(s.SNR.Values), len(s.Channel.Values), max(len(s.AssumeSNR.Values), 1)} {
		for step := period; period%length != 0 && period < nodes; {
			period += step
		}
	}
	c.base.Nodes = make([]se.Node, min(period, nodes))
	for l := range c.base.Nodes {
		node := &c.base.Nodes[l]
		node.Delta, node.NoiseVariance = float64(dealt(deltas, l)), se.NoiseVariance(float64(dealt(s.SNR.Values, l)))
		if s.AssumeSNR.Values != nil {
			node.AssumedNoise = new(se.NoiseVariance(float64(dealt(s.AssumeSNR.Values, l))))
		}
	}
	c.base.Overlap = float64(s.Overlap.Value())
	if s.Scaling.Value() == "rows" {
		c.base.Scaling = se.Rows
	}
	return nil
}

func dealt[T any](list []T, l int) T { return list[l%len(list)] }

func (c *Scenario) setComponents() error {
	s, first := c.Settings, c.Point(0)
	if s.AssumePrior.Info().IsSet() && s.Denoiser.Value().Name() != "bayes" {
		return s.AssumePrior.Info().Errorf("conflicts with %s, which uses no prior; drop one of the two", s.Denoiser.Info().Mention())
	}
	return cmp.Or(c.setPrior(&c.base, first), c.setChannels(&c.base, first), c.setDenoiser(&c.base, first))
}

// varied returns a component with the values that the axes of its kind have.
func varied[T any](c *Scenario, component Component[T], kind string, values Point) Component[T] {
	for i, axis := range c.Axes {
		if axis.kind == kind {
			component = component.with(axis.key, values[i])
		}
	}
	return component
}

// blame names the axis of the given kind if there is one, and otherwise the option.
func (c *Scenario) blame(kind string, option *Info, err error) error {
	if err == nil {
		return nil
	}
	if axis := c.axis(kind); axis != nil {
		return fmt.Errorf("%s with --vary %s: %w", option.Mention(), axis.text, err)
	}
	return option.Errorf("%w", err)
}

func (c *Scenario) setPrior(m *se.Model, values Point) (err error) {
	m.Prior, err = c.priors.get(varied(c, c.Settings.Prior.Value(), "prior", values))
	return c.blame("prior", c.Settings.Prior.Info(), err)
}

func (c *Scenario) setChannels(m *se.Model, values Point) error {
	built := make([]channel.Channel, len(c.Settings.Channel.Values))
	for i, component := range c.Settings.Channel.Values {
		var err error
		if built[i], err = varied(c, component, "channel", values).build(); err != nil {
			return c.blame("channel", c.Settings.Channel.Info(), err)
		}
	}
	for l := range m.Nodes {
		m.Nodes[l].Channel = dealt(built, l)
	}
	return nil
}

func (c *Scenario) setDenoiser(m *se.Model, values Point) (err error) {
	if assumed := &c.Settings.AssumePrior; assumed.Info().IsSet() {
		believed, err := c.priors.get(assumed.Value())
		m.Denoiser = se.Bayes(believed)
		return c.blame("assumed", assumed.Info(), err)
	}
	m.Denoiser, err = varied(c, c.Settings.Denoiser.Value(), "denoiser", values).build()
	return c.blame("denoiser", c.Settings.Denoiser.Info(), err)
}

// Model returns the model of a scenario in which nothing varies.
func (c *Scenario) Model(ctx context.Context) (m se.Model, err error) {
	err = c.At(ctx, Point{}, &m)
	return m, err
}

// At sets m to the model with the axes at the given values, reusing its nodes.
// It searches for γ if that was asked for.
func (c *Scenario) At(ctx context.Context, values Point, m *se.Model) (err error) {
	if err := c.Untuned(values, m); err != nil {
		return err
	}
	s := c.Settings
	if s.Gamma.Value().Best && c.axis("gamma") == nil && m.Period() == 1 && (m.Protocol == network.Naive || s.Command == "compare" || s.Command == "check") {
		naive := *m
		naive.ConsensusIters = 1
		m.Gamma, err = fixedpoint.BestGamma(ctx, naive)
	}
	return err
}

// Untuned is At without the search for γ.
func (c *Scenario) Untuned(values Point, m *se.Model) error {
	nodes := m.Nodes[:0]
	nodes = append(nodes, c.base.Nodes...)
	*m = c.base
	m.Nodes = nodes
	for i := range c.Axes {
		if err := c.Axes[i].apply(m, values, values[i]); err != nil {
			return err
		}
	}
	return nil
}

// A priorCache makes equal specifications share one prior, and so its table.
type priorCache struct {
	mu     sync.Mutex
	priors map[string]*prior.Prior
}

func (c *priorCache) get(component Component[*prior.Prior]) (p *prior.Prior, err error) {
	text := component.String()
	c.mu.Lock()
	defer c.mu.Unlock()
	if p = c.priors[text]; p != nil {
		return p, nil
	}
	if c.priors == nil {
		c.priors = map[string]*prior.Prior{}
	}
	// The cache stops growing, so a long axis costs time and not memory. It
	// never forgets, so an assumed prior stays the same as an equal true one.
	if p, err = component.build(); err == nil && len(c.priors) < 2048 {
		c.priors[text] = p
	}
	return p, err
}
