package engine_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/engine"
	"example.com/dgamp/se/gains"
	"example.com/dgamp/se/link"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/se/spectrum"
)

// modelsOf returns Bayes-optimal models of unequal nodes that run on the engine with the given traits.
func modelsOf(traits engine.Traits, signal *prior.Prior, output channel.Channel) (models []se.Model) {
	for _, algorithm := range []se.Algorithm{se.GAMP, se.VAMP} {
		for _, protocol := range []network.Protocol{network.Weighted, network.Central, network.Tracking} {
			m := se.Model{
				Prior: signal, Algorithm: algorithm, Plan: network.Plan{Graph: must(network.Chain(3)), Protocol: protocol},
				Nodes: []se.Node{{Delta: 0.4, NoiseVariance: 0.01, Channel: output}, {Delta: 0.2, NoiseVariance: 0.1}},
			}
			if traits.TakesGains {
				m.Groups = must(gains.New([][]float64{{1, 2}, {3, 0.5}, {0.5, 1}}))
			}
			if traits.RoundsMessages {
				m.Links = link.Format{Bits: 4}
			}
			own := m.Traits()
			if m.Validate() == nil && own.Algorithm == traits.Algorithm && own.KeepsHistory == traits.KeepsHistory && own.TakesGains == traits.TakesGains && own.RoundsMessages == traits.RoundsMessages {
				models = append(models, m)
			}
		}
	}
	return models
}

// Every engine must pass these, whatever it is.
func TestConformance(t *testing.T) {
	for i, traits := range engine.Catalogue() {
		t.Run(fmt.Sprint(traits.Algorithm, i), func(t *testing.T) {
			models := slices.Concat(modelsOf(traits, sparse, nil), modelsOf(traits, sparse, clipped))
			if len(models) == 0 {
				t.Fatal("no model runs on it")
			}
			for _, m := range modelsOf(traits, prior.Gaussian(), nil) {
				checkGaussianLimit(t, must(se.Check(m)))
			}
			for _, m := range models {
				c := must(se.Check(m))
				checkEndsAtItsMap(t, c)
				checkCovariances(t, c)
				checkLimits(t, c)
				checkTraits(t, m)
			}
		})
	}
}

// With a Gaussian signal and i.i.d. matrices, each group's limit solves 1/m = 1 + Σ W/(v/δ + L·σ²),
// where v is the MSE that a node sees.
func checkGaussianLimit(t *testing.T, c *se.Checked) {
	m := c.Model()
	end := last(must(c.Evolve(t.Context(), se.Uninformed, se.UntilConverged)))[0]
	mse := func(group int) float64 { return end.Group(group).MSE }
	for group := range m.Width() {
		precision := 1.0
		for l := range m.Len() {
			precision += m.Groups.At(l, group) / (m.Groups.Seen(l, mse)/m.Node(l).Delta + float64(m.Len())*m.Node(l).NoiseVariance)
		}
		if !near(mse(group), 1/precision, se.TrackingTolerance) {
			t.Errorf("%v: the limit %.12g maps to %.12g", m.Protocol, mse(group), 1/precision)
		}
	}
}

func last(trajectory *se.Trajectory) []se.State { return trajectory.States[trajectory.Iterations()] }

// checkEndsAtItsMap holds the step, the rule for ending and the horizon against the fixed-point map.
func checkEndsAtItsMap(t *testing.T, c *se.Checked) {
	trajectory := must(c.Evolve(t.Context(), se.Uninformed, se.UntilConverged))
	end := se.WorstMSE(last(trajectory))
	horizon, complete, err := c.Horizon(t.Context(), 200)
	offBy := func(t int) float64 { return se.Decibels(se.WorstMSE(trajectory.States[t]) / end) }
	if err != nil || !complete || offBy(horizon) > 0.0101 || offBy(horizon-1) < 0.0099 {
		t.Errorf("the horizon is %d (%v, %v), where the MSE is %g dB from its end", horizon, complete, err, offBy(horizon))
	}
	if c.Model().HasScalarMap() {
		checkScalarMap(t, c, trajectory)
		return
	}
	exact := *c.Model() // the rounding noise of these models dies out
	exact.Links = link.Format{}
	f := must(must(se.Check(exact)).NewGroupMap())
	x := must(f.Start(se.Uninformed))
	for range trajectory.Iterations() {
		if err := f.Apply(x, x); err != nil {
			t.Fatal(err)
		}
	}
	for group, place := range must(f.Describe(x))[0] {
		if want := last(trajectory)[0].Group(group).MSE; !near(place.MSE, want, 1e-9) {
			t.Errorf("the map takes group %d to %.12g, and the recursion to %.12g", group, place.MSE, want)
		}
	}
}

func checkScalarMap(t *testing.T, c *se.Checked, trajectory *se.Trajectory) {
	end := se.WorstMSE(last(trajectory))
	var f engine.ScalarMap
	f.Reset(c)
	snr := f.SNR(f.At(end))
	if next := f.MMSE(snr).MMSE; trajectory.Status != se.Converged || !near(next, end, se.TrackingTolerance) || !near(f.Next(snr), snr, se.TrackingTolerance) {
		t.Errorf("it ends as %v at %.12g, which the map takes to %.12g", trajectory.Status, end, next)
	}
	const step = 1e-4
	mapped := func(mse float64) float64 { return f.MMSE(f.SNR(f.At(mse))).MMSE }
	if want := (mapped(end*(1+step)) - mapped(end*(1-step))) / (2 * step * end); !near(f.Slope(snr), want, 1e-4) || f.LeastSNR() > snr || f.Err() != nil {
		t.Errorf("the slope is %g, want %g; no fixed point is said to lie below the SNR %g (%v)", f.Slope(snr), want, f.LeastSNR(), f.Err())
	}
}

// checkCovariances uses that a later posterior mean's error is uncorrelated with what an
// earlier one knew, if every input holds all that the one before did.
func checkCovariances(t *testing.T, c *se.Checked) {
	const iterations = 4
	nodes, trajectory, err := c.Covariances(t.Context(), iterations)
	if err != nil {
		t.Fatal(err)
	}
	plain := must(c.Evolve(t.Context(), se.Uninformed, iterations))
	for l, node := range nodes {
		for late, states := range plain.States {
			if trajectory.States[late][l].MSE != states[l].MSE || !near(node.Outer.At(late, late), states[l].XiOut, 1e-9) {
				t.Errorf("node %d at t = %d: the diagonal differs from the recursion", l, late)
			}
			if c.Model().Traits().RoundsMessages { // fresh rounding noise replaces the old, so nothing nests
				continue
			}
			adjacentOnly := c.Model().Traits().KeepsHistory // blending is with the last input alone
			for early := range late + 1 {
				if got := node.Error.At(early, late); (!adjacentOnly || early >= late-1) && !near(got, states[l].MSE, 1e-8) {
					t.Errorf("node %d: cov(%d, %d) is %.12g, want %.12g", l, early, late, got, states[l].MSE)
				}
			}
		}
	}
}

func checkLimits(t *testing.T, c *se.Checked) {
	cost := c.Cost()
	if c.CheckIterations(cost.Most) != nil || c.CheckIterations(cost.Most+1) == nil || c.CheckIterations(-2) == nil {
		t.Errorf("the limit is not %d", cost.Most)
	}
	if cost.Quick < 1 || max(cost.Quick, cost.Patience) > cost.Most || cost.Budget < cost.Patience {
		t.Errorf("%+v", cost)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Evolve(cancelled, se.Uninformed, 3); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled run gives %v", err)
	}
}

// checkTraits asks that the engine takes just the models that it says it does.
func checkTraits(t *testing.T, m se.Model) {
	mismatched, conditioned := m, m
	mismatched.Denoiser = must(se.Soft(1))
	conditioned.Nodes = []se.Node{{Delta: 0.3, Spectrum: spectrum.Orthogonal()}}
	_, denoiserErr := se.Evolve(t.Context(), mismatched, se.Uninformed, 1)
	_, spectrumErr := se.Evolve(t.Context(), conditioned, se.Uninformed, 1)
	if traits := m.Traits(); traits.AnyDenoiser != (denoiserErr == nil) || traits.AnySpectrum != (spectrumErr == nil) {
		t.Errorf("%+v, but another denoiser gives %v, and another spectrum %v", traits, denoiserErr, spectrumErr)
	}
}
