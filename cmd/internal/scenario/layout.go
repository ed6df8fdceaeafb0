package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// The parameters that change the network, and not only a number of the model.
const (
	ProtocolAxis = "protocol"
	NodesAxis    = "nodes"
)

func protocolParameter() parameter {
	return parameter{
		Name: ProtocolAxis, Label: "protocol", Whole: true, Names: protocolNames(anyProtocol), OfAlgorithm: true,
		parse: parseProtocolIndex, inLayout: true,
		replaces: func(c *Scenario) (*Info, error) { return c.Settings.Protocol.Info(), nil },
	}
}

func parseProtocolIndex(text string) (float64, error) {
	protocol, err := parseProtocol(text)
	return float64(slices.Index(network.Protocols(), protocol.Protocol)), err
}

// A layout is the values of the axes that need a base model of their own: those of the
// network, the protocol, and components that are varied by name. The other axes are zero.
type layout Point

func (c *Scenario) layoutAt(values *Point) (l layout) {
	for i := range c.Axes {
		if c.Axes[i].inLayout {
			l[i] = values[i]
		}
	}
	return l
}

// baseAt returns the model to which the other axes' values are applied.
func (c *Scenario) baseAt(values *Point) (*se.Model, error) {
	if c.bases == nil {
		return &c.base, nil
	}
	base, found := c.bases[c.layoutAt(values)]
	if !found {
		return nil, errors.New("that network, protocol or name is not among those that are varied")
	}
	return base, nil
}

// Layouts returns a point for each combination of network, protocol and named
// components, with the other axes at their first values.
func (c *Scenario) Layouts() []Point {
	points := []Point{c.Point(0)}
	for i, axis := range c.Axes {
		if !axis.inLayout {
			continue
		}
		var more []Point
		for _, point := range points {
			for _, point[i] = range axis.Values {
				more = append(more, point)
			}
		}
		points = more
	}
	return points
}

// Protocols returns those that some cell runs.
func (c *Scenario) Protocols() (protocols []network.Protocol) {
	i := c.axisIndex(ProtocolAxis)
	if i < 0 {
		return []network.Protocol{c.Settings.Protocol.Value().Protocol}
	}
	for _, value := range c.Axes[i].Values {
		protocols = append(protocols, network.Protocols()[int(value)])
	}
	return protocols
}

// runsProtocolThat reports whether some cell's protocol has a property.
func (c *Scenario) runsProtocolThat(has func(network.Protocol) bool) bool {
	return slices.ContainsFunc(c.Protocols(), has)
}

// maxLayoutSize bounds the nodes and links of all a sweep's networks together, which are held at once.
const maxLayoutSize = 10_000_000

// setLayouts makes the base model of every layout, so that one which cannot run
// is refused before the work starts. The scenario's own is the first.
func (c *Scenario) setLayouts() error {
	if !slices.ContainsFunc(c.Axes, func(a Axis) bool { return a.inLayout }) {
		return c.setBase(c.Point(0))
	}
	if c.count(func(a *Axis) bool { return a.inLayout }) > maxAxis {
		return fmt.Errorf("there are over %d combinations of network, protocol and names; vary fewer", maxAxis)
	}
	bases := map[layout]*se.Model{}
	blank := *c
	size := 0
	for i, point := range c.Layouts() {
		variant := blank
		if err := variant.setBase(point); err != nil {
			return fmt.Errorf("at %s: %w", c.describeLayout(point), err)
		}
		if i == 0 {
			*c = variant
		}
		if c.networkChanges(point) == nil { // the network is read once
			blank.Graph, blank.mixing = variant.Graph, variant.mixing
		} else {
			size += variant.Graph.Len() + len(variant.Graph.Edges())
		}
		if size > maxLayoutSize {
			return c.Settings.Vary.Info().Errorf("the networks have over %d nodes and edges together; vary fewer sizes, or smaller ones", maxLayoutSize)
		}
		bases[c.layoutAt(&point)] = &variant.base
	}
	c.bases = bases
	return nil
}

func (c *Scenario) describeLayout(point Point) string {
	var parts []string
	for i, axis := range c.Axes {
		if axis.inLayout {
			parts = append(parts, axis.Name+" = "+axis.Text(point[i]))
		}
	}
	return strings.Join(parts, ", ")
}

// setBase makes the network and the base model of one layout.
func (c *Scenario) setBase(at Point) (err error) {
	if c.Graph == nil {
		c.Graph, c.mixing, err = c.Settings.links(c.networkChanges(at))
	}
	if err != nil {
		return err
	}
	c.Settings.settleProtocol()
	c.protocol = c.Settings.Protocol.Value().Protocol
	if i := c.axisIndex(ProtocolAxis); i >= 0 {
		c.protocol = network.Protocols()[int(at[i])]
	}
	for _, step := range []func() error{c.checkLists, c.setAlgorithm, c.setPlan, c.setNodes} {
		if err := step(); err != nil {
			return err
		}
	}
	c.inPlane = c.Settings.Complex()
	return c.applySettings(&c.base, at)
}
