package fixedpoint

import (
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// NodeState returns the estimate and the input of node l, for the model that has this fixed point.
func (p Point) NodeState(m *se.Model, l int) se.State {
	if p.States != nil {
		return p.States[l%len(p.States)]
	}
	mse, noise := p.NodeMSE(l), 1/p.NodeSNR(l)
	return se.State{
		Estimate: se.Estimate{MSE: mse, Power: max(m.Prior.Power()-mse, 0), Claimed: mse},
		Input:    se.Input{Gain: 1, Noise: noise, Claimed: noise},
	}
}

// PointAt describes the estimates at one iteration of a trajectory as a fixed point's are, so that
// they can be scored and rated in the same way. The gains must be even.
func PointAt(trajectory *se.Trajectory, t int) Point {
	p := Point{States: slices.Clone(trajectory.States[t]), SNR: math.Inf(1)}
	for l := range p.States {
		state, snr := &p.States[l], trajectory.SNR(t, l)
		// The input that goes with an estimate is the one that made it. No input makes the start, which is 0 in a sparse signal.
		state.Input = se.Input{Gain: 1, Noise: 1, Claimed: math.MaxFloat32}
		if t > 0 {
			state.Input = trajectory.States[t-1][l].Input
		}
		p.Nodes, p.SNRs = append(p.Nodes, state.MSE), append(p.SNRs, snr)
		p.MSE, p.SNR = max(p.MSE, state.MSE), min(p.SNR, snr)
	}
	return p
}

// WorstNode returns the node with the largest MSE.
func (p Point) WorstNode() int { return max(slices.Index(p.Nodes, p.MSE), 0) }

// Scores returns the bias and the spread of the node with the largest MSE, for the model that has
// this fixed point. If testError is set it adds the largest test error of any node.
func (p Point) Scores(m *se.Model, testError bool) (se.Scores, error) {
	worst, err := m.Scores(0, p.NodeState(m, p.WorstNode()).Estimate, false)
	for l := 0; testError && err == nil && l < max(len(p.Nodes), len(m.Nodes)); l++ {
		if l >= len(m.Nodes) && p.NodeState(m, l).Estimate == p.NodeState(m, l-len(m.Nodes)).Estimate { // an equal node has been scored
			continue
		}
		var own se.Scores
		own, err = m.Scores(l, p.NodeState(m, l).Estimate, true)
		if own.TestError > worst.TestError || math.IsNaN(worst.TestError) {
			worst.TestError = own.TestError
		}
	}
	return worst, err
}

// ModelRates is [Point.Rates] with the model's own detector, or for the support that its penalty selects.
func (p Point) ModelRates(m *se.Model, l int) (prior.Rates, error) {
	if m.SelectsSupport() {
		return m.SupportRates(p.NodeState(m, l).Input)
	}
	detector, err := m.Detector()
	if err != nil {
		return prior.Rates{}, err
	}
	return p.Rates(detector, m.Groups, l)
}
