package validate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/se/channel"
	"example.com/dgamp/se/network"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
	"example.com/dgamp/validate/internal/kernel"
	"example.com/dgamp/validate/learn"
	"example.com/dgamp/validate/sensing"
)

// trialAtTrueSize draws a system with one entry in each group, and recovers its signal as a
// user's data would be. Iteration 0 is the prior mean, and iteration 1 the end of that run.
func (w *worker) trialAtTrueSize(ctx context.Context, index int) (Trial, error) {
	w.rng = w.generator(index)
	request, err := w.drawSystem(w.rng)
	if err != nil {
		return Trial{}, err
	}
	recovery, err := learn.Estimate(ctx, request)
	if err != nil && !errors.Is(err, gamp.ErrDiverged) {
		return Trial{}, fmt.Errorf("trial %d: %w", index+1, err)
	}
	y := w.layout()
	trial := Trial{diverged: y.states, values: make([]float64, y.size())}
	w.begin(0, trial.values)
	start := make([]float64, w.numbers())
	floats.AddConst(w.Model.Prior.Mean(), start)
	w.measureEverywhere(start)
	w.begin(1, trial.values)
	if recovery == nil {
		trial.diverged = 1
		return trial, nil
	}
	w.measureEverywhere(recovery.Estimate)
	for l := range y.nodes {
		w.countErrors(1, l, recovery.Input, 1, func(c int) float64 { return recovery.SNR(c * w.vectors()) })
	}
	return trial, nil
}

// measureEverywhere records an estimate as that of every node.
func (w *worker) measureEverywhere(estimate []float64) {
	for l := range w.Model.Len() {
		w.now[l*measures+squaredError] = kernel.SquaredDistance(estimate, w.signal) / w.entries()
		w.measureGroups(l, estimate)
	}
}

// drawSystem draws the worker's signal, and returns its measurements.
func (w *worker) drawSystem(rng *rand.Rand) (learn.Request, error) {
	m := &w.Model
	w.signal = make([]float64, w.numbers())
	field.Draw(w.signal, m.Prior, rng)
	request := learn.Request{Plan: m.Plan, Prior: m.Prior, DampOuter: w.DampOuter}
	if w.Damping < 1 {
		request.Damping = w.Damping
	}
	for l := range m.Len() {
		data, err := w.drawData(l, rng)
		if err != nil {
			return request, err
		}
		request.Nodes = append(request.Nodes, data)
	}
	if kinds, _ := m.Kinds(); !m.Protocol.Communicates() && !slices.ContainsFunc(kinds, func(k se.Kind) bool { return !sameOutput(k.Node, kinds[0].Node) }) {
		request.Nodes, request.Plan = []learn.Data{stack(request.Nodes)}, network.Plan{Protocol: m.Protocol}
	}
	return request, nil
}

func sameOutput(a, b se.Node) bool {
	return a.NoiseVariance == b.NoiseVariance && channel.Equal(a.Channel, b.Channel)
}

// stack gives one node the rows of all, as a central processor has them.
func stack(nodes []learn.Data) learn.Data {
	all := nodes[0]
	for _, d := range nodes[1:] {
		all.Rows += d.Rows
		all.Matrix = append(all.Matrix, d.Matrix...)
		all.Measurements = append(all.Measurements, d.Measurements...)
	}
	return all
}

// drawData draws node l's matrix and measurements.
func (w *worker) drawData(l int, rng *rand.Rand) (learn.Data, error) {
	node, spec := w.Model.Node(l), w.matrix(l)
	d := learn.Data{Rows: w.rows[l], Cols: w.N, Precision: sensing.Double, Channel: node.Channel, NoiseVariance: node.NoiseVariance}
	z, length := make([]float64, w.vectors()*spec.Rows), w.rowLength()
	for row := range d.Rows {
		products := z[row*length : (row+1)*length]
		for column := range d.Cols {
			deviation := math.Sqrt(spec.Variance * w.Model.Groups.At(l, column))
			for range w.parts {
				d.Matrix = append(d.Matrix, deviation*rng.NormFloat64())
			}
			entry := field.At(d.Matrix, len(d.Matrix)-w.parts, w.parts)
			for i := 0; i < length; i += w.parts {
				field.Set(products, i, w.parts, field.At(products, i, w.parts)+entry*field.At(w.signal, column*length+i, w.parts))
			}
		}
	}
	outer, err := field.NewChannel(node.Channel, w.Model.Prior)
	if err != nil {
		return d, err
	}
	d.Measurements = make([]float64, len(z))
	outer.Sample(d.Measurements, z, node.NoiseVariance, rng)
	return d, nil
}

// setBeside gives the last rows of runs at the true size the values of the fixed point. The
// theory is for large groups, so no allowance bounds their gap.
func (j *judge) setBeside(limit fixedpoint.Point, report *Report) error {
	predict := func(row *Row, mse float64, rates func() (prior.Rates, error)) error {
		row.MSE.Predicted, row.MSE.Judged, row.MSE.SamplingDB = mse, true, math.Inf(1)
		if !j.Errors {
			return nil
		}
		predicted, err := rates()
		row.Rates[0].Predicted, row.Rates[1].Predicted = predicted[0], predicted[1]
		return err
	}
	for l := range report.Rows[1] {
		err := predict(&report.Rows[1][l], limit.NodeMSE(l), func() (prior.Rates, error) { return limit.Rates(j.detector, j.Model.Groups, l) })
		for c := 0; err == nil && report.Groups != nil && c < j.Model.Width(); c++ {
			group := limit.Group(l, c)
			err = predict(&report.Groups[1][l][c], group.MSE, func() (prior.Rates, error) { return j.detector.Rates(group.SNR) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}
