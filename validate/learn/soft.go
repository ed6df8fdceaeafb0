package learn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/dgamp/se/prior"
	"example.com/dgamp/validate/internal/field"
)

// Soft outputs come from a run's last input, which is the signal plus Gaussian noise of a known variance.

var errNoEstimate = errors.New("the run diverged, so there is no estimate")

// LLRs returns ln(P(bit = 0)/P(bit = 1)) for each bit of each entry, as prior.Labelling orders them. The error may be prior.ErrNoBits.
func (r *Result) LLRs() ([]float64, error) {
	labelling, err := r.Problem.Prior.Labelling()
	if err != nil {
		return nil, err
	}
	if r.Recovery == nil {
		return nil, errNoEstimate
	}
	bits, parts := labelling.Bits(), field.Parts(r.Problem.Prior)
	ratios := make([]float64, len(r.Variance)*bits)
	for j := range r.Variance {
		labelling.LLRs(ratios[j*bits:(j+1)*bits], field.At(r.Input, j*parts, parts), r.SNR(j))
	}
	return ratios, nil
}

// A Support says which entries of a sparse signal are not zero.
type Support struct {
	// LogOdds has ln(P(x ≠ 0)/P(x = 0)) for each entry. It is NaN for one that was fitted as an intercept, without the prior.
	LogOdds []float64
	// Detected has the detector's decisions.
	Detected []bool
}

// Probability returns that of entry j not being zero.
func (s *Support) Probability(j int) float64 { return 1 / (1 + math.Exp(-s.LogOdds[j])) }

// FindSupport returns that of one result, or the one that all the results of a joint [Block] share. The
// detector has the given false-alarm rate, or decides at even odds if that is 0. The error may be prior.ErrNotSparse.
func FindSupport(falseAlarm float64, results ...*Result) (*Support, error) {
	if len(results) == 0 || slices.ContainsFunc(results, func(r *Result) bool { return r.Recovery == nil }) {
		return nil, errNoEstimate
	}
	first := results[0]
	signal := first.Problem.Prior
	if len(results) != signal.Vectors() {
		return nil, fmt.Errorf("%d results for a prior of %d vectors", len(results), signal.Vectors())
	}
	logOdds, detector, err := first.supportTests(falseAlarm)
	if err != nil {
		return nil, err
	}
	s, layout := new(Support), field.LayoutOf(signal)
	inputs := layout.Join(func(k int) []float64 { return results[k].Input })
	for j, row := range slices.Collect(slices.Chunk(inputs, signal.RowLength())) {
		unit := first.priorUnit(j)
		floats.Scale(unit, row)
		input, snr := signal.Statistic(row), first.SNR(j)/(unit*unit)
		s.LogOdds = append(s.LogOdds, logOdds(input, snr))
		if detector == nil { // a density has none, and decides at even odds
			s.Detected = append(s.Detected, s.LogOdds[j] > 0)
		} else {
			s.Detected = append(s.Detected, detector.Decide(snr)(input) != 0)
		}
	}
	if first.ConstantColumn != nil {
		s.LogOdds[*first.ConstantColumn] = math.NaN()
	}
	return s, nil
}

// supportTests returns the log odds that a row is not zero, and any detector. Like the
// run's denoiser, they take a row to be worth gamp.Problem.EffectiveVectors entries.
func (r *Result) supportTests(falseAlarm float64) (logOdds func(complex128, float64) float64, detector prior.Detector, err error) {
	signal := r.Problem.Prior
	if signal.Vectors() > 1 {
		signal, err = prior.Joint(signal, r.Problem.EffectiveVectors(signal))
	}
	if err == nil && falseAlarm != 0 {
		signal, err = signal.WithFalseAlarm(falseAlarm)
	}
	if err == nil {
		logOdds, err = signal.ActiveLogOdds()
	}
	if err == nil && signal.Sparse() {
		detector, err = signal.Detector()
	}
	return logOdds, detector, err
}

// priorUnit returns the factor by which entry j is multiplied before the prior describes it.
func (r *Result) priorUnit(j int) float64 {
	if r.Standardized && r.Scales[j] != noScale {
		return r.Scales[j]
	}
	return 1
}
