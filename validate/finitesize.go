package validate

import (
	"context"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/moment"
	"example.com/dgamp/validate/internal/verdict"
)

// finiteSize predicts how trials of a finite N scatter about the limit.
//
// A finite trial acts much like the limit with δ off by a random share, of
// standard deviation ε ∼ 1/√N. So the recursion is run again at δ·exp(±ε). The
// change s in a log MSE is the spread to expect between trials, and averaging
// over that spread biases the mean by a share of order s². Both come from the
// prediction, so runs that go wrong cannot widen their own allowance for bias.
type finiteSize struct {
	length, trials float64
	predicted      [][]se.State
	sides          [2][][]se.State    // the recursion with less δ, and with more
	sideRates      [2][][]prior.Rates // their error rates, if those are wanted
	// scatter is the relative spread of a mean square, over a signal or a node's rows.
	scatter float64
	// wrongEntry is the squared error of one wrong entry of a discrete signal, or
	// 0. Rare wrong entries make up its MSE, and a sample may hold none.
	wrongEntry float64
}

func newFiniteSize(ctx context.Context, p *plan, trials int) (*finiteSize, error) {
	kurtosis, err := moment.Kurtosis(p.Model.Prior)
	if err != nil {
		return nil, err
	}
	f := &finiteSize{length: float64(p.N), trials: float64(trials), predicted: p.states}
	f.scatter = math.Sqrt(kurtosis/f.length + 2/float64(slices.Min(p.rows)))
	epsilon := deltaSpread(p, kurtosis)
	for side, sign := range [2]float64{-1, 1} {
		m := p.Model
		m.Nodes = slices.Clone(m.Nodes)
		for l := range m.Nodes {
			m.Nodes[l].Delta = min(m.Nodes[l].Delta*math.Exp(sign*epsilon), se.MaxDelta)
		}
		trajectory, err := se.Evolve(ctx, m, se.Uninformed, p.Iterations)
		if err != nil {
			return nil, err
		}
		f.sides[side] = trajectory.States
		if p.Errors {
			if f.sideRates[side], err = trajectory.Rates(p.detector); err != nil {
				return nil, err
			}
		}
	}
	if moment.Discrete(p.Model.Prior) {
		const acrossCircle = 4 // of PSK, which has no components
		if p.Model.Prior.Components() == nil {
			f.wrongEntry = acrossCircle
		}
		for _, c := range p.Model.Prior.Components() {
			mirrored := 2 * (c.Mean - p.Model.Prior.Mean())
			f.wrongEntry = max(f.wrongEntry, mirrored*mirrored)
		}
	}
	return f, nil
}

// deltaSpread returns ε. A third of the kurtosis is 1/ρ for a sparse signal,
// whose count of nonzero entries is what moves the threshold most.
func deltaSpread(p *plan, kurtosis float64) float64 {
	rows := 0
	for _, count := range p.rows {
		rows += count
	}
	variance := kurtosis/verdict.GaussianKurtosis/float64(p.N) + 1/float64(rows)
	if p.overlap > 0 {
		variance += 1 / (p.overlap * float64(p.N))
	}
	return min(math.Sqrt(variance), 1)
}

func stateMSE(s se.State) float64   { return s.MSE }
func stateNoise(s se.State) float64 { return s.Input.Noise }

// widestChange stands for any larger change of a logarithm, such as that to an
// MSE of 0. It spans all that float64 runs can resolve.
const widestChange = 50

// spread returns the standard deviation, between trials, of the log of a quantity.
func (f *finiteSize) spread(t, l int, of func(se.State) float64) float64 {
	return f.spreadAbout(of(f.predicted[t][l]), func(side int) float64 { return of(f.sides[side][min(t, len(f.sides[side])-1)][l]) })
}

// spreadAbout is spread, given the quantity's prediction and its value on each side.
func (f *finiteSize) spreadAbout(predicted float64, onSide func(side int) float64) float64 {
	var largest, curvature float64
	for side := range f.sides {
		change := math.Log(onSide(side) / predicted)
		if math.IsNaN(change) { // both are 0, or both infinite
			continue
		}
		change = min(max(change, -widestChange), widestChange)
		largest = max(largest, math.Abs(change))
		curvature += math.Expm1(change)
	}
	// Where the fall levels out, slow trials lag while fast ones gain nothing. The
	// second difference measures that, and equals the squared change elsewhere.
	variance := max(largest*largest, math.Log1p(math.Abs(curvature)))
	return math.Sqrt(variance + f.scatter*f.scatter)
}

// wrongEntryJitter returns the standard deviation that rare wrong entries give an MSE.
func (f *finiteSize) wrongEntryJitter(mse float64) float64 {
	one := f.wrongEntry / f.length
	return math.Sqrt(one * (mse + one/f.trials))
}
