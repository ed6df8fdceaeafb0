package fixedpoint

import (
	"errors"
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
	// vamp is the outer half under VAMP, and otherwise nil. It points at storage.
	vamp    *vampMap
	storage vampMap
}

func (f *scalarMap) reset(model *se.Checked) {
	f.model, f.prior, f.err, f.vamp = model, model.Model().Prior, nil, nil
	if model.UsesVAMP() {
		f.vamp = &f.storage
		f.vamp.reset(f)
	}
}

// check keeps an error, if there is one.
func (f *scalarMap) check(err error) {
	if err != nil {
		f.fail(err)
	}
}

func (f *scalarMap) fail(err error) {
	if f.err != nil {
		return
	}
	f.err = err
	if errors.Is(err, ErrUnsettled) {
		f.err = inModel(f.model.Model(), err)
	}
}

func (f *scalarMap) mmse(snr float64) prior.Split {
	split, err := f.prior.MMSE(snr)
	f.check(err)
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
	if f.vamp != nil {
		return f.vamp.snr(split)
	}
	snr, err := f.model.ConsensusSNR(split)
	if err != nil {
		f.err = err
	}
	return snr
}

// image is G, or under VAMP a cheaper function with its fixed points. split is the MMSE at snr.
func (f *scalarMap) image(snr float64, split prior.Split) float64 {
	if f.vamp != nil && f.err == nil {
		return f.vamp.image(snr, split)
	}
	return f.snr(split)
}

// rises reports whether the image is known to do so with the SNR.
func (f *scalarMap) rises() bool { return f.vamp == nil || f.vamp.rises() }

// leastSNR returns one that no fixed point is below.
func (f *scalarMap) leastSNR() float64 {
	if f.vamp != nil {
		return f.vamp.leastSNR()
	}
	return f.snr(f.at(f.prior.Variance()))
}

func (f *scalarMap) next(snr float64) float64 { return f.image(snr, f.mmse(snr)) }

// slope is the map's derivative at a fixed point, which is the same in s, in m
// and in their logarithms.
func (f *scalarMap) slope(snr float64) float64 {
	const resolved = 1e-5 // differences are good to 1e-12, and a slope should be to 1e-7 of itself
	if f.vamp != nil {
		return f.vampSlope(snr)
	}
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
		firstStep   = 1.0 / 256 // times Var X
		linearRange = 1e-3      // the relative change of G over which it is nearly straight
	)
	if f.underflowsNear(snr) {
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
	return math.Abs(solve.OneSidedDerivative(change, step) * f.mmseDerivative(snr))
}

// vampSlope is slope by the chain rule, since the image has another.
func (f *scalarMap) vampSlope(snr float64) float64 {
	if f.underflowsNear(snr) {
		return 0
	}
	p := Point{MSE: f.mmse(snr).MMSE, SNR: snr}
	return math.Abs(f.vamp.elasticity(p) * f.mmseDerivative(snr) / p.MSE)
}

func (f *scalarMap) underflowsNear(snr float64) bool {
	const reach = 1.03 // of solve.Derivative in the SNR
	return f.mmse(reach*snr).MMSE == 0
}

// mmseDerivative returns d mmse/d ln snr.
func (f *scalarMap) mmseDerivative(snr float64) float64 {
	split := f.mmse(snr)
	return solve.Derivative(func(x float64) float64 {
		moved := f.mmse(snr * math.Exp(x))
		if split.Explained < split.MMSE {
			return split.Explained - moved.Explained
		}
		return split.MMSE * math.Log(moved.MMSE/split.MMSE)
	})
}

// roughSlope is slope to about 1e-8, from two values of the map. Under VAMP it is
// that of the image, which also reaches 1 at a fold.
func (f *scalarMap) roughSlope(snr float64) float64 {
	const step = 1e-4
	return (f.next(snr*(1+step)) - f.next(snr*(1-step))) / (2 * step * snr)
}
