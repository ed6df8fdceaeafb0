package validate_test

import (
	"math"
	"strings"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

func TestRunsOverLinksOfFewBitsAgree(t *testing.T) {
	const n, iterations = 20_011, 8 // a prime, which no transform divides
	grouped, clipped, plane := unequalGains(network.Weighted), unequalGains(network.Propagation), unequalGains(network.Weighted)
	grouped.Links = link.Format{Bits: 1}
	clipped.Groups, clipped.Links = nil, link.Format{Bits: 1}
	clipped.Nodes[0].Channel, clipped.LocalIters, clipped.ConsensusIters = must(channel.Clip(1.5)), []int{2, 1}, 2
	plane.Prior, plane.Groups, plane.Links = must(prior.Circular(plane.Prior)), nil, link.Format{Bits: 2, Coding: link.Whole}
	for name, m := range map[string]se.Model{"gains": grouped, "schedule": clipped, "complex": plane} {
		e := validate.Experiment{Model: m, N: n, Trials: 8, Iterations: iterations, Engine: sensing.MatrixFree, Covariance: name == "schedule"}
		r := must(e.Run(t.Context()))
		if r.Verdict() != validate.Agrees || max(r.GaussianVerdict(), r.CovarianceVerdict()) == validate.Differs {
			t.Errorf("%s: %v, %+v; %s", name, r.Verdict(), r.Tally(), firstDifference(r))
		}
		exact := m
		exact.Links = link.Format{}
		ideal := se.WorstMSE(must(se.Evolve(t.Context(), exact, se.Uninformed, iterations)).States[iterations])
		if loss := se.Decibels(r.Worst(iterations).MSE.Mean / ideal); loss < 1 {
			t.Errorf("%s: the runs are only %.2f dB behind exact links, too little to test anything", name, loss)
		}
		// Each group of a vector is rounded up to a whole byte.
		want := m.Traffic().Bits(m.ConsensusSteps(iterations)) * n / 8
		if sent := r.Traffic; math.Abs(float64(sent.CodeBytes)/want-1) > 1e-3 || sent.ScalarBytes == 0 || sent.ScalarBytes > sent.CodeBytes/20 {
			t.Errorf("%s: a trial sent %+v, want %g bytes of codes", name, sent, want)
		}
	}
}

func TestDampedRunsOverLinksOfFewBitsAreRefused(t *testing.T) {
	m := unequalGains(network.Weighted)
	m.Links.Bits = 4
	err := validate.Experiment{Model: m, N: 1000, Trials: 1, Iterations: 3, Damping: 0.9}.Validate(t.Context())
	if err == nil || !strings.Contains(err.Error(), "no theory") {
		t.Error(err)
	}
}
