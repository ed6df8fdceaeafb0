package fixedpoint

import (
	"math"

	"example.com/dgamp/fixedpoint/internal/solve"
	"example.com/dgamp/se"
	"example.com/dgamp/se/prior"
)

// A scalarMap is Bayes-optimal state evolution under full consensus. It is used
// as a map of the SNR, s ↦ G(mmse(s)), which is rising and has no underflow.
//
// Its functions are called deep inside searches and integrals, so they keep
// their first error in err and go on with a harmless value.
type scalarMap struct {
	model *se.Checked
	prior *prior.Prior
	err   error
}

func newScalarMap(model *se.Checked) scalarMap {
	return scalarMap{model: model, prior: model.Model().Prior}
}

func (f *scalarMap) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

func (f *scalarMap) mmse(snr float64) prior.Split {
	split, err := f.prior.MMSE(snr)
	if err != nil {
		f.fail(err)
	}
	return split
}

// at returns the split with the given MSE.
func (f *scalarMap) at(mse float64) prior.Split {
	return prior.Split{MMSE: mse, Explained: max(f.prior.Variance()-mse, 0)}
}

// snr is G.
func (f *scalarMap) snr(split prior.Split) float64 {
	if f.err != nil {
		return 1
	}
	snr, err := f.model.ConsensusSNR(split)
	if err != nil {
		f.err = err
	}
	return snr
}

func (f *scalarMap) next(snr float64) float64 { return f.snr(f.mmse(snr)) }

// slope is the map's derivative at a fixed point, which is the same in s, in m
// and in their logarithms.
func (f *scalarMap) slope(snr float64) float64 {
	const resolved = 1e-5 // differences are good to 1e-12, and a slope should be to 1e-7 of itself
	slope := solve.Derivative(func(x float64) float64 { return math.Log(f.next(snr*math.Exp(x)) / snr) })
	if slope > resolved {
		return slope
	}
	return f.tinySlope(snr)
}

// tinySlope is slope where G barely feels so small a change of the MSE. It
// differentiates G over the distance that it does feel, and applies the chain rule.
func (f *scalarMap) tinySlope(snr float64) float64 {
	const (
		reach       = 1.03      // of solve.Derivative in the SNR
		firstStep   = 1.0 / 256 // times Var X
		linearRange = 1e-3      // the relative change of G over which it is nearly straight
	)
	if f.mmse(reach*snr).MMSE == 0 {
		return 0
	}
	split := f.mmse(snr)
	change := func(d float64) float64 {
		return f.snr(prior.Split{MMSE: split.MMSE + d, Explained: split.Explained - d})/f.snr(split) - 1
	}
	step := math.Copysign(firstStep*f.prior.Variance(), split.Explained-split.MMSE)
	for math.Abs(change(step)) > linearRange && f.err == nil {
		step /= 4
	}
	ofSNR := solve.OneSidedDerivative(change, step)
	ofMSE := solve.Derivative(func(x float64) float64 {
		moved := f.mmse(snr * math.Exp(x))
		if split.Explained < split.MMSE {
			return split.Explained - moved.Explained
		}
		return split.MMSE * math.Log(moved.MMSE/split.MMSE)
	})
	return math.Abs(ofSNR * ofMSE)
}

// roughSlope is slope to about 1e-8, from two values of the map.
func (f *scalarMap) roughSlope(snr float64) float64 {
	const step = 1e-4
	return (f.next(snr*(1+step)) - f.next(snr*(1-step))) / (2 * step * snr)
}
