package validate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/quadrature"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// falseAlarm is the chance that sampling error alone fails an experiment.
const falseAlarm = 1e-3

// widest caps each allowance at 3 dB, in the logarithm. Runs that need more show
// nothing about the prediction, so they must not be said to agree with it.
const widest = math.Ln2

// A judge sets the allowances of each comparison.
//
// A finite trial acts much like the limit with δ off by a random share, of
// standard deviation ε ∼ 1/√N. So the recursion is run again at δ·(1 ± ε). The
// change s in a log MSE is the spread to expect between trials, and averaging
// over that spread biases the mean by a share of order s². Both come from the
// prediction, so runs that go wrong cannot widen their own allowance for bias.
type judge struct {
	*plan
	trials   float64
	scatter  float64 // the relative spread of a mean square, over a signal or a node's rows
	quantile float64
	sides    [2][][]se.State
	fixed    fixedpoint.Landscape // for damped runs
	// slip is the squared error of one wrong entry of a discrete signal. Rare
	// slips make up its MSE, and a sample may hold none.
	slip float64
}

func newJudge(ctx context.Context, p *plan, trials int) (*judge, error) {
	m := p.Model
	fourth, err := m.Prior.Expect(1e-12*m.Prior.Variance(), func(r float64, _ prior.Posterior, _ float64, out []float64) error {
		out[0] = math.Pow(r*r/m.Prior.Power(), 2)
		return nil
	}, 1, nil, quadrature.Tolerance{Rel: 1e-3})
	if err != nil {
		return nil, err
	}
	// A third of the kurtosis is 1/ρ for a sparse signal, whose count of nonzero
	// entries is what moves the threshold most.
	kurtosis, n, rows := fourth.Value[0], float64(p.N), 0.0
	for _, count := range p.rows {
		rows += float64(count)
	}
	variance := kurtosis/3/n + 1/rows
	if p.overlap > 0 {
		variance += 1 / (p.overlap * n)
	}
	epsilon := min(math.Sqrt(variance), 1)
	j := &judge{plan: p, trials: float64(trials), scatter: math.Sqrt(kurtosis/n + 2/float64(slices.Min(p.rows)))}
	comparisons := 5 * float64(p.Model.Len()*(p.Iterations+1))
	j.quantile = distuv.UnitNormal.Quantile(1 - falseAlarm/2/comparisons)
	for side, sign := range [2]float64{-1, 1} {
		m.Nodes = slices.Clone(p.Model.Nodes)
		for l := range m.Nodes {
			m.Nodes[l].Delta = min(m.Nodes[l].Delta*math.Exp(sign*epsilon), se.MaxDelta)
		}
		trajectory, err := se.Evolve(ctx, m, se.Uninformed, p.Iterations)
		if err != nil {
			return nil, err
		}
		j.sides[side] = trajectory.States
	}
	if components := m.Prior.Components(); components != nil && components[0].Variance == 0 {
		for _, c := range components {
			j.slip = max(j.slip, 4*(c.Mean-m.Prior.Mean())*(c.Mean-m.Prior.Mean()))
		}
	}
	if p.Damping < 1 {
		if j.fixed, err = fixedpoint.Find(ctx, p.Model); errors.Is(err, fixedpoint.ErrUnsettled) {
			err = nil // then nothing is judged
		}
	}
	return j, err
}

// spread returns the standard deviation, between trials, of the log of a quantity.
func (j *judge) spread(t, l int, of func(se.State) float64) float64 {
	most, bend := 0.0, 0.0
	for _, side := range j.sides {
		if change := math.Log(of(side[min(t, len(side)-1)][l]) / of(j.states[t][l])); !math.IsNaN(change) {
			change = min(max(change, -50), 50)
			most, bend = max(most, math.Abs(change)), bend+math.Expm1(change)
		}
	}
	// Where the fall levels out, slow trials lag while fast ones gain nothing. The
	// second difference measures that, and equals the squared change elsewhere.
	return math.Sqrt(max(most*most, math.Log1p(math.Abs(bend))) + j.scatter*j.scatter)
}

// allow judges a quantity of the given size whose log has the given spread, with
// an absolute floor on its standard deviation.
func (j *judge) allow(c *Comparison, size, spread, floor float64) {
	// The error is taken in the logarithm, and counts only up to three times what
	// is expected. Otherwise a few trials that are stuck far above the rest would
	// excuse, by their scatter, the gap that they make.
	relative := 0.0
	if j.trials < 30 { // too few to show their own spread reliably
		relative = spread / math.Sqrt(j.trials)
	}
	if c.Mean != 0 {
		relative = max(relative, min(c.StdErr/math.Abs(c.Mean), 3*spread/math.Sqrt(j.trials)))
	}
	side := math.Copysign(1, math.Abs(c.Mean)-size)
	c.Judged, c.Sampling = true, size*math.Abs(math.Expm1(side*min(j.quantile*relative, widest)))+j.quantile*floor/math.Sqrt(j.trials)
	c.Bias = size * math.Abs(math.Expm1(side*min(spread*spread, widest)))
}

func stateMSE(s se.State) float64   { return s.MSE }
func stateNoise(s se.State) float64 { return s.Input.Noise }

// resolved reports whether float64 runs can show so small an error.
func (j *judge) resolved(mse float64) bool { return mse > 1e-22*j.Model.Prior.Power() || j.slip > 0 }

// slips returns the standard deviation that rare wrong entries give an MSE.
func (j *judge) slips(mse float64) float64 {
	one := j.slip / float64(j.N)
	return math.Sqrt(one * (mse + one/j.trials))
}

func (j *judge) state(row *Row, t, l int) {
	state, node := j.states[t][l], j.Model.Node(l)
	gain, _ := j.Model.Gains(node)
	// A node that stands still keeps the z̃ of its last iteration.
	last := j.Model.LastMove(l, t)
	used := j.states[last][l].MSE
	row.MSE.Predicted, row.InnerVariance.Predicted, row.OuterVariance.Predicted = state.MSE, state.Input.Noise, gain*used
	if j.Damping < 1 {
		if reached, ok := j.fixed.Reached(); ok && t == j.Iterations {
			if row.MSE.Predicted = reached.NodeMSE(l); j.resolved(row.MSE.Predicted) {
				j.allow(&row.MSE, row.MSE.Predicted, j.spread(t, l, stateMSE), j.slips(row.MSE.Predicted))
			}
		}
		return
	}
	if !j.resolved(state.MSE) {
		return
	}
	j.allow(&row.MSE, state.MSE, j.spread(t, l, stateMSE), j.slips(state.MSE))
	j.allow(&row.OuterVariance, gain*used, j.spread(last, l, stateMSE), gain*j.slips(used))
	if noise := state.Input.Noise; noise < math.Inf(1) && noise > 1e-22*j.Model.Prior.Power() {
		j.allow(&row.InnerVariance, noise, j.spread(t, l, stateNoise), gain*j.slips(state.MSE))
		j.shape(&row.InnerKurtosis, j.N, j.spread(t, l, stateNoise))
	}
	if used*float64(j.N) > 10*j.slip {
		j.shape(&row.OuterKurtosis, j.rows[l], j.spread(last, l, stateMSE))
	}
}

// shape judges the excess kurtosis of a sample of the given size.
func (j *judge) shape(c *Comparison, size int, spread float64) {
	j.allow(c, 0, 0, max(math.Sqrt(24/float64(size)), c.StdErr*math.Sqrt(j.trials)))
	c.Bias = 3*spread*spread + 30*j.scatter*j.scatter
}

func (j *judge) pair(p *Pair, node se.Covariance) {
	p.Sigma.Predicted, p.Error.Predicted = node.Sigma.At(p.Tau, p.T), node.Error.At(p.Tau, p.T)
	if j.Damping < 1 {
		return
	}
	// A product of weakly correlated vectors varies with their own sizes.
	entry := func(c *Comparison, first, second float64, of func(se.State) float64, floor float64) {
		scale := math.Sqrt(first) * math.Sqrt(second)
		spread := max(j.spread(p.Tau, p.Node, of), j.spread(p.T, p.Node, of))
		j.allow(c, math.Abs(c.Predicted), spread, math.Hypot(scale*j.scatter, floor))
		c.Bias += scale * j.scatter * spread
	}
	entry(&p.Sigma, node.Sigma.At(p.Tau, p.Tau), node.Sigma.At(p.T, p.T), stateNoise, 0)
	entry(&p.Error, node.Error.At(p.Tau, p.Tau), node.Error.At(p.T, p.T), stateMSE, j.slips(node.Error.At(p.T, p.T)))
}
