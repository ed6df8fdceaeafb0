package network_test

import (
	"math"
	"testing"

	"example.com/dgamp/se/network"
)

// The weights of naive sum to 1 at every node, whatever its degree.
func TestNaiveAveragesEqualMessagesToThemselves(t *testing.T) {
	star, _ := network.Star(5)
	consensus, err := network.NewConsensus(network.Plan{Graph: star, Protocol: network.Naive, Gamma: 0.15}, network.Layout{Linear: 1})
	if err != nil {
		t.Fatal(err)
	}
	for l := range star.Len() {
		consensus.Message(l)[0] = 3
	}
	consensus.Exchange(true)
	for l := range star.Len() {
		if sum := consensus.Sum(l)[0]; math.Abs(sum-3) > 1e-14 {
			t.Errorf("node %d has %g", l, sum)
		}
	}
}

func TestDelayIsTheRoundsThatAMessageIsOnItsWay(t *testing.T) {
	chain, _ := network.Chain(8)
	for steps := 1; steps <= 8; steps++ {
		plan := network.Plan{Graph: chain, ConsensusIters: steps}
		consensus, err := network.NewConsensus(plan, network.Layout{Linear: 1})
		if err != nil {
			t.Fatal(err)
		}
		consensus.Message(0)[0] = 1
		rounds := 0
		for consensus.Exchange(true); consensus.Sum(7)[0] == 0; consensus.Exchange(true) {
			rounds++
		}
		if rounds != plan.Delay() {
			t.Errorf("with J = %d the message took %d rounds, and Delay is %d", steps, rounds, plan.Delay())
		}
	}
}
