package network_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"example.com/dgamp/se/network"
)

func TestBadGraphsAreRefused(t *testing.T) {
	for want, edges := range map[string][]network.Edge{
		"self-loop":     {{0, 1}, {1, 2}, {2, 2}},
		"twice":         {{0, 1}, {1, 2}, {1, 0}},
		"not connected": {{0, 1}},
		"outside":       {{0, 1}, {1, 3}},
	} {
		if _, err := network.New(3, edges); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", edges, err, want)
		}
	}
	for _, nodes := range []int{0, 3000, math.MaxInt} {
		if _, err := network.Complete(nodes); err == nil {
			t.Errorf("a complete graph of %d nodes was accepted", nodes)
		}
	}
	ring, _ := network.Ring(4)
	if err := (network.Plan{Graph: ring}).Validate(); !errors.Is(err, network.ErrCycle) {
		t.Errorf("cp on a ring: %v", err)
	}
}

func radius(g *network.Graph) int {
	least := g.Len()
	for l := range g.Len() {
		least = min(least, slices.Max(g.Distances(l)))
	}
	return least
}

func TestSpanningTreeHasLeastDepth(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		nodes := 3 + rng.IntN(25)
		base, _ := network.RandomTree(nodes, rng)
		edges := base.Edges()
		for range 4 {
			if e := (network.Edge{rng.IntN(nodes), rng.IntN(nodes)}); e[0] < e[1] && !slices.Contains(edges, e) {
				edges = append(edges, e)
			}
		}
		g, _ := network.New(nodes, edges)
		tree, err := g.SpanningTree()
		if err != nil || !tree.IsTree() || radius(tree) != radius(g) {
			t.Fatalf("%v: tree %v, %v", edges, tree, err)
		}
		for _, e := range tree.Edges() {
			if !slices.Contains(edges, e) {
				t.Fatalf("%v: the tree invents edge %v", edges, e)
			}
		}
	}
}

// A node must get its neighbours' tiny variances intact, though its own old one was huge.
func TestRelayDoesNotCancel(t *testing.T) {
	star, _ := network.Star(4)
	c, _ := network.NewConsensus(network.Plan{Graph: star, ConsensusIters: 2}, network.Layout{Quadratic: 1})
	for l, variance := range []float64{1, 2, 1e30, 4} {
		c.Message(l)[0] = variance
	}
	c.Exchange(true)
	c.Message(2)[0] = 0
	if got := c.Sum(2)[0]; got != 7 {
		t.Errorf("got %v, want 7", got)
	}
}

// Each round carries the messages one hop farther.
func ExampleConsensus() {
	chain, _ := network.Chain(4)
	c, _ := network.NewConsensus(network.Plan{Graph: chain}, network.Layout{Linear: 1})
	for l, x := range []float64{1, 20, 300, 4000} {
		c.Message(l)[0] = x
	}
	for range 3 {
		c.Exchange(true)
		fmt.Println(c.Sum(0))
	}
	// Output:
	// [21]
	// [321]
	// [4321]
}
