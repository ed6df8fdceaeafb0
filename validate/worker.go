package validate

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/internal/verdict"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

const (
	// blowUp is the MSE, relative to the signal's power and the prediction, at
	// which a run has diverged.
	blowUp = 1e3
	// largestMSE is the most that is recorded, so that sums of squares stay finite.
	largestMSE = 1e100
)

// A worker makes trials one after another, in the same memory.
type worker struct {
	*plan
	signal   []float64
	matrices []sensing.Random
	channels []field.Channel
	z        [][]float64 // each node's A·x
	problem  gamp.Problem
	run      *gamp.Run
	// noise[l][t] and errors[l][t] are kept for the covariances.
	noise, errors [][][]float64

	rng    *rand.Rand // of the trial that is being made
	values []float64  // of that trial
	t      int        // the iteration that is being made
	now    []float64  // its measures
}

func (w *worker) allocate() error {
	m := &w.Model
	w.signal = make([]float64, w.numbers())
	w.problem = gamp.Problem{Prior: m.BelievedPrior(), Denoiser: m.Denoiser, Plan: m.Plan, Damping: w.Damping, DampOuter: w.DampOuter, Groups: m.Groups}
	if m.Convex() {
		w.problem.Denoiser = m.InnerDenoiser()
	}
	if w.overlap > 0 {
		w.problem.Start = make([]float64, w.numbers())
		w.problem.StartError = (1 - w.overlap) * m.BelievedPrior().Variance()
		w.problem.ScaleByPower = m.BayesOptimal()
	}
	for l := range w.rows {
		if err := w.addNode(l); err != nil {
			return err
		}
	}
	return nil
}

// start makes the run, once its matrices have been drawn.
func (w *worker) start() error {
	preparation := learn.Preparation{Algorithm: w.algorithm(), Unknown: learn.Unknowns{Prior: w.Learn, Noise: w.Learn}}
	problem, err := preparation.Apply(w.problem)
	if err != nil {
		return err
	}
	run, err := gamp.New(problem)
	if err != nil {
		return err
	}
	run.Watch = w.measureInputs
	w.run = run
	return nil
}

func (w *worker) addNode(l int) error {
	spec := w.matrix(l)
	matrix, err := w.newMatrix(l)
	if err != nil {
		return err
	}
	node := w.Model.Node(l)
	outer, err := field.NewChannel(node.Channel, w.Model.Prior)
	if err != nil {
		return err
	}
	w.channels = append(w.channels, outer)
	w.matrices = append(w.matrices, matrix)
	w.z = append(w.z, make([]float64, w.vectors()*spec.Rows))
	w.problem.Nodes = append(w.problem.Nodes, gamp.Node{
		Matrix: matrix, EntryVariance: spec.Variance, Measurements: make([]float64, w.vectors()*spec.Rows),
		Channel: outerDenoiser(&w.Model, node.Channel), NoiseVariance: node.BelievedNoise(),
	}.Repeat(w.Model.Prior))
	if w.Covariance {
		w.noise = append(w.noise, w.newHistory())
		w.errors = append(w.errors, w.newHistory())
	}
	return nil
}

// newHistory returns a vector for each iteration.
func (w *worker) newHistory() [][]float64 {
	history := make([][]float64, w.Iterations+1)
	for t := range history {
		history[t] = make([]float64, w.numbers())
	}
	return history
}

// generator returns the random numbers of a trial.
func (p *plan) generator(index int) *rand.Rand {
	var seed [32]byte
	for i, word := range []uint64{p.Seed, uint64(p.N), uint64(index)} {
		binary.LittleEndian.PutUint64(seed[i*wordBytes:], word)
	}
	return rand.New(rand.NewChaCha8(seed))
}

// draw makes the signal, the matrices and the measurements of a trial.
func (w *worker) draw(index int) {
	rng := w.generator(index)
	w.rng = rng
	p := w.Model.Prior
	field.Draw(w.signal, p, rng)
	blur := math.Sqrt(w.overlap * (1 - w.overlap) * p.Variance() / float64(w.parts))
	for i := range w.problem.Start {
		w.problem.Start[i] = w.overlap*(w.signal[i]-p.Mean()) + blur*rng.NormFloat64()
	}
	for l, matrix := range w.matrices {
		node := w.Model.Node(l)
		matrix.Redraw(rng)
		w.problem.Nodes[l].Matrix.Apply(w.z[l], w.signal)
		w.channels[l].Sample(w.problem.Nodes[l].Measurements, w.z[l], node.NoiseVariance, rng)
	}
}

func (w *worker) trial(ctx context.Context, index int) (Trial, error) {
	if w.TrueSize {
		return w.trialAtTrueSize(ctx, index)
	}
	if w.signal == nil {
		if err := w.allocate(); err != nil {
			return Trial{}, err
		}
	}
	w.draw(index)
	if w.minimizes() {
		return w.minimizerTrial(ctx, index)
	}
	if w.run == nil || w.Learn { // a run that learns takes its first guesses from the data
		if err := w.start(); err != nil {
			return Trial{}, err
		}
	}
	w.run.Restart()
	y := w.layout()
	trial := Trial{diverged: y.states, values: make([]float64, y.size())}
	for t := range y.states {
		if err := ctx.Err(); err != nil {
			return trial, err
		}
		w.begin(t, trial.values)
		if t < trial.diverged {
			err := w.iterate()
			if errors.Is(err, gamp.ErrDiverged) {
				trial.diverged = t
			} else if err != nil {
				return trial, fmt.Errorf("trial %d: %w", index+1, err)
			}
		}
		w.measureProducts(trial.values)
	}
	return trial, nil
}

// begin starts iteration t with the values of the one before, which a node that
// stands still keeps, as does a run that has diverged.
func (w *worker) begin(t int, values []float64) {
	y := w.layout()
	w.values, w.t = values, t
	w.now = values[y.state(t, 0):y.state(t+1, 0)]
	defer w.carryCounts()
	if t == 0 {
		for l := range w.noise {
			clear(w.noise[l][0])
		}
		for l := range y.nodes {
			w.countErrors(0, l, w.signal, 0, func(int) float64 { return 0 })
		}
		return
	}
	copy(w.now, values[y.state(t-1, 0):])
	w.carryGroupErrors()
	if y.scores {
		copy(values[y.score(t, 0):], values[y.score(t-1, 0):y.score(t, 0)])
	}
	for l := range w.noise {
		copy(w.noise[l][t], w.noise[l][t-1])
		copy(w.errors[l][t], w.errors[l][t-1])
	}
}

// followPhase aligns the signal's global phase with the first node's estimate, if only magnitudes
// of a circular signal are measured. The data do not fix that phase, so its drift is no error.
func (w *worker) followPhase() {
	if _, circular := w.Model.Prior.Reduce(prior.Magnitude); !circular || w.overlap == 0 {
		return
	}
	estimate, _ := w.run.Estimate(0)
	w.alignPhases(estimate)
}

// iterate measures the estimates, and makes the iteration.
func (w *worker) iterate() error {
	w.followPhase()
	w.countTraffic()
	diverged := false
	for l, state := range w.states[w.t] {
		estimate, _ := w.run.Estimate(l)
		mse := kernel.SquaredDistance(estimate, w.signal) / w.entries()
		if !(mse < blowUp*max(w.Model.Prior.Power(), state.MSE)) {
			diverged = true
		}
		if mse < largestMSE {
			w.now[l*measures+squaredError] = mse
			if err := w.score(l, estimate); err != nil {
				return err
			}
			w.measureGroups(l, estimate)
			if w.Covariance {
				floats.SubTo(w.errors[l][w.t], estimate, w.signal)
			}
		}
	}
	if diverged {
		return gamp.ErrDiverged
	}
	return w.run.Step()
}

// measureInputs is shown the inputs of node l's denoisers: z̃, and r = scale·sum.
func (w *worker) measureInputs(l int, z, sum []float64, scale float64) {
	own := w.now[l*measures:]
	gain := w.states[w.t][l].Input.Gain
	own[innerVariance], own[innerKurtosis] = verdict.Shape(scale, sum, gain, w.signal)
	own[outerVariance], own[outerKurtosis] = verdict.Shape(1, z, 1, w.z[l])
	own[innerVariance] *= float64(w.parts)
	own[outerVariance] *= float64(w.parts)
	if w.Model.BayesOptimal() {
		w.countErrors(w.t+1, l, sum, scale, func(c int) float64 { return 1 / w.run.GroupInputNoise(l, c) })
	} else { // the run is wrong about its input, and the most probable symbol needs the truth
		w.countErrors(w.t+1, l, sum, scale/gain, func(int) float64 { return w.states[w.t][l].Input.SNR() })
	}
	if w.Covariance {
		kernel.Combine(w.noise[l][w.t], scale, sum, -gain, w.signal)
	}
}

// measureProducts records the covariances of this iteration with each up to it.
func (w *worker) measureProducts(values []float64) {
	y := w.layout()
	for l := range w.noise {
		for tau := range w.t + 1 {
			pair := values[y.pair(tau, w.t, l):]
			pair[noiseProduct] = floats.Dot(w.noise[l][tau], w.noise[l][w.t]) / w.entries()
			pair[errorProduct] = floats.Dot(w.errors[l][tau], w.errors[l][w.t]) / w.entries()
		}
	}
}
