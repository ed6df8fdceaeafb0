package theorem_test

import (
	"context"
	"fmt"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/theorem"
)

// hubLeads is a claim of our own: the first node is never behind another.
var hubLeads = theorem.Claim{
	Name:      "hub-leads",
	Statement: "The first node's MSE is never above another's.",
	Test: func(ctx context.Context, evidence *theorem.Evidence, tally *theorem.Tally) error {
		trajectory, err := evidence.Trajectory(ctx)
		if err != nil {
			return err
		}
		for t, states := range trajectory.States {
			for l, state := range states {
				tally.AtMost(theorem.Witness{Quantity: "the first node's MSE", Node: l, Tau: t, T: t, Got: states[0].MSE, Want: state.MSE}, 1e-10)
			}
		}
		return nil
	},
}

func model(shape func(nodes int) (*network.Graph, error)) se.Model {
	signal, _ := prior.BernoulliGaussian(0.1)
	graph, _ := shape(5)
	return se.Model{
		Prior: signal,
		Nodes: []se.Node{{Delta: 0.1, NoiseVariance: se.NoiseVariance(30)}},
		Plan:  network.Plan{Graph: graph, Protocol: network.Weighted},
	}
}

// This is all that guarding a claim in a test suite takes.
func TestHubLeads(t *testing.T) {
	monotone, _ := theorem.Named("monotone-mse")
	theorem.Assert(t, model(network.Star), hubLeads, monotone)
}

func Example() {
	for _, m := range []se.Model{model(network.Star), model(network.Chain)} {
		findings, err := theorem.Check(context.Background(), m, se.UntilConverged, hubLeads)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(findings[0].Verdict)
	}
	// Output:
	// holds
	// fails
}
