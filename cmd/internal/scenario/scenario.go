package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// A Scenario is checked settings, from which models are made. It is safe for
// concurrent use.
type Scenario struct {
	Settings *Settings
	// Graph is the network as given, which a spanning tree may have thinned for the model.
	// If its size varies, it is the first.
	Graph *network.Graph
	// Axes are the parameters that vary.
	Axes []Axis

	base se.Model // with each axis at its first value
	// bases takes its place if the protocol or the number of nodes varies.
	bases    map[layout]*se.Model
	protocol network.Protocol // of base
	inPlane  bool             // the field is complex
	mixing   *network.Mixing
	priors   *priorCache
}

// Build checks the settings, which must be complete.
func (s *Settings) Build() (*Scenario, error) { return s.build(new(priorCache)) }

func (s *Settings) build(priors *priorCache) (*Scenario, error) {
	c := &Scenario{Settings: s, priors: priors}
	for _, step := range []func() error{s.readEnsembles, c.parseAxes, c.setLayouts, c.checkField, c.checkAxes} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// nodeLists returns the options whose values are dealt to the nodes' measurements.
func (s *Settings) nodeLists() []Flag {
	return []Flag{&s.NodeDelta, &s.SNR, &s.NoiseVar, &s.AssumeSNR, &s.Channel, &s.Ensemble}
}

func (c *Scenario) checkLists() error {
	s, nodes := c.Settings, c.Graph.Len()
	for _, list := range append(s.nodeLists(), &s.T) {
		if list.length() > nodes {
			return list.Info().Errorf("a list of %d is longer than the network, which has %d; shorten it, or give a larger --network", list.length(), nodes)
		}
	}
	names := s.NodeNames.Values
	if names != nil && len(names) != nodes {
		return s.NodeNames.Info().Errorf("%d names for %d nodes; give one a node", len(names), nodes)
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(names)))
	if len(distinct) < len(names) {
		return s.NodeNames.Info().Errorf("a name is repeated; give each node its own")
	}
	return nil
}

// listPeriod returns the number of nodes after which all the lists repeat
// together: the least common multiple of their lengths, or the whole network.
func (c *Scenario) listPeriod() int {
	period := 1
	for _, list := range c.Settings.nodeLists() {
		step := period
		for period%max(list.length(), 1) != 0 && period < c.Graph.Len() {
			period += step
		}
	}
	return min(period, c.Graph.Len())
}

func (c *Scenario) setNodes() error {
	s := c.Settings
	deltas := s.NodeDelta.Values
	if deltas == nil {
		if !s.Delta.Info().IsSet() && !c.Varies("delta") && !s.DeltaFromData {
			return errors.New("no number of measurements is given; add --delta 0.3, --node-delta LIST or --preset fig3")
		}
		deltas = []Number{cmp.Or(s.Delta.Value(), 1) / Number(c.Graph.Len())}
	}
	c.base.Nodes = make([]se.Node, c.listPeriod())
	for l := range c.base.Nodes {
		node := &c.base.Nodes[l]
		node.Delta = float64(dealt(deltas, l))
		node.NoiseVariance = s.noiseVariance(l)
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

func (s *Settings) noiseVariance(l int) float64 {
	if s.NoiseVar.Values != nil {
		return float64(dealt(s.NoiseVar.Values, l))
	}
	return se.NoiseVariance(float64(dealt(s.SNR.Values, l)))
}

func dealt[T any](list []T, l int) T { return list[l%len(list)] }

func (c *Scenario) setComponents() error {
	s, first := c.Settings, c.Point(0)
	c.inPlane = s.Complex()
	if s.AssumePrior.Info().IsSet() && !s.PosteriorMean() {
		return s.AssumePrior.Info().Errorf("conflicts with %s, which uses no prior; drop one of the two", s.Denoiser.Info().Mention())
	}
	return cmp.Or(c.setPrior(&c.base, first), c.setChannels(&c.base, first), c.setSpectra(&c.base, first), c.setDenoiser(&c.base, first))
}

// varied returns an option's component with the values that the axes have for its keys.
func varied[T any](c *Scenario, option *Info, component Component[T], values Point) Component[T] {
	for i := range c.Axes {
		if c.Axes[i].owner == option {
			component = component.with(c.Axes[i].key, values[i])
		}
	}
	return component
}

// blame names an option, and an axis that varies one of its keys.
func (c *Scenario) blame(option *Info, err error) error {
	if err == nil {
		return nil
	}
	for _, axis := range c.Axes {
		if axis.owner == option {
			return fmt.Errorf("%s with --vary %s: %w", option.Mention(), axis.text, err)
		}
	}
	return option.Errorf("%w", err)
}

func (c *Scenario) setPrior(m *se.Model, values Point) (err error) {
	option := &c.Settings.Prior
	m.Prior, err = c.priors.get(varied(c, option.Info(), option.Value(), values), c.inPlane)
	return c.blame(option.Info(), err)
}

// buildEach builds every component of a list.
func buildEach[T any](c *Scenario, option *Option[Component[T]], values Point) ([]T, error) {
	built := make([]T, len(option.Values))
	for i, component := range option.Values {
		var err error
		built[i], err = varied(c, option.Info(), component, values).build()
		if err != nil {
			return nil, c.blame(option.Info(), err)
		}
	}
	return built, nil
}

func (c *Scenario) setChannels(m *se.Model, values Point) error {
	built, err := buildEach(c, &c.Settings.Channel, values)
	if err != nil {
		return err
	}
	for l := range m.Nodes {
		m.Nodes[l].Channel = dealt(built, l)
	}
	return nil
}

func (c *Scenario) setDenoiser(m *se.Model, values Point) (err error) {
	assumed, option := &c.Settings.AssumePrior, &c.Settings.Denoiser
	if assumed.Info().IsSet() {
		believed, err := c.priors.get(assumed.Value(), c.inPlane)
		m.Denoiser = se.Bayes(believed)
		return c.blame(assumed.Info(), err)
	}
	m.Denoiser, err = varied(c, option.Info(), option.Value(), values).build()
	return c.blame(option.Info(), err)
}

// MayStall reports whether network.Plan.MayStall holds in some cell.
func (c *Scenario) MayStall() bool {
	for _, base := range c.bases {
		if base.MayStall() {
			return true
		}
	}
	return c.base.MayStall()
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
	if !c.Settings.Gamma.Value().Best || c.Varies("gamma") {
		return nil
	}
	if m.Period() == 1 && (m.Protocol.HasStep() || c.Settings.AlwaysSteps) {
		oneStep := *m
		oneStep.ConsensusIters = 1
		m.Gamma, err = fixedpoint.BestGamma(ctx, oneStep)
	}
	return err
}

// Untuned is At without the search for γ.
func (c *Scenario) Untuned(values Point, m *se.Model) error {
	base, err := c.baseAt(&values)
	if err != nil {
		return err
	}
	spare := m.Nodes[:0]
	*m = *base
	m.Nodes = spare
	m.Nodes = append(m.Nodes, base.Nodes...)
	for i := range c.Axes {
		axis := &c.Axes[i]
		switch {
		case axis.set != nil:
			axis.set(m, values[i])
		case axis.rebuild != nil:
			if err := axis.rebuild(m, values); err != nil {
				return err
			}
		}
	}
	return nil
}
