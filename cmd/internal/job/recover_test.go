package job_test

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/cmd/internal/input/arrayfile"
	"example.com/dgamp/cmd/internal/job"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/learn"
)

func certain[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A recoverCase is data that were drawn from its model.
type recoverCase struct {
	model   se.Model
	options job.RecoverOptions
	block   job.Block
	signal  []float64
}

func newRecoverCase(p *prior.Prior, rows, cols, nodes int, noise float64) *recoverCase {
	rng := rand.New(rand.NewPCG(3, 3))
	c := &recoverCase{options: job.RecoverOptions{Iterations: se.UntilConverged, Memory: job.GiB}}
	c.model = se.Model{Prior: p, Nodes: []se.Node{{Delta: 1, NoiseVariance: noise}}}
	c.model.Plan = network.Plan{Graph: certain(network.Chain(nodes)), Protocol: network.Weighted}
	for range cols {
		c.signal = append(c.signal, p.Sample(rng))
	}
	c.block = job.Block{Matrix: arrayfile.Array{Rows: rows, Cols: cols}, Measurements: arrayfile.Array{Rows: rows, Cols: 1}}
	for range rows {
		row := make([]float64, cols)
		for j := range row {
			row[j] = rng.NormFloat64() / math.Sqrt(float64(cols))
		}
		c.block.Matrix.Data = append(c.block.Matrix.Data, row...)
		c.block.Measurements.Data = append(c.block.Measurements.Data, floats.Dot(row, c.signal)+math.Sqrt(noise)*rng.NormFloat64())
	}
	return c
}

func (c *recoverCase) prepare() (*job.Recover, error) {
	return job.PrepareRecover(c.model, c.options, []job.Block{c.block})
}

func (c *recoverCase) run(t *testing.T) *job.Recovery {
	return certain(certain(c.prepare()).Run(t.Context()))
}

var sparsePrior = certain(prior.BernoulliGaussian(0.1))

// With a Gaussian prior and rows of unit norm, the MSE m solves 1/m = 1 + δ/(σ² + m).
func TestRecoverPredictsFromTheDataInTheirOwnUnits(t *testing.T) {
	const delta, noise = 2, 0.1
	b := noise + delta - 1
	want := (math.Sqrt(b*b+4*noise) - b) / 2
	stated := newRecoverCase(prior.Gaussian(), 400, 200, 2, noise).run(t)
	if math.Abs(stated.Predicted/want-1) > 0.02 || !stated.Fits() {
		t.Errorf("it predicts %g and not %g, with the concerns %v", stated.Predicted, want, stated.Concerns)
	}
	const unit = 1e-12
	c := newRecoverCase(prior.Gaussian(), 400, 200, 1, noise)
	floats.Scale(unit, c.block.Measurements.Data)
	c.options.Auto, c.options.Unknown = true, learn.Unknowns{Prior: true, Noise: true}
	if learned := c.run(t); math.Abs(learned.Predicted/(want*unit*unit)-1) > 0.3 {
		t.Errorf("in tiny units it predicts %g and not %g", learned.Predicted, want*unit*unit)
	}
}

func TestRecoverChoosesOnlyWhatItIsAskedTo(t *testing.T) {
	type choices struct {
		algorithm string
		steps     int
		damping   float64
	}
	for want, options := range map[choices]job.RecoverOptions{
		{"gamp", 1, 1}:   {},
		{"gamp", 1, 0.6}: {Auto: true, Damping: 0.6},
		{"vamp", 3, 0.8}: {Auto: true, ChooseAlgorithm: true, ChooseSteps: true},
	} {
		c := newRecoverCase(sparsePrior, 200, 200, 4, 1e-3)
		options.Iterations, options.Memory = c.options.Iterations, c.options.Memory
		c.options = options
		if certain(c.prepare()).ChoosesDamping() != (want.damping == 0.8) {
			t.Errorf("%+v: it is wrong about choosing the damping", want)
		}
		r := c.run(t)
		if got := (choices{r.Algorithm.Name(), r.Problem.StepsPerRound(), r.Problem.Damping}); got != want || !r.Fits() {
			t.Errorf("it ran %+v and not %+v, with the concerns %v", got, want, r.Concerns)
		}
	}
}

// A signal that is much sparser than its prior says is recovered where the prior predicts failure.
func TestAnErrorFarFromThePredictionDoesNotFit(t *testing.T) {
	c := newRecoverCase(certain(prior.BernoulliGaussian(0.05)), 500, 1000, 1, 1e-4)
	c.model.Prior = certain(prior.BernoulliGaussian(0.4))
	if r := c.run(t); !r.FarFromPredicted || r.Fits() {
		t.Errorf("it estimates %g and predicts %g, and fits is %v", r.OwnMSE(), r.Predicted, r.Fits())
	}
}

func TestRecoverSaysWhichRowsAreAtFault(t *testing.T) {
	c := newRecoverCase(sparsePrior, 100, 100, 2, 1e-3)
	floats.AddConst(1, c.block.Matrix.Data[50*100:])
	unsuited := maps.Collect(certain(c.prepare()).Unsuited())
	if len(unsuited) != 1 || unsuited[job.Share{First: 50, Rows: 50}] == nil {
		t.Errorf("unsuited are %v", unsuited)
	}

	c.model.Nodes = []se.Node{{Delta: 1, NoiseVariance: 1}, {Delta: 1, NoiseVariance: 1, Channel: channel.ReLU()}}
	for i := range c.block.Measurements.Data {
		c.block.Measurements.Data[i] = 1
	}
	c.block.Measurements.Data[10], c.block.Measurements.Data[70] = -1, -1
	var impossible *job.MeasurementError
	if _, err := c.prepare(); !errors.As(err, &impossible) || impossible.Row != 70 {
		t.Errorf("a negative output of the second node's ReLU gives %v", err)
	}
}

func TestRecoverCountsTheMemoryOfFactoring(t *testing.T) {
	const side = 400
	c := newRecoverCase(sparsePrior, side, side, 1, 1e-3)
	c.options.Memory = 1.25 * 8 * side * side // the matrix fits, but not with half of its Gram matrix
	if _, err := c.prepare(); err != nil {
		t.Errorf("GAMP is refused: %v", err)
	}
	c.options.Auto, c.options.ChooseAlgorithm = true, true
	var tooLarge *job.RecoverMemoryError
	if _, err := c.prepare(); !errors.As(err, &tooLarge) {
		t.Errorf("a run that may choose VAMP gives %v", err)
	}
}
