package scenario

import (
	"slices"
	"strings"

	"example.com/dgamp/se/network"
)

// A Protocol is a network.Protocol that results record by its name.
type Protocol struct{ network.Protocol }

// MarshalText returns the name.
func (p Protocol) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

func anyProtocol(network.Protocol) bool { return true }

// protocolNames returns the names of the protocols that have a property.
func protocolNames(has func(network.Protocol) bool) (names []string) {
	for _, p := range network.Protocols() {
		if has(p) {
			names = append(names, p.String())
		}
	}
	return names
}

// ProtocolsThat names the protocols that have a property, joined by a word such as "or".
func ProtocolsThat(has func(network.Protocol) bool, conjunction string) string {
	return strings.Join(protocolNames(has), " "+conjunction+" ")
}

func protocolUsage() string {
	return strings.Join(protocolNames(anyProtocol), ", ") + " (dgamp's own, not the paper's: " + ProtocolsThat(network.Protocol.IsExtension, "and") + ")"
}

func parseProtocol(text string) (Protocol, error) {
	names := Vocabulary{
		What: "protocol", Words: protocolNames(anyProtocol), Models: true,
		Synonyms: slices.Concat(synonyms("cp", "consensus-propagation"), synonyms("central", "centralized", "centralised"), synonyms("tracking", "average-tracking")),
	}
	name, err := names.Parse(text)
	if err != nil {
		return Protocol{}, err
	}
	return Protocol{network.Protocols()[slices.Index(names.Words, name)]}, nil
}

// PlainTracking names tracking without blending in a comparison, where it can stand beside tracking with it.
const PlainTracking = "plain-tracking"

func parseCompared(text string) (string, error) {
	if strings.EqualFold(strings.TrimSpace(text), PlainTracking) {
		return PlainTracking, nil
	}
	protocol, err := parseProtocol(text)
	return protocol.String(), err
}

// Compared returns the protocols in --protocols, and whether [PlainTracking] is among them.
func (s *Settings) Compared() (protocols []network.Protocol, plain bool) {
	for _, name := range s.Protocols.Values {
		if i := slices.Index(protocolNames(anyProtocol), name); i >= 0 {
			protocols = append(protocols, network.Protocols()[i])
		}
	}
	return protocols, slices.Contains(s.Protocols.Values, PlainTracking)
}

// setPlan joins the graph, the protocol and the schedule.
func (c *Scenario) setPlan() error {
	s := c.Settings
	plan := network.Plan{
		Graph: c.Graph, Protocol: c.protocol,
		LocalIters: s.T.Values, ConsensusIters: s.J.Value(), Gamma: s.Gamma.Value().Value,
	}
	if s.EveryProtocol {
		plan.Protocol = network.Central // it runs on any graph and schedule
	}
	if err := c.checkSchedule(plan); err != nil {
		return err
	}
	if err := c.setTracking(&plan); err != nil {
		return err
	}
	if err := c.setLinks(&plan); err != nil {
		return err
	}
	c.base.Plan = plan
	onOneWayLinks := plan.Protocol.TakesOneWayLinks() || plan.Protocol.Propagates() && s.SpanningTree.Value()
	if c.Graph.OneWay() && !onOneWayLinks {
		return s.Network.Info().Errorf("%w, and %v needs links that go both ways; use --protocol %s", network.ErrOneWay, plan.Protocol, ProtocolsThat(network.Protocol.Mixes, "or"))
	}
	if !plan.Protocol.Propagates() {
		return nil
	}
	tree, err := c.Tree()
	if err == nil && tree == nil {
		onAnyGraph := func(p network.Protocol) bool { return p.Communicates() && !p.Propagates() }
		if s.UsesVAMP() {
			onAnyGraph = func(p network.Protocol) bool { return p.SumsPrecisions() && !p.Propagates() }
		}
		return s.Network.Info().Errorf("the graph has a cycle, and %v needs a tree; add --spanning-tree, or use --protocol %s", plan.Protocol, ProtocolsThat(onAnyGraph, "or"))
	}
	c.base.Graph = tree
	return err
}

// ProtocolSetting returns the option that chose the protocol.
func (c *Scenario) ProtocolSetting() *Info {
	if c.Varies(ProtocolAxis) {
		return c.Settings.Vary.Info()
	}
	return c.Settings.Protocol.Info()
}

func (c *Scenario) checkSchedule(plan network.Plan) error {
	s, protocol := c.Settings, plan.Protocol
	if s.Gamma.Info().Typed() && !c.runsProtocolThat(network.Protocol.HasStep) && !s.AlwaysSteps {
		return s.Gamma.Info().Errorf("%s, or drop --gamma", stepRemedy())
	}
	if plan.FitsSchedule() {
		return nil
	}
	culprit := s.J.Info()
	if plan.Period() > 1 && !protocol.TakesLocalIters() {
		culprit = s.T.Info()
	}
	return culprit.Errorf("conflicts with --protocol %v, which is defined for %s; drop one of the two", protocol, protocol.Schedules())
}

func stepRemedy() string {
	names := ProtocolsThat(network.Protocol.HasStep, "or")
	return "only " + names + " consensus has a step; add --protocol " + names
}

// Tree returns the graph for the protocols that need a tree, or nil if there is none.
func (c *Scenario) Tree() (*network.Graph, error) {
	if !c.Graph.IsTree() && !c.Settings.SpanningTree.Value() {
		return nil, nil
	}
	tree, err := c.Graph.SpanningTree()
	if err != nil {
		return nil, c.Settings.SpanningTree.Info().Errorf("%w", err)
	}
	return tree, nil
}
