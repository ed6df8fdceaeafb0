package engine_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/se"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
)

func withGains(m se.Model, rows ...[]float64) se.Model {
	m.Groups = must(gains.New(rows))
	return m
}

// Gains that depend on the node alone are a factor on its matrix, which needs no groups.
func TestGainsOfWholeNodesAreMatrixPowers(t *testing.T) {
	for _, protocol := range summing() {
		plain := figure3()
		plain.Protocol = protocol
		grouped := withGains(plain, []float64{2, 2}, []float64{0.5, 0.5}, []float64{2, 2}, []float64{0.5, 0.5})
		plain.Nodes = []se.Node{plain.Nodes[0], plain.Nodes[0]}
		plain.Nodes[0].MatrixPower, plain.Nodes[1].MatrixPower = 2, 0.5
		const iterations = 4
		got, gotCourse, err := se.Covariances(t.Context(), grouped, iterations)
		want, wantCourse, wantErr := se.Covariances(t.Context(), plain, iterations)
		if err != nil || wantErr != nil {
			t.Fatal(err, wantErr)
		}
		for l := range want {
			a, b := gotCourse.States[iterations][l], wantCourse.States[iterations][l]
			same := near(a.Group(1).MSE, b.MSE, 1e-11) && near(a.Variance, b.Variance, 1e-11) && near(a.Amplitude, b.Amplitude, 1e-11) && near(a.Sigma, b.Sigma, 1e-11)
			if !same || !mat.EqualApprox(got[l].Group(1).Error, want[l].Error, 1e-9) || !mat.EqualApprox(got[l].Sigma, want[l].Sigma, 1e-9) || !mat.EqualApprox(got[l].Outer, want[l].Outer, 1e-9) {
				t.Errorf("%v, node %d: %+v, want %+v", protocol, l, a, b)
			}
		}
	}
}

// Under weighted each input holds all that the one before did, so every group's errors nest.
func TestGroupsNestAndUnseenOnesKeepThePrior(t *testing.T) {
	m := withGains(figure3(), []float64{3, 0, 0}, []float64{1, 0.2, 0}, []float64{0, 0, 0}, []float64{0, 4, 0})
	m.Protocol = network.Weighted
	nodes, trajectory, err := se.Covariances(t.Context(), m, 5)
	if err != nil {
		t.Fatal(err)
	}
	for l, node := range nodes {
		for c := range 3 {
			mse := trajectory.States[5][l].Group(c).MSE
			if got := node.Group(c).Error.At(2, 5); !near(got, mse, 1e-8) || (c == 2) != near(mse, 1, 1e-15) {
				t.Errorf("node %d, group %d: the MSE is %g, and its covariance with an earlier error %g", l, c, mse, got)
			}
		}
	}
}
