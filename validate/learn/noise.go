package learn

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/dgamp/validate/gamp"
)

// ErrUnsettled means that an estimate was still moving when its iterations ran out.
var ErrUnsettled = errors.New("the estimate of the noise did not settle")

const (
	// firstNoise is the share of Var z that the estimate starts from. Assuming too much
	// noise is safe, whereas assuming too little makes the algorithm fit the noise.
	firstNoise = 0.5
	// leastNoise is the share of Var z that counts as none.
	leastNoise = 1e-20
	// settledChange is the relative change in a round at which an estimate has settled.
	settledChange = 1e-4
	// noiseDamping keeps the run stable while its noise variance is still wrong.
	noiseDamping = 0.8
)

// Noise returns each node's noise variance as its measurements show it, given the
// rest of the problem. It runs the algorithm for at most limit iterations, with a
// step of expectation-maximization after each: E[w² | y] = σ² + σ⁴·(ẑ² − ∂ẑ/∂θ).
// The error may be [ErrUnsettled] or gamp.ErrDiverged.
func Noise(ctx context.Context, p gamp.Problem, limit int) ([]float64, error) {
	p.Nodes = slices.Clone(p.Nodes)
	p.Damping, p.DampOuter = noiseDamping, true
	run, err := gamp.New(p)
	if err != nil {
		return nil, err
	}
	noises := make([]float64, len(p.Nodes))
	for l, node := range p.Nodes {
		noises[l] = firstNoise * productPower(&p, node)
		run.SetNoise(l, noises[l])
	}
	allArrived := p.Arrival()
	for t := range limit {
		if err := errors.Join(ctx.Err(), run.Step()); err != nil {
			return nil, err
		}
		largestChange := 0.0
		for l, node := range p.Nodes {
			power, slope := run.Residual(l)
			next := max(noises[l]*(1+noises[l]*(power-slope)), leastNoise*productPower(&p, node))
			largestChange = max(largestChange, math.Abs(next/noises[l]-1))
			noises[l] = next
			run.SetNoise(l, next)
		}
		if t > allArrived && largestChange < settledChange {
			return noises, nil
		}
	}
	return nil, fmt.Errorf("%w in %d iterations", ErrUnsettled, limit)
}

// productPower returns the mean square of a node's z = A·x under the prior.
func productPower(p *gamp.Problem, node gamp.Node) float64 {
	_, cols := node.Matrix.Dims()
	return float64(cols) * node.EntryVariance * p.Prior.Power()
}
