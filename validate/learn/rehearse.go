package learn

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/dgamp/validate/gamp"
	"example.com/dgamp/validate/internal/field"
)

// A Rehearsal is the algorithm's work on signals that are known. They are drawn from the
// problem's prior, and measured by its own matrices. It shows whether the algorithm's
// own estimate of its MSE can be believed on those matrices.
type Rehearsal struct {
	// Actual is the MSE, and Claimed is the algorithm's own estimate of it. Both are means
	// over the runs that did not diverge. Actual is +Inf if all of them did.
	Actual, Claimed float64
	// Honest is set unless a third or more of the runs are Misses.
	Honest bool
	// Runs is the number of signals. A small problem has several, since one says little.
	Runs int
	// Misses counts the runs that diverged, or whose MSE was over twice their own
	// estimate of it by more than chance or rounding explains.
	Misses int
	// Unconverged counts the runs that diverged or did not converge.
	Unconverged int
	// LeastClaimed and MostClaimed are the range of the runs' own estimates.
	LeastClaimed, MostClaimed float64
}

const (
	// rehearsedEntries is about how many entries a rehearsal recovers in all, in at most mostRehearsals runs.
	rehearsedEntries, mostRehearsals = 1200, 12
	// fewestWithMiss is the least number of runs once one of them has missed.
	fewestWithMiss = 4
)

// Rehearse makes a rehearsal, with the problem's beliefs taken as true. Each run has at most limit iterations.
func Rehearse(ctx context.Context, p gamp.Problem, limit int) (Rehearsal, error) {
	if err := p.Check(); err != nil {
		return Rehearsal{}, err
	}
	return rehearse(ctx, p, nil, limit, runsFor(p, rehearsedEntries, mostRehearsals))
}

// runsFor returns how many of the problem's signals have so many entries in all, from 1 to most.
func runsFor(p gamp.Problem, entries, most int) int {
	_, n := p.Nodes[0].Matrix.Dims()
	return min(max(entries*field.Parts(p.Prior)/n, 1), most)
}

// rehearse is [Rehearse] with so many runs. If there are divisors, errors are those of each entry over its divisor.
func rehearse(ctx context.Context, p gamp.Problem, divisors []float64, limit, runs int) (Rehearsal, error) {
	return rehearseFrom(ctx, p, divisors, limit, runs, 0)
}

// rehearseFrom is rehearse on the signals from the one with the given index on.
func rehearseFrom(ctx context.Context, p gamp.Problem, divisors []float64, limit, runs, first int) (Rehearsal, error) {
	r := Rehearsal{Actual: math.Inf(1)}
	var actual, claimed []float64
	for ; r.Runs < runs || r.Misses > 0 && r.Runs < fewestWithMiss; r.Runs++ {
		run, err := runSimulated(ctx, p, first+r.Runs, limit)
		if err != nil {
			return Rehearsal{}, err
		}
		if run.recovery == nil || !run.recovery.Converged {
			r.Unconverged++
		}
		if run.recovery == nil {
			r.Misses++
			continue
		}
		squares, variances := run.squaredErrors(), run.recovery.Variance
		for j, divisor := range divisors {
			squares[j] /= divisor * divisor
			variances[j] /= divisor * divisor
		}
		own := stat.Mean(variances, nil)
		actual, claimed = append(actual, stat.Mean(squares, nil)), append(claimed, own)
		if understates(own+roundingError(p, divisors), squares) {
			r.Misses++
		}
	}
	if actual != nil {
		r.Actual, r.Claimed = stat.Mean(actual, nil), stat.Mean(claimed, nil)
		r.LeastClaimed, r.MostClaimed = floats.Min(claimed), floats.Max(claimed)
	}
	r.Honest = 3*r.Misses < r.Runs
	return r, nil
}

// roundingError returns the MSE that a run without noise may be left with. Weak columns magnify it.
func roundingError(p gamp.Problem, divisors []float64) float64 {
	weakest := 1.0
	for _, scale := range slices.Concat(p.Scales, divisors) {
		weakest = min(weakest, scale)
	}
	return leastNoise * p.Prior.Power() / (weakest * weakest)
}

// understates reports whether an estimate of the MSE is too small for the entries' squared errors.
func understates(own float64, squares []float64) bool {
	// A few large errors, such as wrong symbols, have a spread that would excuse any gap. But by
	// Markov's inequality an honest estimate is exceeded by this factor at most once in so many runs.
	const beyondChance = 30
	actual, spread := stat.PopMeanStdDev(squares, nil)
	chance := 2 * spread / math.Sqrt(float64(len(squares)))
	return actual > min(max(harmlessFactor*own, own+chance), beyondChance*own)
}

// A simulatedRun is the algorithm's work on one signal that is known.
type simulatedRun struct {
	problem gamp.Problem
	signal  []float64
	// recovery is nil if the run diverged.
	recovery *gamp.Recovery
}

// runSimulated recovers the signal with the given index, which is the same at every call.
func runSimulated(ctx context.Context, p gamp.Problem, index, limit int) (run simulatedRun, err error) {
	run.signal, err = simulate(&p, index)
	if err != nil {
		return run, err
	}
	if p.Start != nil {
		if p, err = SpectralStart(p); err != nil {
			return run, err
		}
	}
	run.problem = p
	run.recovery, err = gamp.Recover(ctx, p, limit)
	if errors.Is(err, gamp.ErrDiverged) {
		return run, nil
	}
	return run, err
}

// squaredErrors returns each entry's. For magnitudes that is after aligning the global sign or phase.
func (r simulatedRun) squaredErrors() []float64 {
	parts, estimate := field.Parts(r.problem.Prior), r.recovery.Estimate
	if r.problem.Start != nil {
		field.LayoutOf(r.problem.Prior).Align(r.signal, estimate)
	}
	squares := make([]float64, len(r.recovery.Variance))
	for j := range squares {
		squares[j] = squared(field.At(estimate, j*parts, parts) - field.At(r.signal, j*parts, parts))
	}
	return squares
}

// simulate gives the problem the measurements of the signal with the given index, and returns that signal.
func simulate(p *gamp.Problem, index int) (signal []float64, err error) {
	rng := rand.New(rand.NewPCG(1, uint64(index)+1))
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

// rehearsalLimit returns the iterations that a simulated run gets, if the real one took so many.
func rehearsalLimit(iterations, limit int) int {
	const fewest = 50
	return min(max(2*iterations, fewest), limit)
}
