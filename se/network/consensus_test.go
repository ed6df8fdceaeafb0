package network_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/network"
)

// If each link halves what it carries, a node d hops away counts 2^−d.
func TestLinksTransformWhatTheyCarry(t *testing.T) {
	graph, err := network.Binary(7)
	if err != nil {
		t.Fatal(err)
	}
	plan := network.Plan{Graph: graph, ConsensusIters: 6}
	consensus, err := network.NewConsensus(plan, network.Layout{Linear: graph.Len()})
	if err != nil {
		t.Fatal(err)
	}
	sent := 0
	err = consensus.SetTransform(func(from, to int, message []float64) {
		sent++
		if message[from] != 1 || message[to] != 0 {
			t.Errorf("node %d sends node %d the message %v", from, to, message)
		}
		floats.Scale(0.5, message)
	})
	for l := range graph.Len() {
		consensus.Message(l)[l] = 1
	}
	consensus.Exchange(true)
	if err != nil || sent != plan.LinksPerStep()*plan.ConsensusIters {
		t.Errorf("%d messages were sent (%v)", sent, err)
	}
	for l := range graph.Len() {
		for k, hops := range graph.Distances(l) {
			if got := consensus.Sum(l)[k]; got != math.Ldexp(1, -hops) {
				t.Errorf("node %d has %g of node %d, which is %d hops away", l, got, k, hops)
			}
		}
	}
}
