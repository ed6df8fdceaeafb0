package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
)

// The parameters that change the network, and not only a number of the model.
const (
	ProtocolAxis = "protocol"
	NodesAxis    = "nodes"
)

var layoutParameters = []parameter{{
	Name: ProtocolAxis, Label: "protocol", Whole: true, Names: protocolNames(anyProtocol), parse: parseProtocolIndex, inLayout: true,
	replaces: func(c *Scenario) (*Info, error) { return c.Settings.Protocol.Info(), nil },
}, {
	Name: NodesAxis, Label: "nodes", Whole: true, parse: floatParser(parseNodes), usualMost: usualMost, inLayout: true,
}}

func parseProtocolIndex(text string) (float64, error) {
	protocol, err := parseProtocol(text)
	return float64(slices.Index(network.Protocols(), protocol.Protocol)), err
}

// A layout is the values of those two parameters. Each is zero if it does not vary.
type layout struct{ protocol, nodes float64 }

func (c *Scenario) layoutAt(values *Point) (l layout) {
	for i := range c.Axes {
		switch c.Axes[i].Name {
		case ProtocolAxis:
			l.protocol = values[i]
		case NodesAxis:
			l.nodes = values[i]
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
		return nil, errors.New("that protocol or number of nodes is not among those that are varied")
	}
	return base, nil
}

// Layouts returns a point for each protocol on each size of network, with the
// other axes at their first values.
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
	if !c.Varies(ProtocolAxis) && !c.Varies(NodesAxis) {
		return c.setBase(layout{})
	}
	bases := map[layout]*se.Model{}
	blank := *c
	size := 0
	for i, point := range c.Layouts() {
		l := c.layoutAt(&point)
		variant := blank
		if err := variant.setBase(l); err != nil {
			return fmt.Errorf("at %s: %w", c.describeLayout(point), err)
		}
		if i == 0 {
			*c = variant
		}
		if l.nodes == 0 { // the network is read once
			blank.Graph, blank.mixing = variant.Graph, variant.mixing
		} else {
			size += variant.Graph.Len() + len(variant.Graph.Edges())
		}
		if size > maxLayoutSize {
			return c.Settings.Vary.Info().Errorf("the networks have over %d nodes and edges together; vary fewer sizes, or smaller ones", maxLayoutSize)
		}
		bases[l] = &variant.base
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
func (c *Scenario) setBase(l layout) (err error) {
	if c.Graph == nil {
		c.Graph, c.mixing, err = c.Settings.links(int(l.nodes))
	}
	if err != nil {
		return err
	}
	c.Settings.settleProtocol()
	c.protocol = c.Settings.Protocol.Value().Protocol
	if c.Varies(ProtocolAxis) {
		c.protocol = network.Protocols()[int(l.protocol)]
	}
	for _, step := range []func() error{c.checkLists, c.setAlgorithm, c.setPlan, c.setNodes, c.setComponents} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// resize returns the shape's argument with another number of nodes. The argument need not have had one.
func (kind shape) resize(argument string, nodes int) (string, error) {
	if !kind.resizable {
		var names []string
		for _, other := range shapes {
			if other.resizable {
				names = append(names, other.name)
			}
		}
		return "", fmt.Errorf("its size is not one number, so nodes cannot be varied; use one of %s", strings.Join(names, ", "))
	}
	size, options, _ := strings.Cut(argument, ",")
	if strings.Contains(size, "=") {
		options = argument
	} else if _, err := parseSize(cmp.Or(size, "1")); err != nil {
		return "", err
	}
	return strings.TrimSuffix(strconv.Itoa(nodes)+","+options, ","), nil
}
