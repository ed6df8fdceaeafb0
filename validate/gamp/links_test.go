package gamp_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se"
	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
)

func TestRecoveryOverLinksOfFewBits(t *testing.T) {
	const n, links = 1003, 4
	p, _, x := problem(must(prior.BernoulliGaussian(0.1)), 3, 200, n)
	p.Protocol = network.Weighted
	squared := func(a, b []float64) float64 { return math.Pow(floats.Distance(a, b, 2), 2) / n }
	exact := must(gamp.Recover(t.Context(), p, 500))
	best := squared(exact.Estimate, x)

	p.Links = link.Format{Bits: 3}
	change := must(gamp.Recover(t.Context(), p, 500))
	if apart := squared(change.Estimate, exact.Estimate); !change.Converged || change.NoisyLinks || apart > 1e-4*best {
		t.Errorf("change coding ends %g from the estimate of exact links, whose MSE is %g, after %d iterations", apart, best, change.Iterations)
	}
	if want := change.Iterations * links * ((3*n + 7) / 8); change.Traffic.CodeBytes != want || exact.Traffic != (gamp.Traffic{}) {
		t.Errorf("it sent %+v, want %d bytes of codes", change.Traffic, want)
	}

	p.Links.Coding = link.Whole
	whole := must(gamp.Recover(t.Context(), p, 500))
	if loss := se.Decibels(squared(whole.Estimate, x) / best); !whole.Converged || !whole.NoisyLinks || loss < 1 || loss > 8 {
		t.Errorf("whole coding ends %.1f dB behind after %d iterations; converged: %v, noisy: %v", loss, whole.Iterations, whole.Converged, whole.NoisyLinks)
	}
	predicted := must(se.Evolve(t.Context(), p.Model(), se.Uninformed, 50)).States[50]
	want := (predicted[0].Input.Noise + predicted[1].Input.Noise + predicted[2].Input.Noise) / 3
	if math.Abs(se.Decibels(whole.InputNoise/want)) > 1 {
		t.Errorf("the nodes assume a noise of %g in their inputs, and state evolution gives %g", whole.InputNoise, want)
	}
}
