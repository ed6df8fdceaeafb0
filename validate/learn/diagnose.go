package learn

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/dgamp/se"
	"example.com/dgamp/validate/gamp"
)

// A Cause is what is wrong with a problem's description.
type Cause int

const (
	// NoCause means that nothing in the data contradicts the description.
	NoCause Cause = iota
	// WrongScale means that the measurements' power is not what the prior implies.
	WrongScale
	// WrongNoise means that the data fit with another noise variance.
	WrongNoise
	// WrongModel means that the residuals contradict the description in some other way.
	WrongModel
	// UnscaledSymbols means that the measurements' power is that of a constellation
	// with the levels ±1, ±3, …, where the prior has unit power.
	UnscaledSymbols
	// UnfittedOffset means that the measurements have a constant added to them.
	UnfittedOffset
	// WrongPrior means that the residuals still hold a part of the signal, which the prior does not allow.
	WrongPrior
)

// A Diagnosis says whether data bear out what the algorithm was told about them.
type Diagnosis struct {
	Cause Cause
	Power PowerCheck
	// Residual is the power of the residuals over what the model allows, at the node
	// or in the direction where that is farthest from 1. It is 0 if chance explains it.
	Residual float64
	// Noise is set under WrongNoise: each node's variance, as [Noise] finds it.
	Noise []float64
	// SymbolPower is set under UnscaledSymbols: the power of those levels.
	SymbolPower float64
	// Offset is set under UnfittedOffset: the mean of the residuals.
	Offset complex128
	// Twins is set, whatever the cause, if two non-zero entries have columns that are all but parallel.
	Twins []int
}

// suspectResidual is a ratio of residuals, or its reciprocal, from which the
// noise is looked into. An algorithm that is told too little noise fits most of
// the rest, so its residuals show only a small part of the error.
const suspectResidual = 1.25

// Diagnose compares the measurements' power and the residuals with a problem's description, in
// both directions. recovery is what gamp.Recover returned, or nil if that diverged. Before it blames
// the description, it checks that data simulated from it do not show the same symptom on these
// matrices. It then runs the algorithm once more, to see whether another noise explains the symptom.
func Diagnose(ctx context.Context, p gamp.Problem, recovery *gamp.Recovery) (Diagnosis, error) {
	e := examination{problem: p, recovery: recovery, limit: gamp.Patience(p.Plan, p.Damping)}
	if recovery != nil {
		e.offset = e.test.offset(p, recovery)
	}
	return e.diagnose(ctx)
}

// An examination is a run that is to be diagnosed.
type examination struct {
	problem  gamp.Problem
	recovery *gamp.Recovery // nil if the run diverged
	// unknown is what was learned. The data cannot contradict that, so it is never blamed.
	unknown Unknowns
	test    residualTest
	// offset is a mean that the residuals should not have, or 0.
	offset       complex128
	hasIntercept bool
	limit        int // of the iterations of a simulated run
}

func (e examination) diagnose(ctx context.Context) (d Diagnosis, err error) {
	p := e.problem
	if d.Power, err = e.checkPower(); err != nil {
		return d, err
	}
	converged := e.recovery != nil && e.recovery.Converged
	if converged {
		d.Twins = parallelColumns(p, e.recovery)
	}
	if e.offset != 0 {
		d.Cause, d.Offset = UnfittedOffset, e.offset
		return d, nil
	}
	found, unexpected, err := e.symptoms(ctx)
	if err != nil {
		return d, err
	}
	if (unexpected || !d.Power.Fits) && !e.unknown.Noise && isPosteriorMean(p) {
		if d.Noise, err = otherNoise(ctx, p); err != nil {
			return d, err
		}
	}
	if d.Noise != nil && !e.hasIntercept {
		if d.Offset, err = e.offsetInNoise(ctx, d.Noise); err != nil || d.Offset != 0 {
			d.Cause, d.Noise = UnfittedOffset, nil
			return d, err
		}
	}
	if !converged && !e.unknown.Noise { // the residuals of a run that is still moving say little about a stated model
		found = symptoms{}
	}
	if converged && found[unlikeAssumed] > harmlessFactor {
		d.Residual = worstResidual(p, e.recovery, harmlessFactor)
	}
	holdsSignal := max(found[alongColumns], found[alongOneColumn], found[behindLeastSquares])
	d.Residual = cmp.Or(d.Residual, found[aboveNoise], holdsSignal)
	if d.SymbolPower, err = e.symbolPower(ctx, d.Power.Fits && d.Residual == 0 && d.Noise == nil); err != nil {
		return d, err
	}
	switch {
	case d.SymbolPower > 0:
		d.Cause, d.Noise = UnscaledSymbols, nil
	case !d.Power.Fits && !e.unknown.Prior && !powerFitsWith(p, d.Noise):
		d.Cause, d.Noise = WrongScale, nil
	case d.Noise != nil && (e.unknown.Prior || found[alongColumns] <= found[aboveNoise]*harmlessFactor):
		d.Cause = WrongNoise
	case holdsSignal != 0:
		d.Cause, d.Noise, d.Residual = WrongPrior, nil, holdsSignal
	case d.Residual != 0 || !d.Power.Fits && d.Power.BelowNoise:
		d.Cause = WrongModel
	}
	return d, nil
}

// offsetInNoise returns the mean of the residuals of a run with the given noise, if chance does not explain it.
// A run that is told too little noise fits an offset with the signal, and its own residuals do not show it.
func (e examination) offsetInNoise(ctx context.Context, noises []float64) (complex128, error) {
	p := withNoises(e.problem, noises)
	p.Damping, p.DampOuter = noiseDamping, true
	recovery, err := gamp.Recover(ctx, p, min(e.limit, undampedIterations*p.Arrival()))
	if errors.Is(err, gamp.ErrDiverged) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	test := e.test
	test.learnedNoise = true
	return test.offset(p, recovery), nil
}

// checkPower is CheckPower for the parts of the model that were stated.
func (e examination) checkPower() (PowerCheck, error) {
	if e.unknown.Prior && e.unknown.Noise {
		return PowerCheck{Fits: true}, nil
	}
	check, err := CheckPower(e.problem)
	if err != nil || check.Fits || !e.unknown.Noise || check.Measured > check.Expected {
		return check, err
	}
	// The measurements are too weak, which is the prior's fault only if they are so without the learned noise.
	check, err = CheckPower(withoutNoise(e.problem))
	check.Fits = check.Fits || check.Measured > check.Expected
	return check, err
}

// isPosteriorMean reports whether the denoiser is that of the prior. Any other
// assumes a working variance, which the residuals need not match.
func isPosteriorMean(p gamp.Problem) bool {
	return p.Denoiser == nil || p.Denoiser == se.Bayes(p.Prior)
}

const (
	// comparedEntries is about how many entries are recovered from simulated data, in at most
	// mostComparisons runs, before a symptom is blamed on the model.
	comparedEntries, mostComparisons = 2400, 60
	// comparisonsForFailure is the most such runs if the real one failed, since each may take as long.
	comparisonsForFailure = 6
	// likeSymptom is the share of a symptom's size, on a log scale, from which a simulated one counts as alike.
	likeSymptom = 0.75
)

// symptoms returns those of the run that simulated data do not show as well. A small or uneven matrix
// gives symptoms under a model that is right. unexpected is set if any are left, or if the
// run failed where runs on simulated data converge.
func (e examination) symptoms(ctx context.Context) (found symptoms, unexpected bool, err error) {
	p := e.problem
	if !isPosteriorMean(p) {
		return found, false, nil
	}
	runs, limit := runsFor(p, comparedEntries, mostComparisons), e.limit
	if e.recovery != nil {
		found, limit = e.test.measure(p, e.recovery), rehearsalLimit(e.recovery.Iterations, e.limit)
	}
	failed := e.recovery == nil || !e.recovery.Converged
	if failed {
		runs = min(runs, comparisonsForFailure)
	}
	simulatedTest := e.test
	simulatedTest.shrunk = nil // simulated noise is not shrunk
	for index := 0; index < runs && (failed || found != symptoms{}); index++ {
		run, err := runSimulated(ctx, p, index, limit)
		if err != nil {
			return found, false, err
		}
		if run.recovery == nil || !run.recovery.Converged {
			failed = false
		}
		if run.recovery == nil {
			continue
		}
		for k, size := range simulatedTest.measure(run.problem, run.recovery) {
			if size >= math.Pow(found[k], likeSymptom) {
				found[k] = 0
			}
		}
	}
	return found, failed || found != symptoms{}, nil
}

// worstResidual returns the ratio that is farthest from 1, among those that are
// beyond both the given factor and chance. It is 0 if there is none.
func worstResidual(p gamp.Problem, recovery *gamp.Recovery, factor float64) (worst float64) {
	farthest := 0.0
	for l, ratio := range recovery.Residuals {
		distance := math.Abs(math.Log(ratio))
		if distance > max(math.Log(factor), farthest) && !byChance(ratio, len(p.Nodes[l].Measurements), len(p.Nodes)) {
			worst, farthest = ratio, distance
		}
	}
	return worst
}

// otherNoise returns the noise that the data show, if that can be found and is
// clearly not the stated one, and otherwise nil.
func otherNoise(ctx context.Context, p gamp.Problem) ([]float64, error) {
	noises, err := Noise(ctx, p, gamp.Patience(p.Plan, noiseDamping))
	if errors.Is(err, ErrUnsettled) || errors.Is(err, gamp.ErrDiverged) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	for l, node := range p.Nodes {
		stated := max(node.NoiseVariance, leastNoise*productPower(&p, node))
		if ratio := noises[l] / stated; math.Abs(math.Log(ratio)) > math.Log(harmlessFactor) && !byChance(ratio, len(node.Measurements), len(p.Nodes)) {
			return noises, nil
		}
	}
	return nil, nil
}

// powerFitsWith reports whether the given noise explains the measurements' power.
// More noise explains any excess, so that counts only while the signal shows above it.
func powerFitsWith(p gamp.Problem, noises []float64) bool {
	if noises == nil {
		return false
	}
	for l, node := range p.Nodes {
		if noises[l] > productPower(&p, node) {
			return false
		}
	}
	check, err := CheckPower(withNoises(p, noises))
	return err == nil && check.Fits
}

func withoutNoise(p gamp.Problem) gamp.Problem {
	return withNoises(p, make([]float64, len(p.Nodes)))
}

func withNoises(p gamp.Problem, noises []float64) gamp.Problem {
	p.Nodes = slices.Clone(p.Nodes)
	for l := range p.Nodes {
		p.Nodes[l].NoiseVariance = noises[l]
	}
	return p
}
