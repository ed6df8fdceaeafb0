package network

import (
	"fmt"
	"slices"

	"example.com/dgamp/se/link"
)

// Quantizes reports whether messages are rounded on their way. Each node then has its own
// input for good, and only running the recursion tells where it ends.
func (p Plan) Quantizes() bool { return !p.Links.Exact() && p.Protocol.Propagates() && p.Len() > 1 }

// EndsByRunning reports whether no equation gives the end of the recursion, so that it must be run.
func (p Plan) EndsByRunning() bool { return p.MayStall() || p.Quantizes() }

// WithProtocol returns the plan with another protocol and the same schedule. Its links
// are exact, unless that protocol has a theory for links of few bits.
func (p Plan) WithProtocol(protocol Protocol) Plan {
	p.Protocol = protocol
	if !protocol.Propagates() {
		p.Links = link.Format{}
	}
	return p
}

// validateLinks lets the centralized algorithm have any format, since it uses no link.
func (p Plan) validateLinks() error {
	if !p.Links.Exact() && p.Protocol.Communicates() && !p.Protocol.Propagates() {
		return fmt.Errorf("links of few bits have a theory only where each message is relayed once along a tree, and %v averages them; use %v or %v, on a spanning tree if need be",
			p.Protocol, Propagation, Weighted)
	}
	return p.Links.Validate()
}

// Rescale returns the factor by which a receiver multiplies the weight of a message, if rounding
// has added to the variance of its noise. A weight that is a precision falls, and any other stays.
func (p Protocol) Rescale(noise, added float64) float64 {
	if !p.Weighs() || added == 0 {
		return 1
	}
	return noise / (noise + added)
}

// LinkIndex numbers the links of an undirected graph from 0, each direction apart. The nodes must be neighbours.
func (g *Graph) LinkIndex(from, to int) int {
	i, _ := slices.BinarySearch(g.neighbours(from), to)
	return g.first[from] + i
}
