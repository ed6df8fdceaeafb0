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

// An Edge joins two nodes.
type Edge [2]int

// A Graph is a connected, undirected graph. It never changes.
type Graph struct {
	// The arcs out of node l are first[l] … first[l+1]−1, by rising target.
	first, target []int
	reverse       []int // the arc that runs the other way
}

// New returns the graph with the given edges, each listed once.
func New(nodes int, edges []Edge) (*Graph, error) {
	if err := checkSize(nodes, len(edges)); err != nil {
		return nil, err
	}
	g := &Graph{first: make([]int, nodes+1), target: make([]int, 2*len(edges)), reverse: make([]int, 2*len(edges))}
	for _, e := range edges {
		switch {
		case min(e[0], e[1]) < 0 || max(e[0], e[1]) >= nodes:
			return nil, fmt.Errorf("edge %d-%d is outside nodes 1 to %d", e[0]+1, e[1]+1, nodes)
		case e[0] == e[1]:
			return nil, fmt.Errorf("edge %d-%d is a self-loop; remove it", e[0]+1, e[1]+1)
		}
		g.first[e[0]+1]++
		g.first[e[1]+1]++
	}
	for l := range nodes {
		g.first[l+1] += g.first[l]
	}
	next := slices.Clone(g.first)
	for _, e := range edges {
		g.target[next[e[0]]], g.target[next[e[1]]] = e[1], e[0]
		next[e[0]]++
		next[e[1]]++
	}
	copy(next, g.first)
	for l := range nodes {
		slices.Sort(g.neighbours(l))
		for i, k := range g.neighbours(l) {
			if i > 0 && k == g.neighbours(l)[i-1] {
				return nil, fmt.Errorf("edge %d-%d is listed twice; list it once", l+1, k+1)
			}
			g.reverse[g.first[l]+i] = next[k]
			next[k]++
		}
	}
	if k := slices.Index(g.Distances(0), -1); k >= 0 {
		return nil, &DisconnectedError{k}
	}
	return g, nil
}

// A DisconnectedError means that no path leads from the first node to Node.
type DisconnectedError struct {
	Node int
}

func (e *DisconnectedError) Error() string {
	return fmt.Sprintf("the graph is not connected: no path leads from node 1 to node %d; add an edge between its parts", e.Node+1)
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
func (g *Graph) Distances(l int) []int {
	distance := slices.Repeat([]int{-1}, g.Len())
	distance[l] = 0
	queue := append(make([]int, 0, g.Len()), l)
	for i := 0; i < len(queue); i++ {
		for _, k := range g.neighbours(queue[i]) {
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
	return slices.Max(g.Distances(slices.Index(distance, slices.Max(distance))))
}

// SpanningTree returns a spanning tree of least depth: the breadth-first tree
// of a node whose farthest node is nearest.
func (g *Graph) SpanningTree() (*Graph, error) {
	if g.IsTree() {
		return g, nil
	}
	// Each search bounds every node's depth from below, which rules most out.
	const budget = 2e9
	bound := make([]int, g.Len())
	var best []int
	depth, spent := g.Len(), 0.0
	for root := 0; bound[root] < depth && depth > 1; root = slices.Index(bound, slices.Min(bound)) {
		if spent += float64(len(g.target)); spent > budget {
			return nil, fmt.Errorf("finding the centre of this graph of %d nodes would take too long; give a tree", g.Len())
		}
		distance := g.Distances(root)
		farthest := slices.Max(distance)
		if farthest < depth {
			best, depth = distance, farthest
		}
		for k, d := range distance {
			bound[k] = max(bound[k], d, farthest-d)
		}
	}
	var edges []Edge
	for l, d := range best {
		if i := slices.IndexFunc(g.neighbours(l), func(k int) bool { return best[k] < d }); i >= 0 {
			edges = append(edges, Edge{g.neighbours(l)[i], l})
		}
	}
	return New(g.Len(), edges)
}
