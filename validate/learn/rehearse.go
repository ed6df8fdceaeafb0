package learn

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// A Rehearsal is the algorithm's work on a signal that is known: one drawn from the
// problem's prior, and measured by its own matrices. It shows whether the MSE that
// the algorithm claims can be believed on those matrices.
type Rehearsal struct {
	// Actual is the MSE, and Claimed the one that the run gave. Actual is +Inf if it diverged.
	Actual, Claimed float64
	// Honest is set unless the first is over twice the second, and neither chance nor rounding explains the gap.
	Honest bool
}

// Rehearse makes a rehearsal of at most limit iterations, with the problem's beliefs taken as true.
func Rehearse(ctx context.Context, p gamp.Problem, limit int) (Rehearsal, error) {
	if err := p.Check(); err != nil {
		return Rehearsal{}, err
	}
	signal, err := simulate(&p)
	if err != nil {
		return Rehearsal{}, err
	}
	spectral := p.Start != nil
	if spectral {
		if p, err = SpectralStart(p); err != nil {
			return Rehearsal{}, err
		}
	}
	recovery, err := gamp.Recover(ctx, p, limit)
	if errors.Is(err, gamp.ErrDiverged) {
		return Rehearsal{Actual: math.Inf(1)}, nil
	}
	if err != nil {
		return Rehearsal{}, err
	}
	parts := field.Parts(p.Prior)
	if spectral {
		field.Turn(signal, parts, field.Lag(signal, recovery.Estimate, parts))
	}
	squares := make([]float64, len(recovery.Variance))
	for j := range squares {
		miss := cmplx.Abs(field.At(recovery.Estimate, j*parts, parts) - field.At(signal, j*parts, parts))
		squares[j] = miss * miss
	}
	actual, spread := stat.PopMeanStdDev(squares, nil)
	r := Rehearsal{Actual: actual, Claimed: stat.Mean(recovery.Variance, nil)}
	byChance := 2 * spread / math.Sqrt(float64(len(squares)))
	r.Honest = r.Actual <= max(harmlessFactor*r.Claimed, r.Claimed+byChance)+leastNoise*p.Prior.Power()
	return r, nil
}

// simulate gives the problem the measurements of a new signal, and returns that.
func simulate(p *gamp.Problem) (signal []float64, err error) {
	rng := rand.New(rand.NewPCG(1, 1))
	_, n := p.Nodes[0].Matrix.Dims()
	signal = make([]float64, n)
	field.Draw(signal, p.Prior, rng)
	scaled := slices.Clone(signal)
	for i := 0; p.Scales != nil && i < n; i++ {
		scaled[i] *= p.Scales[i/field.Parts(p.Prior)]
	}
	p.Learner = nil
	p.Nodes = slices.Clone(p.Nodes)
	for l := range p.Nodes {
		node := &p.Nodes[l]
		outer, err := field.NewChannel(node.Channel, p.Prior)
		if err != nil {
			return nil, err
		}
		z := make([]float64, len(node.Measurements))
		node.Matrix.Apply(z, scaled)
		node.Measurements = make([]float64, len(z))
		outer.Sample(node.Measurements, z, node.NoiseVariance, rng)
	}
	return signal, nil
}
