package se_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate"
	"example.com/dgamp/validate/sensing"
)

// A prior from its density and a channel from its likelihood: a sparse signal
// whose entries are exponential, seen through one-bit sensors that each lie one
// time in twenty. Everything else comes by quadrature, real runs included.
func Example_ownModel() {
	signal, err := prior.FromDensity(prior.Density{
		PDF: func(x float64) float64 {
			if x < 0 {
				return 0
			}
			return 0.3 * math.Exp(-x)
		},
		Atoms:    []prior.Component{{Weight: 0.7, Mean: 0}},
		Features: []quadrature.Feature{{At: 0}}, // the density jumps here
		Sample: func(rng *rand.Rand) float64 {
			if rng.Float64() < 0.7 {
				return 0
			}
			return rng.ExpFloat64()
		},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	liar, err := channel.FromLikelihood(channel.Likelihood{
		Outputs: []float64{-1, 1},
		Func:    func(y, s float64) float64 { return 0.5 + math.Copysign(0.45, y*s) },
		Sample:  func(s float64, rng *rand.Rand) float64 { return math.Copysign(1, s*(rng.Float64()-0.05)) },
		Edges:   []quadrature.Feature{{At: 0}}, // the likelihood jumps here
		Width:   1,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	report, err := validate.Experiment{
		Model: se.Model{Prior: signal, Nodes: []se.Node{{Delta: 2, NoiseVariance: 0.01, Channel: liar}}},
		N:     4000, Iterations: 3, Trials: 4, Engine: sensing.MatrixFree,
	}.Run(context.Background())
	if err != nil {
		fmt.Println(err)
		return
	}
	mse := report.Worst(3).MSE
	fmt.Printf("%.2f dB predicted; within the runs' allowance: %v\n", se.Decibels(mse.Predicted), mse.Agrees())
	// Output: -10.12 dB predicted; within the runs' allowance: true
}

// Four nodes in a line, as in the paper's Figure 2.
func ExampleEvolve() {
	signal, _ := prior.BernoulliGaussian(0.1)
	chain, _ := network.Chain(4)
	model := se.Model{
		Prior: signal,
		Nodes: []se.Node{{Delta: 0.075, NoiseVariance: se.NoiseVariance(30)}},
		Plan:  network.Plan{Graph: chain},
	}
	trajectory, err := se.Evolve(context.Background(), model, se.Uninformed, se.UntilConverged)
	if err != nil {
		fmt.Println(err)
		return
	}
	last := trajectory.States[trajectory.Iterations()]
	fmt.Printf("%v at %.3f dB\n", trajectory.Status, se.Decibels(se.WorstMSE(last)))
	// Output: converged at -37.196 dB
}

// Each node of a ring listens only to the one before it, which passes on what it
// has heard. A message that has come h hops is h − 1 iterations old.
func ExampleEvolveLinear() {
	const nodes = 4
	ring, _ := network.Ring(nodes)
	signal, _ := prior.BernoulliGaussian(0.1)
	model := se.Model{Prior: signal, Nodes: []se.Node{{Delta: 0.12, NoiseVariance: 1e-3}}, Plan: network.Plan{Graph: ring}}

	relay := func(t, l int, _ network.Messages) network.Table {
		table := network.NewTable(nodes, t)
		for hops := range min(t+2, nodes) {
			sender := (l - hops + nodes) % nodes
			table[sender][t-max(hops-1, 0)] = 1
		}
		return table
	}
	covariances, trajectory, err := se.EvolveLinear(context.Background(), model, relay, 12)
	if err != nil {
		panic(err)
	}
	fmt.Printf("MSE %.2f dB, cov(11, 12) %.2f dB\n", se.Decibels(trajectory.States[12][0].MSE), se.Decibels(covariances[0].Error.At(11, 12)))
	// Output: MSE -32.51 dB, cov(11, 12) -32.51 dB
}
