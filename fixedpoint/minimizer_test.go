package fixedpoint_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
)

// convex returns the family over δ of a loss and a penalty, under the scaling of rows.
func convex(p *prior.Prior, ch channel.Channel, noise float64, loss *se.Loss, penalty *se.Penalty) fixedpoint.Family {
	return func(delta float64) (se.Model, error) {
		return se.Model{Prior: p, Nodes: []se.Node{{Delta: delta, Channel: ch, NoiseVariance: noise}}, Scaling: se.Rows, Loss: loss, Penalty: penalty}, nil
	}
}

func minimizerMSE(t *testing.T, m se.Model) float64 {
	t.Helper()
	landscape, err := fixedpoint.Find(t.Context(), m)
	point, exists := landscape.Reached()
	if err != nil || !exists {
		t.Fatal(landscape, err)
	}
	return point.MSE
}

func TestLeastNormFitInClosedForm(t *testing.T) {
	for _, noise := range []float64{1e-12, 0.1} {
		for _, delta := range []float64{0.01, 0.5, 0.999, 1.001, 4} {
			want := noise / (delta - 1)
			if delta < 1 {
				want = 1 - delta + noise*delta/(1-delta)
			}
			if got := minimizerMSE(t, must(convex(prior.Laplace(), nil, noise, nil, must(denoise.Ridge(0)))(delta))); !near(got, want, 1e-8) {
				t.Errorf("δ = %g, σ² = %g: %g, want %g", delta, noise, got, want)
			}
		}
	}
}

// The curve is the least risk of soft thresholding for the least favourable sparse signal.
func TestDonohoTannerCurve(t *testing.T) {
	for _, rho := range []float64{0.001, 0.1, 0.8} {
		want := 1.0
		for a := 0.0; a < 3; a += 2e-5 {
			atZero := (1+a*a)*math.Erfc(a/math.Sqrt2) - a*math.Exp(-a*a/2)*math.Sqrt(2/math.Pi)
			want = min(want, rho*(1+a*a)+(1-rho)*atZero)
		}
		got := solved(t, convex(must(prior.BernoulliGaussian(rho)), nil, 0, nil, must(denoise.L1(0))), 0.001, 1, fixedpoint.Algorithmic)
		for _, gap := range []float64{1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.05} {
			family := convex(must(prior.BernoulliGaussian(rho)), nil, 0, nil, must(denoise.L1(0)))
			if below, above := minimizerMSE(t, must(family(want*(1-gap)))), minimizerMSE(t, must(family(want*(1+gap)))); !(below > 0 && above == 0) {
				t.Errorf("ρ = %g: the MSEs at %g from the curve are %g and %g", rho, gap, below, above)
			}
		}
		if math.Abs(got.Value-want) > got.Uncertainty || got.Uncertainty > 1e-6*want || !got.EasierAbove {
			t.Errorf("ρ = %g: %+v, want %.9g", rho, got, want)
		}
	}
}

func TestExistenceInClosedForm(t *testing.T) {
	coinToss := must(channel.Logistic(1e-6))
	for name, c := range map[string]struct {
		family fixedpoint.Family
		want   float64
		below  se.Status
	}{
		"least squares":         {convex(prior.Gaussian(), nil, 0.1, denoise.Square(), nil), 1, se.ManyMinimizers},
		"a half-line":           {convex(prior.Gaussian(), nil, 0.1, nil, must(denoise.Box(0, math.Inf(1)))), 0.5, se.ManyMinimizers},
		"a box of binary ends":  {convex(prior.Rademacher(), nil, 0, nil, must(denoise.Box(-1, 1))), 0.5, se.ManyMinimizers},
		"Cover's random labels": {convex(prior.Gaussian(), coinToss, 0, denoise.Logistic(), nil), 2, se.NoMinimizer},
		"the same with a hinge": {convex(prior.Gaussian(), coinToss, 0, denoise.Hinge(), nil), 2, se.ManyMinimizers},
	} {
		if got := solved(t, c.family, 0.2, 3, fixedpoint.Existence); math.Abs(got.Value-c.want) > got.Uncertainty || got.Uncertainty > 1e-6 {
			t.Errorf("%s: %+v, want %g", name, got, c.want)
		}
		if below := must(fixedpoint.Find(t.Context(), must(c.family(0.99*c.want)))); below.Status != c.below || len(below.Points) > 0 {
			t.Errorf("%s: %+v below the threshold, want %v", name, below, c.below)
		}
		minimizerMSE(t, must(c.family(1.001*c.want)))
	}
}

func TestEveryConvexModelHasAnAnswer(t *testing.T) {
	penalties := []*se.Penalty{nil, must(denoise.Ridge(0)), must(denoise.L1(0)), must(denoise.L1(1e-3)), must(denoise.L1(30)), must(denoise.Box(-1, 1))}
	for i, c := range []struct {
		loss *se.Loss
		ch   channel.Channel
	}{{denoise.Square(), nil}, {denoise.Absolute(), nil}, {denoise.Logistic(), must(channel.Logistic(2))}, {denoise.Hinge(), channel.Sign()}} {
		for k, penalty := range penalties {
			for _, p := range []*prior.Prior{must(prior.BernoulliGaussian(0.1)), prior.Rademacher()} {
				for _, delta := range []float64{0.05, 0.5, 1, 30} {
					for _, noise := range []float64{0, 0.3} {
						landscape, err := fixedpoint.Find(t.Context(), must(convex(p, c.ch, noise, c.loss, penalty)(delta)))
						if mustExist := k >= 3 && k <= 4; err != nil || mustExist && len(landscape.Points) != 1 {
							t.Errorf("loss %d, penalty %d, δ = %g, σ² = %g: %v, %v", i, k, delta, noise, landscape.Status, err)
						}
					}
				}
			}
		}
	}
}

// Without noise, a tiny λ leaves a bias in proportion to it. The path to such a minimizer has a sharp corner.
func TestTinyLambdaWithoutNoise(t *testing.T) {
	p := must(prior.BernoulliGaussian(0.1))
	at := func(lambda float64) float64 {
		return minimizerMSE(t, must(convex(p, nil, 0, nil, must(denoise.L1(lambda)))(0.785))) / lambda / lambda
	}
	if small, tiny := at(1e-8), at(1e-14); !near(tiny, small, 1e-6) {
		t.Errorf("the MSE over λ² is %g and %g", small, tiny)
	}
}

func TestMinimizerIsWhereAStableIterationEnds(t *testing.T) {
	sparse := must(prior.BernoulliGaussian(0.1))
	tree := must(network.Chain(3))
	for name, m := range map[string]se.Model{
		"unequal nodes under cp": {
			Prior: sparse, Nodes: []se.Node{{Delta: 0.4, NoiseVariance: 0.01}, {Delta: 0.2, NoiseVariance: 0.1}}, Plan: network.Plan{Graph: tree},
			Loss: must(denoise.Huber(0.5)), Penalty: must(denoise.ElasticNet(0.1, 0.05)),
		},
		"decentralized logistic regression": {
			Prior: sparse, Nodes: []se.Node{{Delta: 2, Channel: must(channel.Logistic(2))}}, Plan: network.Plan{Graph: tree, Protocol: network.Weighted},
			Scaling: se.Rows, Loss: denoise.Logistic(), Penalty: must(denoise.ElasticNet(0.3, 0.5)),
		},
		"basis pursuit":                       must(convex(sparse, nil, 0.01, nil, must(denoise.L1(0)))(0.6)),
		"a vanishing ridge":                   must(convex(sparse, nil, 0.01, denoise.Absolute(), must(denoise.Ridge(0)))(3)),
		"a hinge, with no slope at the start": must(convex(must(prior.Mixture(prior.Component{Weight: 1, Variance: 0.5})), channel.Sign(), 0, denoise.Hinge(), must(denoise.Ridge(1)))(2)),
	} {
		trajectory := must(se.Evolve(t.Context(), m, se.Uninformed, se.UntilConverged))
		end := se.WorstMSE(trajectory.States[trajectory.Iterations()])
		if want := minimizerMSE(t, m); trajectory.Status != se.Converged || !near(end, want, 1e-8) {
			t.Errorf("%s: %v at %g, and the minimizer has %g", name, trajectory.Status, end, want)
		}
	}
}

func TestOwnProximalMapsMatchTheBuiltInOnes(t *testing.T) {
	softThreshold := denoise.FromProx(func(x, step float64) (float64, float64) {
		if math.Abs(x) < step {
			return 0, 0
		}
		return x - math.Copysign(step, x), 1
	}, func(step float64) []float64 { return []float64{-step, step} })
	squareAbout := func(y float64) denoise.Convex {
		return denoise.FromProx(func(z, step float64) (float64, float64) { return (z + step*y) / (1 + step), 1 / (1 + step) }, nil)
	}
	p := must(prior.BernoulliGaussian(0.2))
	for _, pair := range [][2]fixedpoint.Family{
		{convex(p, nil, 0.1, denoise.ResidualLoss(softThreshold), denoise.NewPenalty(softThreshold)), convex(p, nil, 0.1, denoise.Absolute(), must(denoise.L1(1)))},
		{convex(p, nil, 0.1, denoise.GeneralLoss(squareAbout), nil), convex(p, nil, 0.1, denoise.Square(), nil)},
	} {
		if got, want := minimizerMSE(t, must(pair[0](2))), minimizerMSE(t, must(pair[1](2))); !near(got, want, 1e-9) {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

// The squared hinge max(1 − y·z, 0)²/2 is not built in. Its proximal map is all that it takes.
func Example_ownLoss() {
	squaredHinge := denoise.FromProx(func(margin, step float64) (value, slope float64) {
		if margin >= 1 {
			return margin, 1
		}
		return (margin + step) / (1 + step), 1 / (1 + step)
	}, func(float64) []float64 { return []float64{1} })

	m := se.Model{
		Prior: prior.Gaussian(), Nodes: []se.Node{{Delta: 3, Channel: channel.Sign()}}, Scaling: se.Rows,
		Loss: denoise.MarginLoss(squaredHinge), Penalty: must(denoise.Ridge(0.5)),
	}
	minimizer, _ := must(fixedpoint.Find(context.Background(), m)).Reached()
	fmt.Printf("test error %.2f\n", must(minimizer.Scores(&m, true)).TestError)
	// Output: test error 0.14
}
