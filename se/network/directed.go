package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// ErrOneWay means that a graph has an arc with no way back, where links must go both ways.
var ErrOneWay = errors.New("the graph has a one-way link")

func compareEdges(a, b Edge) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }

// NewDirected returns the graph with the given arcs, each listed once with its
// sender first. Every node must be able to reach every other.
func NewDirected(nodes int, arcs []Edge) (*Graph, error) {
	if err := checkEdges(nodes, arcs); err != nil {
		return nil, err
	}
	arcs = slices.SortedFunc(slices.Values(arcs), compareEdges)
	out, in := make([][]int, nodes), make([][]int, nodes)
	edges := make([]Edge, len(arcs))
	for i, arc := range arcs {
		from, to := arc[0], arc[1]
		if i > 0 && arc == arcs[i-1] {
			return nil, fmt.Errorf("arc %d-%d is listed twice; list it once", from+1, to+1)
		}
		out[from] = append(out[from], to)
		in[to] = append(in[to], from)
		edges[i] = Edge{min(from, to), max(from, to)}
	}
	if unreached := slices.Index(hops(nodes, 0, func(l int) []int { return out[l] }), -1); unreached >= 0 {
		return nil, &DisconnectedError{Node: unreached}
	}
	if unheard := slices.Index(hops(nodes, 0, func(l int) []int { return in[l] }), -1); unheard >= 0 {
		return nil, &DisconnectedError{From: unheard}
	}
	slices.SortFunc(edges, compareEdges)
	g, err := New(nodes, slices.Compact(edges))
	if err != nil {
		return nil, err
	}
	g.directed = arcs
	return g, nil
}

// Directed reports whether the graph is made of arcs, which fail one at a time.
func (g *Graph) Directed() bool { return g.directed != nil }

// OneWay reports whether some arc has none running back.
func (g *Graph) OneWay() bool { return g.Directed() && len(g.directed) < len(g.target) }

// Arcs lists the ways that a message can go, in order and with the sender first.
// An undirected edge is two of them.
func (g *Graph) Arcs() []Edge {
	if g.Directed() {
		return slices.Clone(g.directed)
	}
	arcs := make([]Edge, 0, len(g.target))
	for l := range g.Len() {
		for _, k := range g.neighbours(l) {
			arcs = append(arcs, Edge{l, k})
		}
	}
	return arcs
}

// Carries reports whether every arc of other is one of this graph's.
func (g *Graph) Carries(other *Graph) bool {
	if g == other {
		return true
	}
	arcs := g.Arcs()
	lacks := func(arc Edge) bool {
		_, found := slices.BinarySearchFunc(arcs, arc, compareEdges)
		return !found
	}
	return g.Len() == other.Len() && !slices.ContainsFunc(other.Arcs(), lacks)
}

// arcCount is the length of [Graph.Arcs].
func (g *Graph) arcCount() int {
	if g.Directed() {
		return len(g.directed)
	}
	return len(g.target)
}
