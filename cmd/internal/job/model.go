package job

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/cmd/internal/scenario"
	"example.com/dgamp/quadrature"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/denoise"
	"example.com/dgamp/se/prior"
)

// ModelUse is the settings of model.
var ModelUse = scenario.Use{Name: "model", Takes: scenario.Model | scenario.Expectations, DeltaFromData: true}

// Model samples the functions that make up a model.
type Model struct {
	scenario *scenario.Scenario
}

// A Graph is the values of a function at some points, in order.
type Graph struct {
	X, Y []float64
}

// A Portrait is the result of [Model].
type Portrait struct {
	Setup
	// Density is that of the prior's continuous part, and Atoms are its point masses.
	Density Graph
	Atoms   []prior.Component
	// Channel is the mean of y against z, at the first node. If Additive is set, it is the density of y − z.
	Channel  Graph
	Additive bool
	// Denoisers are the inner denoiser at each standard deviation of its noise in Taus.
	Denoisers []Graph
	Taus      []float64
	// MMSE is against the denoiser's SNR in dB. MSE is the denoiser's own error, unless that is the MMSE.
	MMSE, MSE Graph
}

// PrepareModel checks a request.
func PrepareModel(r Request) (*Model, error) {
	c, err := r.Settings.Build()
	if err == nil && r.Settings.Complex() {
		err = errors.New("model draws real signals only; drop --field complex, and for one part of qam give pam")
	}
	return &Model{scenario: c}, err
}

// Run does the work.
func (m *Model) Run(ctx context.Context) (*Portrait, error) {
	model, err := m.scenario.Runnable(scenario.Point{})
	if err != nil {
		return nil, err
	}
	p := &Portrait{Setup: Setup{Scenario: m.scenario, Model: model}, Atoms: model.Prior.Atoms()}
	lo, hi := p.signalRange()
	for _, step := range []func() error{
		func() error { return p.sampleDensity(lo, hi) }, p.sampleChannel, func() error { return p.sampleDenoisers(lo, hi) }, p.sampleErrors, ctx.Err,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// likelyRange returns a range that holds all but a share of a law on each side, and a margin.
func likelyRange(sample func(*rand.Rand) float64, tail float64, ignored func(float64) bool) (lo, hi float64, found bool) {
	const draws, margin = 50_000, 0.1
	rng := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, draws)
	for i := range values {
		values[i] = sample(rng)
	}
	values = slices.DeleteFunc(values, ignored)
	if len(values) < 2 {
		return 0, 0, false
	}
	slices.Sort(values)
	skipped := int(tail * float64(len(values)))
	lo, hi = values[skipped], values[len(values)-1-skipped]
	return lo - margin*(hi-lo), hi + margin*(hi-lo), lo < hi
}

func (p *Portrait) isAtom(x float64) bool {
	return slices.ContainsFunc(p.Atoms, func(atom prior.Component) bool { return atom.Mean == x })
}

// signalRange returns the values of x that are drawn.
func (p *Portrait) signalRange() (lo, hi float64) {
	const tail = 0.001
	signal := p.Model.Prior
	spread := math.Sqrt(signal.Variance())
	lo, hi, found := likelyRange(signal.Sample, tail, p.isAtom)
	if !found {
		lo, hi = signal.Mean()-spread, signal.Mean()+spread
	}
	for _, atom := range p.Atoms {
		lo, hi = min(lo, atom.Mean-spread/2), max(hi, atom.Mean+spread/2)
	}
	return lo, hi
}

// sampled returns a function at even steps, and at finer ones around its features.
func sampled(lo, hi float64, features []quadrature.Feature, f func(x float64) (float64, error)) (g Graph, err error) {
	const steps, reach, perWidth = 300, 4, 3
	step := (hi - lo) / steps
	g.X = floats.Span(make([]float64, steps+1), lo, hi)
	for _, feature := range features {
		width := max(feature.Width, step*1e-6)
		for k := -reach*perWidth + 0.5; width < perWidth*step && k < reach*perWidth; k++ {
			if x := feature.At + width*k/perWidth; x > lo && x < hi {
				g.X = append(g.X, x)
			}
		}
	}
	slices.Sort(g.X)
	g.X = slices.Compact(g.X)
	g.Y = make([]float64, len(g.X))
	for i, x := range g.X {
		if g.Y[i], err = f(x); err != nil {
			return Graph{}, err
		}
	}
	return g, nil
}

// faintBlur is the standard deviation, relative to the range that is drawn, of the noise through which a law is seen.
const faintBlur = 1e-9

func (p *Portrait) sampleDensity(lo, hi float64) (err error) {
	const rounding, apart = 1e-12, 40 // apart is a distance from an atom, in standard deviations of the blur
	discrete := 0.0
	for _, atom := range p.Atoms {
		discrete += atom.Weight
	}
	if discrete > 1-rounding {
		return nil
	}
	blur := faintBlur * (hi - lo)
	observation := p.Model.Prior.Observe(blur * blur)
	features := observation.Features()
	for _, c := range p.Model.Prior.Components() {
		features = append(features, quadrature.Feature{At: c.Mean, Width: math.Sqrt(c.Variance)})
	}
	p.Density, err = sampled(lo, hi, features, func(x float64) (float64, error) {
		for _, atom := range p.Atoms {
			if math.Abs(x-atom.Mean) < apart*blur {
				x = atom.Mean + math.Copysign(apart*blur, x-atom.Mean)
			}
		}
		return observation.Density(x)
	})
	return err
}

func (p *Portrait) sampleChannel() (err error) {
	const reach, tail = 4, 0.01 // in standard deviations of z, and of the noise's probability
	node := p.Model.Node(0)
	ch := node.Channel
	row, _ := p.Model.Gains(node)
	spread := math.Sqrt(row * p.Model.Prior.Power())
	belief := channel.Belief{Variance: faintBlur * faintBlur * spread * spread, Noise: node.NoiseVariance}
	p.Additive = len(ch.Edges()) == 0 && !channel.IsLinear(ch)
	if p.Additive {
		noise := func(rng *rand.Rand) float64 { return ch.Sample(0, node.NoiseVariance, rng) }
		lo, hi, found := likelyRange(noise, tail, math.IsNaN)
		if !found {
			lo, hi = -spread, spread
		}
		p.Channel, err = sampled(lo, hi, ch.Outputs(belief).Features, func(y float64) (float64, error) { return ch.Likelihood(y, belief) })
		return err
	}
	const resolved = 1e-4 // a blur, relative to the spread, at which an integral over y keeps its digits
	belief.Variance = resolved * resolved * spread * spread
	edges := slices.Clone(ch.Edges())
	for i := range edges {
		edges[i].Width = math.Hypot(edges[i].Width, math.Sqrt(belief.Variance+belief.Noise))
	}
	p.Channel, err = sampled(-reach*spread, reach*spread, edges, func(z float64) (float64, error) {
		belief.Mean = z
		return meanOutput(ch, belief)
	})
	return err
}

func meanOutput(ch channel.Channel, b channel.Belief) (mean float64, err error) {
	const mostAtoms, draws = 500, 2000
	outputs := ch.Outputs(b)
	// A large count takes many values, but they are all close to its mean.
	if len(outputs.Atoms) > mostAtoms || outputs.Lo > mostAtoms && outputs.Hi < math.Inf(1) {
		rng := rand.New(rand.NewPCG(1, 1))
		for range draws {
			mean += ch.Sample(b.Mean, b.Noise, rng) / draws
		}
		return mean, nil
	}
	for _, y := range outputs.Atoms {
		probability, err := ch.Likelihood(y, b)
		if err != nil {
			return 0, err
		}
		mean += y * probability
	}
	result, err := quadrature.Adaptive(func(y float64, out []float64) error {
		density, err := ch.Likelihood(y, b)
		out[0] = y * density
		return err
	}, 1, outputs.Lo, outputs.Hi, outputs.Features, quadrature.Tolerance{Rel: 1e-7, Abs: 1e-300})
	return mean + result.Value[0], err
}

func (p *Portrait) sampleDenoisers(lo, hi float64) error {
	spread := math.Sqrt(p.Model.Prior.Variance())
	for _, share := range [...]float64{1, 0.3, 0.1} {
		unit := math.Pow10(int(math.Floor(math.Log10(share * spread))))
		tau := unit * math.Round(share*spread/unit)
		rule := p.Model.InnerDenoiser().Tune(tau*tau, tau*tau)
		graph, err := sampled(min(lo, p.Model.Prior.Mean()-3*spread), max(hi, p.Model.Prior.Mean()+3*spread), rule.Features(), func(r float64) (float64, error) {
			estimate, err := rule.Apply(r)
			return estimate.Value, err
		})
		if err != nil {
			return err
		}
		p.Taus, p.Denoisers = append(p.Taus, tau), append(p.Denoisers, graph)
	}
	return nil
}

// sampleErrors goes from 20 dB below the signal's variance to 50 dB above it, in steps of 1 dB.
func (p *Portrait) sampleErrors() error {
	const below, above, round = 20, 50, 10
	signal := p.Model.Prior
	level := -round * math.Round(se.Decibels(signal.Variance())/round)
	for snr := level - below; snr <= level+above; snr++ {
		noise := se.NoiseVariance(snr)
		split, err := signal.MMSE(1 / noise)
		if err != nil {
			return err
		}
		p.MMSE.X, p.MMSE.Y = append(p.MMSE.X, snr), append(p.MMSE.Y, split.MMSE)
		if p.Model.Denoiser == nil && !p.Model.Convex() {
			continue
		}
		estimate, err := denoise.Expect(signal, p.Model.InnerDenoiser(), denoise.Input{Gain: 1, Noise: noise, Claimed: noise})
		if err != nil {
			return err
		}
		p.MSE.X, p.MSE.Y = append(p.MSE.X, snr), append(p.MSE.Y, estimate.MSE)
	}
	return nil
}
