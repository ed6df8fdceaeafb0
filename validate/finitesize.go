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
	// smallest is the number of entries in the smallest group, which scatters most.
	smallest  float64
	epsilon   float64
	predicted course
	sides     [2]course // the recursion with less δ, and with more
	// scatter is the relative spread of a mean square, over a signal or a node's rows.
	scatter float64
	// kurtosis is the signal's E[|X|⁴]/E[|X|²]².
	kurtosis float64
	// wrongEntry is the squared error of one wrong entry of a discrete signal, or
	// 0. Rare wrong entries make up its MSE, and a sample may hold none.
	wrongEntry float64
}

// A course is a recursion's states, with their error rates if those are wanted.
type course struct {
	trajectory *se.Trajectory
	states     [][]se.State
	rates      [][]prior.Rates
	// loudness is the factor by which the mean squares of an unlucky trial exceed the states', or 0.
	loudness float64
}

// A quantity reads one number from a course.
type quantity func(course) float64

// stateAt returns the quantity that is a function of node l's state at iteration t.
// A course that diverged before t gives its last state.
func stateAt(t, l int, of func(se.State) float64) quantity {
	return func(c course) float64 { return of(c.states[min(t, len(c.states)-1)][l]) }
}

// rateAt is stateAt for the i-th error rate.
func rateAt(t, l, i int) quantity {
	return func(c course) float64 { return c.rates[min(t, len(c.rates)-1)][l][i] }
}

// courseWithDelta runs the recursion with every δ multiplied by a factor.
func (p *plan) courseWithDelta(ctx context.Context, factor float64) (c course, err error) {
	m := p.Model
	m.Nodes = slices.Clone(m.Nodes)
	for l := range m.Nodes {
		m.Nodes[l].Delta = min(m.Nodes[l].Delta*factor, se.MaxDelta)
	}
	c.trajectory, c.rates, err = p.predictCourse(ctx, m)
	if err == nil {
		c.states = c.trajectory.States
	}
	return c, err
}

func newFiniteSize(ctx context.Context, p *plan, trials int) (*finiteSize, error) {
	kurtosis, err := moment.Kurtosis(p.Model.Prior)
	if err != nil {
		return nil, err
	}
	f := &finiteSize{
		length: float64(p.N), trials: float64(trials), smallest: p.smallestGroup(), kurtosis: kurtosis, epsilon: deltaSpread(p, kurtosis),
		predicted: course{trajectory: p.trajectory, states: p.states, rates: p.rates},
	}
	f.scatter = math.Sqrt(kurtosis/f.smallest + 2/float64(slices.Min(p.rows)))
	for side, sign := range [2]float64{-1, 1} {
		f.sides[side], err = p.courseWithDelta(ctx, math.Exp(sign*f.epsilon))
		if err != nil {
			return nil, err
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
	variance *= float64(p.N) / p.smallestGroup()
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
func (f *finiteSize) spread(of quantity) float64 {
	var largest, curvature float64
	for _, side := range f.sides {
		change := math.Log(of(side) / of(f.predicted))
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

// wrongEntryJitter returns the standard deviation that rare wrong entries give the MSE of so many entries.
func (f *finiteSize) wrongEntryJitter(mse, entries float64) float64 {
	if f.wrongEntry == 0 { // the MSE may be an infinite ceiling
		return 0
	}
	one := f.wrongEntry / entries
	return math.Sqrt(one * (mse + one/f.trials))
}
