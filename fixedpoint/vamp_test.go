package fixedpoint_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

const vampDraws = 200

var (
	vampPriors   = []*prior.Prior{must(prior.BernoulliGaussian(0.1)), prior.Gaussian(), prior.Rademacher(), must(prior.Bernoulli(0.2)), prior.Laplace()}
	vampChannels = []channel.Channel{
		channel.Linear(), must(channel.Clip(1)), channel.Sign(), channel.ReLU(), channel.Abs(),
		must(channel.Quantize(2, 0.5)), must(channel.Logistic(4)), must(channel.Outlier(0.1, 5)),
	}
)

// drawVAMP returns a model with one or two kinds of node, whose first channel goes by the index.
func drawVAMP(index int, spectra ...*spectrum.Spectrum) (se.Model, string) {
	rng := rand.New(rand.NewPCG(uint64(index), 7))
	signal := rng.IntN(len(vampPriors))
	m := se.Model{Prior: vampPriors[signal], Algorithm: se.VAMP, Plan: network.Plan{Graph: must(network.Chain(1 + rng.IntN(3))), Protocol: network.Weighted}}
	name := fmt.Sprintf("draw %d, prior %d, %d nodes", index, signal, m.Len())
	for l := range min(m.Len(), 1+rng.IntN(2)) {
		ch, law := (index+l*rng.IntN(8))%len(vampChannels), rng.IntN(len(spectra))
		snr := []float64{10, 30, 60, math.Inf(1)}[rng.IntN(4)]
		delta := 0.08 * math.Pow(40, rng.Float64()) / float64(m.Len())
		m.Nodes = append(m.Nodes, se.Node{Delta: delta, NoiseVariance: se.NoiseVariance(snr), Channel: vampChannels[ch], Spectrum: spectra[law]})
		name += fmt.Sprintf("; channel %d, spectrum %d, δ %.4g, %g dB", ch, law, delta, snr)
	}
	return m, name
}

func closeTo(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)
}

func TestVAMPOnIIDMatricesHasTheFixedPointsOfGAMP(t *testing.T) {
	for index := range vampDraws {
		m, name := drawVAMP(index, nil)
		got, err := fixedpoint.Find(t.Context(), m)
		m.Algorithm = se.GAMP
		want := must(fixedpoint.Find(t.Context(), m))
		if err != nil || len(got.Points) != len(want.Points) {
			t.Errorf("%s: %+v, %v; want %+v", name, got, err, want)
			continue
		}
		for i, w := range want.Points {
			p := got.Points[i]
			samePotential := p.Potential == w.Potential || math.Abs(p.Potential-w.Potential) < 1e-9*max(math.Abs(w.Potential), 1e-3)
			sameSlope := closeTo(p.Slope, w.Slope, 1e-5) || math.Abs(p.Slope-w.Slope) < 1e-9
			if !closeTo(p.MSE, w.MSE, 1e-9) || !samePotential || !sameSlope || p.Stable != w.Stable || p.Optimal != w.Optimal {
				t.Errorf("%s: point %d is %+v, want %+v", name, i, p, w)
			}
		}
	}
}

func TestVAMPEndsAtTheSolvedFixedPoints(t *testing.T) {
	spectra := []*spectrum.Spectrum{
		spectrum.Orthogonal(), must(spectrum.Conditioned(10)), must(spectrum.Conditioned(1e4)), nil,
		must(spectrum.FromValues([]float64{3, 1, 1, 0.2, 0})),
	}
	for index := range vampDraws {
		m, name := drawVAMP(index, spectra...)
		landscape, err := fixedpoint.Find(t.Context(), m)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		reached, _ := landscape.Reached()
		lowest := landscape.Points[len(landscape.Points)-1]
		for i := len(landscape.Points) - 1; !lowest.Stable; i-- {
			lowest = landscape.Points[i]
		}
		for start, want := range []fixedpoint.Point{se.Uninformed: reached, se.Informed: lowest} {
			run, err := must(se.Check(m)).EvolveToEnd(t.Context(), se.Start(start), 3000)
			if err != nil {
				t.Errorf("%s, start %d: %v", name, start, err)
				continue
			}
			end := se.WorstMSE(run.States[run.Iterations()])
			if run.Status != se.Unfinished && !closeTo(end, want.MSE, 1e-7) && math.Abs(end-want.MSE) > 1e-30 {
				t.Errorf("%s, start %d: it ends at %v, but the solver has %+v", name, start, end, landscape.Points)
			}
		}
	}
}

// A Gaussian signal's MSE is that of linear estimation, E[σ²/(σ² + λ)].
func TestVAMPKeepsItsDigitsAtTheExtremes(t *testing.T) {
	for _, kappa := range []float64{1.0001, 1e3, 1e6} {
		for _, delta := range []float64{0.01, 0.999, 1, 3} {
			for _, noise := range []float64{1e6, 1, 1e-12} {
				rank, width := min(delta, 1), 2*math.Log(kappa)
				least := width / math.Expm1(width) / rank
				most := least * kappa * kappa
				want := 1 - rank + rank*math.Log1p(noise*(width/rank)/(least*(noise+most)))/width
				m := se.Model{Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: delta, NoiseVariance: noise, Spectrum: must(spectrum.Conditioned(kappa))}}}
				m.Protocol = network.Central
				points := must(fixedpoint.Find(t.Context(), m)).Points
				run := must(se.Evolve(t.Context(), m, se.Uninformed, 3)).States[3][0]
				if len(points) != 1 || !closeTo(points[0].MSE, want, 1e-11) || !closeTo(run.MSE, want, 1e-11) {
					t.Errorf("κ = %g, δ = %g, σ² = %g: %+v and %v, want %v", kappa, delta, noise, points, run.MSE, want)
				}
			}
		}
	}
}

// The slope and the potential come from formulas of their own. The curve of G gives both again.
func TestVAMPSlopeAndPotentialFollowFromTheMap(t *testing.T) {
	m := se.Model{Prior: vampPriors[0], Plan: network.Plan{Graph: must(network.Chain(2)), Protocol: network.Weighted}, Nodes: []se.Node{
		{Delta: 0.11, NoiseVariance: 1e-5, Spectrum: must(spectrum.Conditioned(30)), Channel: must(channel.Clip(3))},
		{Delta: 0.08, NoiseVariance: 1e-5, Spectrum: spectrum.Orthogonal()},
	}}
	points := must(fixedpoint.Find(t.Context(), m)).Points
	if len(points) != 3 {
		t.Fatalf("%+v", points)
	}
	const count = 2000
	samples := must(fixedpoint.Curve(t.Context(), m, points[2].MSE/2, count))
	for _, p := range points {
		i := 1
		for samples[i].MSE > p.MSE {
			i++
		}
		a, b := samples[i-1], samples[i]
		if slope := (a.Next - b.Next) / (a.MSE - b.MSE); !closeTo(slope, p.Slope, 2e-3) || math.Abs(b.Potential-p.Potential) > 1e-6 {
			t.Errorf("%+v, where the curve has the slope %v and the potential %v", p, slope, b.Potential)
		}
	}
}
