package se_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/dgamp/quadrature"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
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
