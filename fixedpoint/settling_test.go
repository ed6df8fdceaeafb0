package fixedpoint_test

import (
	"math"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

func TestSettlingIsWhereTheTrajectoryComesWithinATenthOfADecibel(t *testing.T) {
	chain, _ := network.Chain(5)
	m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 0.21, NoiseVariance: 1e-3}}, Plan: network.Plan{Graph: chain}}
	trajectory, err := se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged)
	if err != nil {
		t.Fatal(err)
	}
	end := se.WorstMSE(trajectory.States[trajectory.Iterations()])
	iterations, err := fixedpoint.Settling(t.Context(), m, fixedpoint.Point{MSE: end})
	if err != nil {
		t.Fatal(err)
	}
	for l, settled := range iterations {
		gap := func(t int) float64 { return math.Abs(se.Decibels(trajectory.States[t][l].MSE / end)) }
		if gap(settled) > 0.1 || gap(settled-1) <= 0.1 {
			t.Errorf("node %d settles at t = %d, where the gap goes from %g to %g dB", l, settled, gap(settled-1), gap(settled))
		}
	}
}
