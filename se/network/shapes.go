package network

import (
	"fmt"
	"math/rand/v2"
)

// Chain returns the nodes in a line.
func Chain(nodes int) (*Graph, error) { return tree(nodes, func(l int) int { return l - 1 }) }

// Star returns the nodes about a hub, which is the first.
func Star(nodes int) (*Graph, error) { return tree(nodes, func(int) int { return 0 }) }

// Binary returns a binary tree in heap order.
func Binary(nodes int) (*Graph, error) { return tree(nodes, func(l int) int { return (l - 1) / 2 }) }

// RandomTree joins each node to an earlier one, chosen uniformly.
func RandomTree(nodes int, rng *rand.Rand) (*Graph, error) { return tree(nodes, rng.IntN) }

// Tree8 returns the tree 1-3, 2-3, 3-4, 4-5, 4-6, 6-7, 6-8. It stands in for the
// paper's 8-node tree, which only a picture that we lack defines.
func Tree8() *Graph {
	g, _ := New(8, []Edge{{0, 2}, {1, 2}, {2, 3}, {3, 4}, {3, 5}, {5, 6}, {5, 7}}) // these edges are valid
	return g
}

func tree(nodes int, parent func(l int) int) (*Graph, error) {
	if err := checkSize(nodes, 0); err != nil {
		return nil, err
	}
	edges := make([]Edge, nodes-1)
	for l := 1; l < nodes; l++ {
		edges[l-1] = Edge{parent(l), l}
	}
	return New(nodes, edges)
}

// shortestRing is the fewest nodes whose closing edge is a new one.
const shortestRing = 3

// Ring returns the nodes in a circle.
func Ring(nodes int) (*Graph, error) {
	if nodes < shortestRing {
		return nil, fmt.Errorf("a ring of %d nodes; give at least %d", nodes, shortestRing)
	}
	chain, err := Chain(nodes)
	if err != nil {
		return nil, err
	}
	return New(nodes, append(chain.Edges(), Edge{0, nodes - 1}))
}

// Complete returns the graph in which every two nodes are joined.
func Complete(nodes int) (*Graph, error) {
	if err := checkSize(nodes, nodes*(nodes-1)/2); err != nil {
		return nil, err
	}
	edges := make([]Edge, 0, nodes*(nodes-1)/2)
	for l := range nodes {
		for k := range l {
			edges = append(edges, Edge{k, l})
		}
	}
	return New(nodes, edges)
}
