package validate

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/sensing"
)

// A Trial is what was measured in one run. It can be stored, and added to a
// [Summary] of the same experiment later or elsewhere.
type Trial struct {
	// diverged is the first iteration that the run did not complete, or one
	// past the last. From there on the values repeat the last ones measured.
	diverged int
	values   []float64
}

// MarshalBinary encodes the trial as little-endian 64-bit words.
func (t Trial) MarshalBinary() ([]byte, error) {
	return binary.Append(binary.LittleEndian.AppendUint64(nil, uint64(t.diverged)), binary.LittleEndian, t.values)
}

// UnmarshalBinary decodes what MarshalBinary wrote.
func (t *Trial) UnmarshalBinary(data []byte) error {
	if len(data) < 8 || len(data)%8 != 0 {
		return fmt.Errorf("%d bytes are not a trial", len(data))
	}
	t.diverged, t.values = int(binary.LittleEndian.Uint64(data)), make([]float64, len(data)/8-1)
	_, err := binary.Decode(data[8:], binary.LittleEndian, t.values)
	return err
}

// What is measured at each node and iteration.
const (
	squaredError  = iota
	innerVariance // of r − Gain·x
	innerKurtosis
	outerVariance // of z̃ − z
	outerKurtosis
	measures
)

// A layout places the values of a trial: the measures, then for each τ ≤ t, if
// they are wanted, the noise's and the error's covariance.
type layout struct {
	nodes, states int
	covariance    bool
}

func (p *plan) layout() layout { return layout{p.Model.Len(), p.Iterations + 1, p.Covariance} }

func (y layout) state(t, l int) int { return (t*y.nodes + l) * measures }

func (y layout) pair(tau, t, l int) int {
	return y.state(y.states, 0) + 2*((t*(t+1)/2+tau)*y.nodes+l)
}

func (y layout) size() int {
	if y.covariance {
		return y.pair(0, y.states, 0)
	}
	return y.state(y.states, 0)
}

// blowUp is the MSE, relative to the signal's power and the prediction, at which
// a run has diverged.
const blowUp = 1e3

// A bench is one worker's memory, which its trials reuse.
type bench struct {
	*plan
	signal   []float64
	matrices []sensing.Random
	z        [][]float64
	problem  gamp.Problem
	run      *gamp.Run
	// noise[l][t] and errors[l][t] are kept for the covariances.
	noise, errors [][][]float64
}

func (b *bench) build() (err error) {
	m := &b.Model
	b.signal = make([]float64, b.N)
	b.problem = gamp.Problem{Prior: m.BelievedPrior(), Denoiser: m.Denoiser, Plan: m.Plan, Damping: b.Damping}
	if b.overlap > 0 {
		b.problem.Start, b.problem.StartError = make([]float64, b.N), (1-b.overlap)*m.BelievedPrior().Variance()
		b.problem.ScaleByPower = m.BayesOptimal()
	}
	history := func() (vectors [][]float64) {
		for t := 0; b.Covariance && t <= b.Iterations; t++ {
			vectors = append(vectors, make([]float64, b.N))
		}
		return vectors
	}
	for l, rows := range b.rows {
		spec, node := b.matrix(l), m.Node(l)
		matrix, err := sensing.New(spec)
		if err != nil {
			return err
		}
		b.matrices, b.z = append(b.matrices, matrix), append(b.z, make([]float64, rows))
		b.noise, b.errors = append(b.noise, history()), append(b.errors, history())
		b.problem.Nodes = append(b.problem.Nodes, gamp.Node{
			Matrix: matrix, EntryVariance: spec.Variance, Measurements: make([]float64, rows),
			Channel: node.Channel, NoiseVariance: node.BelievedNoise(),
		})
	}
	b.run, err = gamp.New(b.problem)
	return err
}

// draw makes the signal, the matrices and the measurements of a trial.
func (b *bench) draw(index int) {
	var seed [32]byte
	binary.LittleEndian.PutUint64(seed[0:], b.Seed)
	binary.LittleEndian.PutUint64(seed[8:], uint64(b.N))
	binary.LittleEndian.PutUint64(seed[16:], uint64(index))
	rng, p := rand.New(rand.NewChaCha8(seed)), b.Model.Prior
	for i := range b.signal {
		b.signal[i] = p.Sample(rng)
	}
	blur := math.Sqrt(b.overlap * (1 - b.overlap) * p.Variance())
	for i := range b.problem.Start {
		b.problem.Start[i] = b.overlap*(b.signal[i]-p.Mean()) + blur*rng.NormFloat64()
	}
	for l, matrix := range b.matrices {
		node := b.Model.Node(l)
		matrix.Redraw(rng)
		matrix.Apply(b.z[l], b.signal)
		for i, z := range b.z[l] {
			b.problem.Nodes[l].Measurements[i] = node.Channel.Sample(z, node.NoiseVariance, rng)
		}
	}
	b.run.Restart()
}

func (b *bench) trial(ctx context.Context, index int) (Trial, error) {
	if b.run == nil {
		if err := b.build(); err != nil {
			return Trial{}, err
		}
	}
	b.draw(index)
	y := b.layout()
	trial := Trial{diverged: y.states, values: make([]float64, y.size())}
	for t := range y.states {
		if err := ctx.Err(); err != nil {
			return trial, err
		}
		now := trial.values[y.state(t, 0):y.state(t+1, 0)]
		if t > 0 { // a node that stands still, or a run that has diverged, keeps its values
			copy(now, trial.values[y.state(t-1, 0):])
			for l := 0; b.Covariance && l < y.nodes; l++ {
				copy(b.noise[l][t], b.noise[l][t-1])
				copy(b.errors[l][t], b.errors[l][t-1])
			}
		} else if b.Covariance {
			for l := range y.nodes {
				clear(b.noise[l][0])
			}
		}
		if t < trial.diverged {
			if err := b.iterate(t, now); errors.Is(err, gamp.ErrDiverged) {
				trial.diverged = t
			} else if err != nil {
				return trial, fmt.Errorf("trial %d: %w", index+1, err)
			}
		}
		for l := 0; b.Covariance && l < y.nodes; l++ {
			for tau := range t + 1 {
				pair := trial.values[y.pair(tau, t, l):]
				pair[0], pair[1] = floats.Dot(b.noise[l][tau], b.noise[l][t])/float64(b.N), floats.Dot(b.errors[l][tau], b.errors[l][t])/float64(b.N)
			}
		}
	}
	return trial, nil
}

// iterate measures the estimates at t, and makes that iteration.
func (b *bench) iterate(t int, now []float64) (err error) {
	for l, state := range b.states[t] {
		estimate, _ := b.run.Estimate(l)
		mse := kernel.SquaredDistance(estimate, b.signal) / float64(b.N)
		if !(mse < blowUp*max(b.Model.Prior.Power(), state.MSE)) {
			err = gamp.ErrDiverged
		}
		if mse < 1e100 {
			now[l*measures+squaredError] = mse
			if b.Covariance {
				floats.SubTo(b.errors[l][t], estimate, b.signal)
			}
		}
	}
	if err != nil {
		return err
	}
	b.run.Watch = func(l int, z, sum []float64, scale float64) {
		own, gain := now[l*measures:], b.states[t][l].Input.Gain
		own[innerVariance], own[innerKurtosis] = shape(scale, sum, gain, b.signal)
		own[outerVariance], own[outerKurtosis] = shape(1, z, 1, b.z[l])
		if b.Covariance {
			kernel.Combine(b.noise[l][t], scale, sum, -gain, b.signal)
		}
	}
	return b.run.Step()
}

// shape returns the mean square of a·x − b·y, and its excess kurtosis about 0,
// corrected so that a Gaussian sample's is 0 on average.
func shape(a float64, x []float64, b float64, y []float64) (variance, kurtosis float64) {
	var second, fourth, second2, fourth2 float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		d, e := a*x[i-1]-b*y[i-1], a*x[i]-b*y[i]
		d, e = d*d, e*e
		second, fourth, second2, fourth2 = second+d, fourth+d*d, second2+e, fourth2+e*e
	}
	second, fourth = second+second2, fourth+fourth2
	if last := len(x) - 1; last%2 == 0 {
		d := a*x[last] - b*y[last]
		second, fourth = second+d*d, fourth+d*d*d*d
	}
	n := float64(len(x))
	if fourth == 0 {
		return second / n, 0
	}
	return second / n, (n+2)*fourth/second/second - 3
}
