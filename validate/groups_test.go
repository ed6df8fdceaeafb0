package validate_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func unequalGains(protocol network.Protocol) se.Model {
	groups := must(gains.New([][]float64{{3, 1, 0.1}, {0.5, 2, 0.2}, {0, 0.5, 1}, {0.3, 0, 4}}))
	return se.Model{
		Prior: must(prior.BernoulliGaussian(0.2)), Groups: must(groups.WithShares([]float64{1, 2, 1})),
		Nodes: []se.Node{{Delta: 0.3, NoiseVariance: 0.01}, {Delta: 0.2, NoiseVariance: 0.01}},
		Plan:  network.Plan{Graph: must(network.Chain(4)), Protocol: protocol},
	}
}

func TestRunsWithGainsAgree(t *testing.T) {
	clipped, plane := unequalGains(network.Propagation), unequalGains(network.Weighted)
	clipped.Nodes[0].Channel, clipped.LocalIters = must(channel.Clip(1.5)), []int{2, 1}
	plane.Prior = must(prior.Circular(plane.Prior))
	for name, e := range map[string]validate.Experiment{
		"cp": {Model: clipped}, "weighted": {Model: plane, N: 10_000}, "naive": {Model: unequalGains(network.Naive), N: 40_000},
		"central, dense": {Model: unequalGains(network.Central), N: 2000, Trials: 40, Engine: sensing.Dense},
	} {
		if e.Trials == 0 {
			e.Engine = sensing.MatrixFree
		}
		e.N, e.Trials, e.Iterations, e.Errors = cmp.Or(e.N, 20_000), cmp.Or(e.Trials, 8), 8, true
		r := must(e.Run(t.Context()))
		if r.Verdict() != validate.Agrees || max(r.GaussianVerdict(), r.RateVerdict()) == validate.Differs {
			t.Errorf("%s: %v, %+v; %s", name, r.Verdict(), r.Tally(), firstDifference(r))
		}
		for l, groups := range r.Groups[e.Iterations] {
			for c, group := range groups {
				if math.Abs(group.MSE.GapDB()) > 0.5 || math.Abs(group.Rates[0].GapDB()) > 0.5 {
					t.Errorf("%s, node %d, group %d: %+v", name, l, c, group)
				}
			}
		}
	}
}

// With one user a group the theory is only a guide, but a close one.
func TestErrorRateAtTheTrueSize(t *testing.T) {
	const points, users, antennas = 6, 12, 6
	rng := rand.New(rand.NewPCG(1, 26))
	rows := make([][]float64, points)
	for l := range rows {
		for range users {
			rows[l] = append(rows[l], math.Pow(10, 3*rng.Float64()*rng.Float64()-1.6))
		}
	}
	m := se.Model{
		Prior: must(prior.QAM(4)), Groups: must(gains.New(rows)), Scaling: se.Rows,
		Nodes: []se.Node{{Delta: float64(antennas) / users, NoiseVariance: 1, MatrixPower: users}},
		Plan:  network.Plan{Graph: must(network.Chain(points)), Protocol: network.Central},
	}
	r := report(t, validate.Experiment{Model: m, N: users, Iterations: 1, Trials: 800, TrueSize: true, Errors: true})
	if ser := r.Worst(1).Rates[0]; math.Abs(ser.Mean/ser.Predicted-1) > 0.3 || ser.Predicted < 0.01 || r.Verdict() != validate.Inconclusive {
		t.Errorf("%v: %+v", r.Verdict(), ser)
	}
}
