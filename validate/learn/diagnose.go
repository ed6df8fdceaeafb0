package learn

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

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
)

// A Diagnosis says whether data bear out what the algorithm was told about them.
type Diagnosis struct {
	Cause Cause
	Power PowerCheck
	// Residual is the nodes' ratio of gamp.Recovery.Residuals that is farthest
	// from 1, if it is farther than chance explains, and otherwise 0.
	Residual float64
	// Noise is set under WrongNoise: each node's variance, as [Noise] finds it.
	Noise []float64
	// SymbolPower is set under UnscaledSymbols: the power of those levels.
	SymbolPower float64
	// Twins is set, whatever the cause, if two non-zero entries have columns that are all but parallel.
	Twins []int
}

// suspectResidual is a ratio of residuals, or its reciprocal, from which the
// noise is looked into. An algorithm that is told too little noise fits most of
// the rest, so its residuals show only a small part of the error.
const suspectResidual = 1.25

// Diagnose holds the measurements' power and the residuals against a problem's
// description, in both directions. recovery is what gamp.Recover returned, or nil
// if that diverged. Where something is amiss it runs the algorithm once more, to
// see whether the noise explains it.
func Diagnose(ctx context.Context, p gamp.Problem, recovery *gamp.Recovery) (Diagnosis, error) {
	power, err := CheckPower(p)
	if err != nil {
		return Diagnosis{}, err
	}
	d := Diagnosis{Power: power}
	failed := recovery == nil || !recovery.Converged
	suspect := failed || !power.Fits
	// Other denoisers claim a working variance, which the residuals need not match.
	posterior := p.Denoiser == nil || p.Denoiser == se.Bayes(p.Prior)
	if !failed && posterior {
		d.Residual = worstResidual(p, recovery, harmlessFactor)
		suspect = suspect || worstResidual(p, recovery, suspectResidual) != 0
	}
	if suspect && posterior {
		d.Noise, err = otherNoise(ctx, p)
		if err != nil {
			return d, err
		}
	}
	if !failed {
		d.Twins = twinColumns(p, recovery)
	}
	d.SymbolPower = unscaledSymbols(p)
	if d.SymbolPower == 0 && !power.Fits { // a learned noise may have taken up some of the excess
		d.SymbolPower = unscaledSymbols(withNoises(p, make([]float64, len(p.Nodes))))
	}
	switch {
	case d.SymbolPower > 0:
		d.Cause, d.Noise = UnscaledSymbols, nil
	case !power.Fits && !powerFitsWith(p, d.Noise):
		d.Cause, d.Noise = WrongScale, nil
	case d.Noise != nil:
		d.Cause = WrongNoise
	case d.Residual != 0:
		d.Cause = WrongModel
	}
	return d, nil
}

// worstResidual returns the ratio that is farthest from 1, among those that are
// beyond both the given factor and chance. It is 0 if there is none.
func worstResidual(p gamp.Problem, recovery *gamp.Recovery, factor float64) (worst float64) {
	farthest := 0.0
	for l, ratio := range recovery.Residuals {
		distance := math.Abs(math.Log(ratio))
		if distance > max(math.Log(factor), farthest) && !byChance(p, l, ratio) {
			worst, farthest = ratio, distance
		}
	}
	return worst
}

// byChance reports whether chance could make the mean square over node l's rows this ratio of its expectation, at some node.
func byChance(p gamp.Problem, l int, ratio float64) bool {
	const falseAlarms = 1e-5
	rows := float64(len(p.Nodes[l].Measurements))
	law := distuv.ChiSquared{K: rows}
	return min(law.CDF(ratio*rows), law.Survival(ratio*rows)) > falseAlarms/float64(len(p.Nodes))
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
		if ratio := noises[l] / stated; math.Abs(math.Log(ratio)) > math.Log(harmlessFactor) && !byChance(p, l, ratio) {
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

func withNoises(p gamp.Problem, noises []float64) gamp.Problem {
	p.Nodes = slices.Clone(p.Nodes)
	for l := range p.Nodes {
		p.Nodes[l].NoiseVariance = noises[l]
	}
	return p
}
