package scenario

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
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
	// bases takes its place if the layout varies.
	bases    map[layout]*se.Model
	protocol network.Protocol // of base
	inPlane  bool             // the field is complex
	mixing   *network.Mixing
	groups   *gains.Matrix // if they were given as values
	cache    *componentCache
}

// Build checks the settings, which must be complete.
func (s *Settings) Build() (*Scenario, error) { return s.build(new(componentCache)) }

func (s *Settings) build(cache *componentCache) (*Scenario, error) {
	c := &Scenario{Settings: s, cache: cache}
	for _, step := range []func() error{
		s.readEnsembles, s.fitPriors, c.parseAxes, c.checkLets, c.readGains, c.setLayouts, c.checkVectors, c.checkField,
		c.checkGroups, c.checkLinks, c.settleSteps, c.checkOutputNoise, c.checkAxes, c.checkUse, c.settleTrueSize,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// nodeLists returns the options whose values are dealt to the nodes' measurements.
func (s *Settings) nodeLists() []Flag {
	return slices.DeleteFunc(slices.Clone(s.flags), func(f Flag) bool { return !f.Info().perNode })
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

// setNodes makes the base model's nodes, with equal shares of --delta.
func (c *Scenario) setNodes() error {
	s := c.Settings
	if !s.statesMeasurements() && !c.CountsAntennas() && !c.Varies("delta") && !c.Varies("node-delta") && !s.DeltaFromData {
		return errors.New("no number of measurements is given; add --delta 0.3, --node-delta LIST or --preset fig3")
	}
	c.base.Nodes = make([]se.Node, c.listPeriod())
	for l := range c.base.Nodes {
		c.base.Nodes[l].Delta = float64(cmp.Or(s.Delta.Value(), 1)) / float64(c.Graph.Len())
	}
	if s.Scaling.Value() == "rows" {
		c.base.Scaling = se.Rows
	}
	return nil
}

// applySettings writes into a model every setting whose entry in the table says how.
func (c *Scenario) applySettings(m *se.Model, at Point) error {
	for _, f := range c.Settings.flags {
		apply := f.Info().apply
		if apply == nil {
			continue
		}
		if err := apply(c, m, at); err != nil {
			return err
		}
	}
	return nil
}

func dealt[T any](list []T, l int) T { return list[l%len(list)] }

// mention returns an option as the user gave it, or the axis that replaces it.
func (c *Scenario) mention(option *Info) string {
	if i := c.axisIndex(option.Name); i >= 0 {
		return c.Axes[i].mention()
	}
	return option.Mention()
}

// blame adds to an error the option that caused it, and an axis that varies one of its keys.
func (c *Scenario) blame(option *Info, err error) error {
	if err == nil {
		return nil
	}
	for _, axis := range c.Axes {
		if axis.belongsTo(option) && axis.key != "" {
			return fmt.Errorf("%s with %s: %w", c.mention(option), axis.mention(), err)
		}
	}
	return fmt.Errorf("%s: %w", c.mention(option), err)
}

func (c *Scenario) setPrior(m *se.Model, values Point) (err error) {
	option := &c.Settings.Prior
	m.Prior, err = c.cache.prior(componentAt(c, option, 0, values), c.inPlane)
	if err == nil {
		m.Prior, err = c.adapt(m.Prior, values)
	}
	return c.blame(option.Info(), err)
}

// buildEach builds every component of a list.
func buildEach[T any](c *Scenario, option *Option[Component[T]], values Point, build func(Component[T]) (T, error)) ([]T, error) {
	built := make([]T, len(option.Values))
	for i := range built {
		var err error
		built[i], err = build(componentAt(c, option, i, values))
		if err != nil {
			return nil, c.blame(option.Info(), err)
		}
	}
	return built, nil
}

func (c *Scenario) setChannels(m *se.Model, values Point) error {
	built, err := buildEach(c, &c.Settings.Channel, values, c.cache.channels.ifFormula)
	if err != nil {
		return err
	}
	for l := range m.Nodes {
		m.Nodes[l].Channel = dealt(built, l)
	}
	return nil
}

// setDenoiser builds the inner denoiser. A posterior mean uses the assumed prior, if there is one.
func (c *Scenario) setDenoiser(m *se.Model, values Point) (err error) {
	assumed, option := &c.Settings.AssumePrior, &c.Settings.Denoiser
	if assumed.Info().IsSet() && !slices.ContainsFunc(option.candidates(), isPosteriorMean) {
		return assumed.Info().Errorf("conflicts with %s, which uses no prior; drop one of the two", c.mention(option.Info()))
	}
	denoiser := componentAt(c, option, 0, values)
	if assumed.Info().IsSet() && isPosteriorMean(denoiser) {
		assumedPrior, err := c.cache.prior(componentAt(c, assumed, 0, values), c.inPlane)
		if err == nil {
			assumedPrior, err = c.adapt(assumedPrior, values)
		}
		m.Denoiser = se.Bayes(assumedPrior)
		return c.blame(assumed.Info(), err)
	}
	m.Denoiser, err = c.cache.denoisers.ifFormula(denoiser)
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

// Runnable returns the model at a point, without the search for γ. If several protocols
// share a schedule, the model keeps only as much of it as its own protocol has.
func (c *Scenario) Runnable(point Point) (m se.Model, err error) {
	err = c.Untuned(point, &m)
	if !m.FitsSchedule() {
		m.Plan = m.Under(m.Protocol)
	}
	return m, err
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
			if err := axis.rebuild(c, m, values); err != nil {
				return err
			}
		}
	}
	return nil
}
