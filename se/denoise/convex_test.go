package denoise

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/prior"
)

// A definition is a loss with its value, written out from the manual.
type definition struct {
	loss  *Loss
	value func(y, z float64) float64
}

func definitions() map[string]definition {
	return map[string]definition{
		"square":   {Square(), func(y, z float64) float64 { return (y - z) * (y - z) / 2 }},
		"absolute": {Absolute(), func(y, z float64) float64 { return math.Abs(y - z) }},
		"huber": {must(Huber(0.3)), func(y, z float64) float64 {
			inside := min(math.Abs(y-z), 0.3)
			return inside * (math.Abs(y-z) - inside/2)
		}},
		"quantile": {must(Quantile(0.8)), func(y, z float64) float64 { return max(0.8*(y-z), -0.2*(y-z)) }},
		"logistic": {Logistic(), func(y, z float64) float64 { return math.Log1p(math.Exp(-y * z)) }},
		"hinge":    {Hinge(), func(y, z float64) float64 { return max(1-y*z, 0) }},
	}
}

// checkProx holds a proximal map against the function that it should minimize, and against its own derivatives.
func checkProx(t *testing.T, name string, value func(float64) float64, prox func(x, step float64) Proximal) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		x, step := 4*rng.NormFloat64(), math.Exp(2*rng.NormFloat64())
		p := prox(x, step)
		cost := func(z float64) float64 { return value(z) + (z-x)*(z-x)/(2*step) }
		const nudge, h = 1e-5, 1e-7
		slope := (prox(x+h, step).Value - prox(x-h, step).Value) / (2 * h)
		minimal := cost(p.Value) <= min(cost(p.Value-nudge), cost(p.Value+nudge))+1e-13
		consistent := math.Abs(x-p.Value-step*p.Gradient) < 1e-11 && math.Abs(1-p.Slope-step*p.Curvature) < 1e-12
		if !minimal || !consistent || math.Abs(slope-p.Slope) > 1e-6 {
			t.Fatalf("%s at %g with step %g gives %+v, and the slope is %g", name, x, step, p, slope)
		}
	}
}

func TestProximalMapsMinimize(t *testing.T) {
	for name, d := range definitions() {
		for _, y := range []float64{-1, 1} {
			checkProx(t, name, func(z float64) float64 { return d.value(y, z) }, func(x, step float64) Proximal { return d.loss.Prox(x, y, step) })
		}
	}
	checkProx(t, "elastic net", func(x float64) float64 { return 0.7*math.Abs(x) + 0.2*x*x }, must(ElasticNet(0.7, 0.4)).Prox)
	checkProx(t, "ridge", func(x float64) float64 { return 1.5 * x * x }, must(Ridge(3)).Prox)
	checkProx(t, "box", func(x float64) float64 { return 1e9 * max(-1-x, x-2, 0) }, must(Box(-1, 2)).Prox)
}

func TestLogisticProxAtExtremeSteps(t *testing.T) {
	for _, step := range []float64{1e-30, 1e-6, 1e6, 1e30, 1e70} {
		for _, x := range []float64{-step, -step / 3, -40, 0, 3, 200} {
			p := Logistic().Prox(x, 1, step)
			if miss := p.Value + step*p.Gradient - x; !(math.Abs(miss) <= 1e-12*(1+math.Abs(x)+math.Abs(p.Value))) {
				t.Errorf("at %g with step %g the equation is off by %g", x, step, miss)
			}
		}
	}
}

func TestLossMomentsMatchSampling(t *testing.T) {
	const samples, noise, step = 100_000, 0.05, 0.6
	channels := map[string]channel.Channel{
		"linear": channel.Linear(), "outlier": must(channel.Outlier(0.1, 4)), "clip": must(channel.Clip(0.8)),
		"quantize": must(channel.Quantize(2, 0.7)), "logistic": must(channel.Logistic(2)), "sign": channel.Sign(),
	}
	for name, d := range definitions() {
		for channelName, ch := range channels {
			if d.loss.Classifies() != HasLabels(ch) {
				continue
			}
			// θ = gain·z + N(0, 0.25). A gain of 0.01 takes the path through the channel's score.
			for _, gain := range []float64{0.7, 0.01} {
				power := gain*gain + 0.25
				e := Estimate{MSE: (1-gain)*(1-gain) + 0.25, Power: power, Bias: power - gain, Claimed: step}
				got := must(d.loss.Expect(Measurement{Channel: ch, Noise: noise, Signal: 1, Estimate: e}))
				var want channel.Moments
				rng := rand.New(rand.NewPCG(3, 4))
				for range samples {
					z, w := rng.NormFloat64(), rng.NormFloat64()
					f := d.loss.Prox(gain*z+0.5*w, ch.Sample(z, noise, rng), step)
					want.Slope += f.Curvature / samples
					want.Power += f.Gradient * f.Gradient / samples
					want.Response -= f.Gradient * (z - 2*gain*w) / samples // by Stein's lemma, along z at a fixed θ
				}
				if max(math.Abs(got.Slope-want.Slope), math.Abs(got.Power-want.Power), math.Abs(got.Response-want.Response)) > 0.015 {
					t.Errorf("%s through %s at gain %g: %+v, and sampling gives %+v", name, channelName, gain, got, want)
				}
			}
		}
	}
}

func TestPenaltyClosedFormsMatchQuadrature(t *testing.T) {
	signal := NewSignal(must(prior.Mixture(prior.Component{Weight: 0.6}, prior.Component{Weight: 0.1, Mean: 2}, prior.Component{Weight: 0.3, Mean: -1, Variance: 2})))
	for _, p := range []*Penalty{NoPenalty(), must(Ridge(2)), must(L1(0.5)), must(ElasticNet(1, 0.3)), must(Box(-0.5, 2)), must(Box(0, math.Inf(1)))} {
		for _, in := range []Input{{Gain: 1, Noise: 1e-8, Claimed: 1e-4}, {Gain: 1.7, Noise: 0.4, Claimed: 0.9}, {Gain: -0.2, Noise: 3, Claimed: 2}} {
			got, want := must(signal.Expect(*p, in)), must(signal.integrate(*p, in))
			for _, pair := range [][2]float64{{got.MSE, want.MSE}, {got.Power, want.Power}, {got.Bias, want.Bias}, {got.Claimed, want.Claimed}} {
				if math.Abs(pair[0]-pair[1]) > 1e-9*math.Abs(pair[1]) {
					t.Errorf("%+v at %+v: %+v, and quadrature gives %+v", *p, in, got, want)
				}
			}
		}
	}
}

func TestSupportRatesOfADensityMatchAMixture(t *testing.T) {
	density := must(prior.FromDensity(prior.Density{
		PDF:    func(x float64) float64 { return 0.3 * math.Exp(-x*x/2) / math.Sqrt(2*math.Pi) },
		Atoms:  []prior.Component{{Weight: 0.7}},
		Sample: func(*rand.Rand) float64 { return 0 },
	}))
	mixture := must(prior.Mixture(prior.Component{Weight: 0.7}, prior.Component{Weight: 0.3, Variance: 1}))
	in := Input{Gain: 1.2, Noise: 0.09, Claimed: 0.25}
	want := prior.Rates{math.Erf(0.5 / math.Sqrt(2*(1.44+0.09))), math.Erfc(0.5 / math.Sqrt(2*0.09))}
	for _, p := range []*prior.Prior{density, mixture} {
		if got := must(NewSignal(p).SupportRates(must(L1(2)), in)); math.Abs(got[0]-want[0]) > 1e-9 || math.Abs(got[1]-want[1]) > 1e-12 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// With signs for labels, the test error is the angle between θ and z + w over π.
func TestTestErrorOfSigns(t *testing.T) {
	for _, noise := range []float64{0, 0.3} {
		m := Measurement{Channel: channel.Sign(), Noise: noise, Signal: 1, Estimate: Estimate{MSE: 1.5, Power: 2.5, Bias: 1.5}}
		want := math.Acos(1/math.Sqrt(2.5*(1+noise))) / math.Pi
		if got := must(m.TestError(false)); math.Abs(got-want) > 1e-11 {
			t.Errorf("got %g, want %g", got, want)
		}
		m.Estimate = Estimate{MSE: 5.5, Power: 2.5, Bias: 3.5} // the same estimate, with the wrong sign
		if sign, likelier := must(m.TestError(false)), must(m.TestError(true)); math.Abs(sign-1+want) > 1e-11 || math.Abs(likelier-want) > 1e-11 {
			t.Errorf("got %g and %g, want %g and %g", sign, likelier, 1-want, want)
		}
	}
}
