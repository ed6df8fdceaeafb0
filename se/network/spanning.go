package network

import (
	"fmt"
	"slices"
)

// centreBudget is the most arcs that the search for a centre visits: some seconds' worth.
const centreBudget = 2e9

// SpanningTree returns a spanning tree of least depth: the breadth-first tree
// of a node whose farthest node is nearest.
func (g *Graph) SpanningTree() (*Graph, error) {
	if g.OneWay() {
		return nil, fmt.Errorf("%w, so it has no tree along which messages go both ways", ErrOneWay)
	}
	if g.IsTree() {
		return g, nil
	}
	depths, err := g.depthsFromCentre()
	if err != nil {
		return nil, err
	}
	var edges []Edge
	for l, depth := range depths {
		parent := slices.IndexFunc(g.neighbours(l), func(k int) bool { return depths[k] < depth })
		if parent >= 0 {
			edges = append(edges, Edge{g.neighbours(l)[parent], l})
		}
	}
	return New(g.Len(), edges)
}

// depthsFromCentre returns the distances from a centre. Each search bounds every
// node's own depth from below, which rules most of them out.
func (g *Graph) depthsFromCentre() ([]int, error) {
	bound := make([]int, g.Len())
	var best []int
	leastDepth, visited := g.Len(), 0.0
	for root := 0; bound[root] < leastDepth && leastDepth > 1; root = slices.Index(bound, slices.Min(bound)) {
		visited += float64(len(g.target))
		if visited > centreBudget {
			return nil, fmt.Errorf("finding the centre of this graph of %d nodes would take too long; give a tree", g.Len())
		}
		distance := g.Distances(root)
		depth := slices.Max(distance)
		if depth < leastDepth {
			best, leastDepth = distance, depth
		}
		for k, d := range distance {
			bound[k] = max(bound[k], d, depth-d)
		}
	}
	return best, nil
}
