package validate

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/dgamp/fixedpoint"
	"example.com/dgamp/se"
	"example.com/dgamp/validate/internal/verdict"
)

// A judge sets the prediction and the allowances of each comparison.
type judge struct {
	*plan
	*finiteSize
	// mseTest is for the MSE, which has a verdict of its own, and test for the rest.
	mseTest, test verdict.Test
	// floor is the least MSE that the runs can resolve.
	floor   float64
	ceiling *ceiling
	// hidden[t][l] is what the scatter of the signal's norm adds to the MSE.
	hidden [][]float64
}

func newJudge(ctx context.Context, p *plan, trials int) (*judge, error) {
	size, err := newFiniteSize(ctx, p, trials)
	if err != nil {
		return nil, err
	}
	floor, err := p.floor()
	if err != nil {
		return nil, err
	}
	j := &judge{
		plan: p, finiteSize: size, floor: floor, ceiling: newCeiling(ctx, p, size),
		mseTest: verdict.NewTest(trials, p.distinctErrors()*p.Model.Width()),
		test:    verdict.NewTest(trials, measures*p.Model.Len()*p.Model.Width()*(p.Iterations+1)),
	}
	j.hidden, err = p.hiddenNorm(size.kurtosis)
	return j, err
}

// roundingNoise is the rounding error of a product with a matrix, as a share of its power.
const roundingNoise = 1e-30

// floor returns the least MSE that the runs can resolve. An algorithm that inverts
// its matrix amplifies rounding error as it would noise, by the small singular values.
func (p *plan) floor() (float64, error) {
	share := Resolution
	if p.minimizes() {
		share = minimizerResolution
	}
	for l := 0; p.Model.Traits().AnySpectrum && l < len(p.Model.Nodes); l++ {
		node := p.Model.Node(l)
		matrix := node.Spectrum.Shaped(node.Delta)
		response, err := matrix.Respond(roundingNoise)
		if err != nil {
			return 0, err
		}
		share = max(share, response.Held)
	}
	return share * p.Model.Prior.Power(), nil
}

// distinctErrors counts the MSEs that chance moves apart. The nodes' errors rise
// and fall together once each has heard from all the others, unless they mix.
func (p *plan) distinctErrors() int {
	states := p.Iterations + 1
	apart := states
	if p.Model.ReachesConsensus() && !p.Model.Traits().KeepsHistory {
		apart = min(p.Model.Arrival(), states)
	}
	return states + (p.Model.Len()-1)*apart
}

// allowRatio judges an MSE or a variance in dB. spread is the standard deviation
// of its logarithm between trials, and jitter one that does not shrink with it.
func allowRatio(test verdict.Test, c *Comparison, spread, jitter float64) {
	a := test.Allow(verdict.Quantity{Mean: c.Mean, StdErr: c.StdErr, Size: max(c.Predicted, c.Floor), Spread: spread, Jitter: jitter})
	c.Judged = true
	c.Sampling, c.Bias = a.Sampling, a.Bias
	c.SamplingDB, c.BiasDB = a.SamplingDB, a.BiasDB
	c.imprecision = a.Imprecision
}

// allowDifference judges a quantity that may be zero or negative, in the given unit.
func (j *judge) allowDifference(c *Comparison, unit, spread, jitter float64) {
	a := j.test.Allow(verdict.Quantity{Mean: c.Mean, StdErr: c.StdErr, Size: math.Abs(c.Predicted), Spread: spread, Jitter: jitter})
	c.Judged = true
	c.Sampling, c.Bias = a.Sampling, a.Bias
	c.unit = unit
}

// predict fills in a row's predictions.
func (j *judge) predict(row *Row, t, l int) {
	row.MSE.Predicted = j.states[t][l].MSE
	row.MSE.Floor = j.floor
	row.InnerVariance.Predicted = j.states[t][l].Input.Noise
	// A node that stands still keeps the z̃ of its last iteration.
	row.OuterVariance.Predicted = j.errorOfZ(l)(j.states[j.Model.LastMove(l, t)][l])
}

// errorOfZ returns the function that gives the true variance of z̃ − z at node l.
func (j *judge) errorOfZ(l int) func(se.State) float64 {
	if j.Model.Traits().OwnEstimateOfZ || j.Model.Traits().TakesGains {
		return func(s se.State) float64 { return s.Variance }
	}
	gain, _ := j.Model.Gains(j.Model.Node(l))
	return func(s se.State) float64 { return gain * s.MSE }
}

func (j *judge) judgeMSE(c *Comparison, t, l int) {
	j.judgeVariance(j.mseTest, c, stateAt(t, l, stateMSE), varianceUnit{gain: 1, mse: c.Predicted, hidden: j.hidden[t][l]})
}

// A varianceUnit ties a variance to the error of the estimate that causes it.
type varianceUnit struct {
	// gain turns an MSE into that variance.
	gain float64
	// mse is the estimate's, and hidden is the part that the scatter of the norm adds to it.
	mse, hidden float64
	// entries is the number that the MSE is a mean of, if that is not N.
	entries float64
}

// judgeVariance judges an MSE or a variance, which is the quantity q of the prediction.
func (j *judge) judgeVariance(test verdict.Test, c *Comparison, q quantity, unit varianceUnit) {
	entries := cmp.Or(unit.entries, j.length)
	allowRatio(test, c, j.spread(q), unit.gain*j.wrongEntryJitter(unit.mse, entries))
	if !c.isAbove() {
		return
	}
	slow := j.ceiling.of(test, q, unit.gain*j.floor)
	if j.endsOnly() { // the prediction is the fixed point, and not the course's last value
		slow = max(slow, c.Predicted)
	}
	wrongEntries := test.Sampling(j.wrongEntryJitter(slow/unit.gain, entries))
	c.widenTo(slow + unit.gain*(wrongEntries+test.SquareCeiling()*unit.hidden+j.floor))
}

// shapeResolved is the number of wrong entries from which the error of a discrete
// signal's z̃ has a shape to judge.
const shapeResolved = 10

// judgeInputs judges what Theorem 1 says of the inputs of both denoisers.
func (j *judge) judgeInputs(row *Row, t, l int) {
	state := j.states[t][l]
	if state.MSE <= j.floor && j.wrongEntry == 0 {
		return
	}
	gain, _ := j.Model.Gains(j.Model.Node(l))
	gain *= cmp.Or(j.Model.Groups.Seen(l, func(int) float64 { return 1 }), 1)
	last := j.Model.LastMove(l, t)
	used := j.states[last][l].MSE
	outer := stateAt(last, l, j.errorOfZ(l))
	row.OuterVariance.Floor = gain * j.floor
	j.judgeVariance(j.test, &row.OuterVariance, outer, varianceUnit{gain: gain, entries: j.smallest, mse: used, hidden: j.hidden[last][l]})
	if used*float64(j.N) > shapeResolved*j.wrongEntry && row.OuterVariance.Predicted > row.OuterVariance.Floor {
		j.judgeKurtosis(&row.OuterKurtosis, j.rows[l], j.spread(outer))
	}
	if state.Input.Noise <= j.floor || math.IsInf(state.Input.Noise, 1) {
		return
	}
	inner := stateAt(t, l, stateNoise)
	hidden := j.hidden[min(t+1, j.Iterations)][l]
	j.judgeVariance(j.test, &row.InnerVariance, inner, varianceUnit{gain: gain, mse: state.MSE, hidden: hidden / gain})
	if !j.Model.Linear() && state.MSE*j.length < j.wrongEntry && row.InnerVariance.isAbove() {
		// Near exact recovery a run keeps its v high, so that some measurements lie near an edge of the channel.
		row.InnerVariance.widenTo(math.Inf(1))
	}
	if j.Model.Width() > 1 { // the groups' noises differ, so together they are not Gaussian
		return
	}
	j.judgeKurtosis(&row.InnerKurtosis, j.N, j.spread(inner))
	// The error of the norm lies along the signal, and has the signal's kurtosis.
	alongSignal := min(j.test.SquareCeiling()*hidden/state.Input.Noise, 1)
	row.InnerKurtosis.Bias += verdict.GaussianKurtosis * j.kurtosis * alongSignal * alongSignal
}

// kurtosisPerScatter bounds the excess kurtosis that a finite sample's own
// unevenness leaves in an input, per unit of its squared scatter.
const kurtosisPerScatter = 30

// judgeKurtosis judges the excess kurtosis of a sample of the given size. A
// Gaussian whose log variance has a spread s has an excess of about 3·s².
func (j *judge) judgeKurtosis(c *Comparison, size int, spread float64) {
	jitter := max(verdict.KurtosisError(size), c.StdErr*math.Sqrt(j.trials))
	j.allowDifference(c, verdict.GaussianKurtosis, 0, jitter)
	c.Bias = verdict.GaussianKurtosis*spread*spread + kurtosisPerScatter*j.scatter*j.scatter
}

func (j *judge) judgePair(p *Pair, node se.Covariance) {
	hidden := j.test.SquareCeiling() * j.hidden[min(p.T+1, j.Iterations)][p.Node]
	// A product of weakly correlated vectors varies with their own sizes.
	judgeEntry := func(c *Comparison, matrix *mat.SymDense, of func(se.State) float64, jitter, hidden float64) {
		early, late := stateAt(p.Tau, p.Node, of), stateAt(p.T, p.Node, of)
		scale := math.Sqrt(matrix.At(p.Tau, p.Tau)) * math.Sqrt(matrix.At(p.T, p.T))
		spread := max(j.spread(early), j.spread(late))
		j.allowDifference(c, scale, spread, math.Hypot(scale*j.scatter, jitter))
		c.Bias += scale * j.scatter * spread
		if c.isAbove() { // no covariance exceeds the geometric mean of the two variances
			growth := func(q quantity) float64 { return j.ceiling.of(j.test, q, j.floor) / max(q(j.predicted), j.floor) }
			c.widenTo(c.Predicted + c.Sampling + scale*(math.Sqrt(growth(early)*growth(late))-1) + hidden)
		}
	}
	amplitude := func(t int) float64 { return j.states[t][p.Node].Amplitude }
	judgeEntry(&p.Sigma, node.Sigma, stateNoise, 0, hidden*amplitude(p.Tau)*amplitude(p.T))
	judgeEntry(&p.Error, node.Error, stateMSE, j.wrongEntryJitter(node.Error.At(p.T, p.T), j.length), hidden)
}

// judgeEnd holds the last iteration of runs that are damped, or that learn, against the fixed
// point, which is all that they share with the prediction. If the recursion has
// no limit, nothing is judged.
func (j *judge) judgeEnd(ctx context.Context, report *Report) error {
	rows := report.Rows
	landscape, err := fixedpoint.Find(ctx, j.Model)
	if err != nil && !errors.Is(err, fixedpoint.ErrUnsettled) {
		return err
	}
	limit, converges := landscape.Reached()
	if !converges {
		return nil
	}
	if j.TrueSize {
		return j.setBeside(limit, report)
	}
	for l := range rows[j.Iterations] {
		end := &rows[j.Iterations][l].MSE
		end.Predicted = limit.NodeMSE(l)
		diverged := rows[j.Iterations][l].Diverged > 0 // more iterations would not help
		end.Moving = !diverged && (j.tooShort(l, end.Predicted) || j.drifts(rows, l))
		j.judgeMSE(end, j.Iterations, l)
		for c := 0; report.Groups != nil && c < j.Model.Width(); c++ {
			group := &report.Groups[j.Iterations][l][c].MSE
			group.Predicted, group.Moving = limit.Group(l, c).MSE, end.Moving
			j.judgeGroupMSE(group, j.Iterations, l, c)
		}
	}
	return nil
}

const (
	// arrivalDB is how near its limit the prediction must have come.
	arrivalDB = 0.1
	// driftDB is how far the mean of runs that are at rest may still move.
	driftDB = 0.05
	// driftShare is the least part of a run over which that is measured.
	driftShare = 0.1
)

// tooShort reports whether the recursion itself, slowed by the damping, would
// not have reached its limit. That catches runs which crawl through a bottleneck.
func (j *judge) tooShort(l int, limit float64) bool {
	slowed := j.states[int(j.Damping*float64(j.Iterations))][l].MSE
	return math.Abs(se.Decibels(max(slowed, j.floor)/max(limit, j.floor))) > arrivalDB
}

// drifts reports whether the mean MSE of node l moved late in the runs: within
// the time that a damped step takes to act and to cross the network.
func (j *judge) drifts(rows [][]Row, l int) bool {
	rounds := int(math.Ceil(1/j.Damping)) + j.Model.Delay()
	window := max(rounds*j.Model.Period(), int(driftShare*float64(j.Iterations)))
	if window > j.Iterations {
		return true
	}
	before := rows[j.Iterations-window][l].MSE.Mean
	after := rows[j.Iterations][l].MSE.Mean
	return math.Abs(se.Decibels(after/before)) > driftDB
}
