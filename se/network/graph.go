// Package network describes who talks to whom: the graph of nodes, and the
// protocols that sum the nodes' messages over it.
//
// Nodes count from 0 here. Error messages count from 1, as the paper and the
// dgamp command do.
package network

import (
	"fmt"
	"slices"
)

// Limits on a graph's size.
const (
	MaxNodes = 1_000_000
	MaxEdges = 2_000_000
)

// An Edge joins two nodes. As an arc of a directed graph it has the sender first.
type Edge [2]int

// A Graph is a connected graph. It never changes. If it is [Graph.Directed], all
// but its [Graph.Arcs] describe it with the directions left out.
type Graph struct {
	// The arcs out of node l are first[l] … first[l+1]−1, by rising target.
	first, target []int
	reverse       []int // the arc that runs the other way
	// directed holds the arcs that carry messages, if not all do or if they fail
	// apart. It is nil for an undirected graph.
	directed []Edge
}

// New returns the undirected graph with the given edges, each listed once.
func New(nodes int, edges []Edge) (*Graph, error) {
	if err := checkEdges(nodes, edges); err != nil {
		return nil, err
	}
	g := &Graph{first: make([]int, nodes+1), target: make([]int, 2*len(edges)), reverse: make([]int, 2*len(edges))}
	for _, e := range edges {
		g.first[e[0]+1]++
		g.first[e[1]+1]++
	}
	for l := range nodes {
		g.first[l+1] += g.first[l]
	}
	next := slices.Clone(g.first)
	for _, e := range edges {
		for end, l := range e {
			g.target[next[l]] = e[1-end]
			next[l]++
		}
	}
	if err := g.pairArcs(); err != nil {
		return nil, err
	}
	if unreached := slices.Index(g.Distances(0), -1); unreached >= 0 {
		return nil, &DisconnectedError{Node: unreached}
	}
	return g, nil
}

// pairArcs sorts each node's arcs, and finds their reverses.
func (g *Graph) pairArcs() error {
	next := slices.Clone(g.first)
	for l := range g.Len() {
		neighbours := g.neighbours(l)
		slices.Sort(neighbours)
		for i, k := range neighbours {
			if i > 0 && k == neighbours[i-1] {
				return fmt.Errorf("edge %d-%d is listed twice; list it once", l+1, k+1)
			}
			g.reverse[g.first[l]+i] = next[k]
			next[k]++
		}
	}
	return nil
}

// A DisconnectedError means that no path leads from the node From to Node.
type DisconnectedError struct {
	Node, From int
}

func (e *DisconnectedError) Error() string {
	return fmt.Sprintf("the graph is not connected: no path leads from node %d to node %d; add an edge between its parts", e.From+1, e.Node+1)
}

func checkSize(nodes, edges int) error {
	if nodes < 1 || nodes > MaxNodes {
		return fmt.Errorf("%d nodes; give 1 to %d", nodes, MaxNodes)
	}
	if edges > MaxEdges {
		return fmt.Errorf("%d edges are over the limit of %d; use a smaller graph", edges, MaxEdges)
	}
	return nil
}

func checkEdges(nodes int, edges []Edge) error {
	if err := checkSize(nodes, len(edges)); err != nil {
		return err
	}
	for _, e := range edges {
		switch {
		case min(e[0], e[1]) < 0 || max(e[0], e[1]) >= nodes:
			return fmt.Errorf("edge %d-%d is outside nodes 1 to %d", e[0]+1, e[1]+1, nodes)
		case e[0] == e[1]:
			return fmt.Errorf("edge %d-%d is a self-loop; remove it", e[0]+1, e[1]+1)
		}
	}
	return nil
}

// Len returns the number of nodes, L.
func (g *Graph) Len() int { return len(g.first) - 1 }

func (g *Graph) neighbours(l int) []int { return g.target[g.first[l]:g.first[l+1]] }

// Degree returns the number of neighbours of node l.
func (g *Graph) Degree(l int) int { return g.first[l+1] - g.first[l] }

// MaxDegree returns the largest degree.
func (g *Graph) MaxDegree() int {
	most := 0
	for l := range g.Len() {
		most = max(most, g.Degree(l))
	}
	return most
}

// Edges lists each edge once, in order.
func (g *Graph) Edges() []Edge {
	edges := make([]Edge, 0, len(g.target)/2)
	for l := range g.Len() {
		for _, k := range g.neighbours(l) {
			if l < k {
				edges = append(edges, Edge{l, k})
			}
		}
	}
	return edges
}

// IsTree reports whether the graph has no cycle.
func (g *Graph) IsTree() bool { return len(g.target) == 2*(g.Len()-1) }

// Distances returns the number of hops from node l to each node.
func (g *Graph) Distances(l int) []int { return hops(g.Len(), l, g.neighbours) }

// hops returns the distances from a node along next, or −1 where no path leads.
func hops(nodes, from int, next func(l int) []int) []int {
	distance := slices.Repeat([]int{-1}, nodes)
	distance[from] = 0
	queue := append(make([]int, 0, nodes), from)
	for i := 0; i < len(queue); i++ {
		for _, k := range next(queue[i]) {
			if distance[k] < 0 {
				distance[k] = distance[queue[i]] + 1
				queue = append(queue, k)
			}
		}
	}
	return distance
}

// Diameter returns the most hops between two nodes of a tree. For any other
// graph it is a lower bound, within a factor of two.
func (g *Graph) Diameter() int {
	distance := g.Distances(0)
	farthest := slices.Index(distance, slices.Max(distance))
	return slices.Max(g.Distances(farthest))
}
