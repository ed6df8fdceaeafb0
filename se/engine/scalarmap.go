package engine

import (
	"math"

	"example.com/dgamp/quadrature/scalar"
	"example.com/dgamp/se/internal/model"
	"example.com/dgamp/se/prior"
)

const (
	// MapError is the relative error of a value of a [ScalarMap].
	MapError = 1e-14
	// ExactLogSNR is a log(snr·Var X) above which a scalar map without noise is a power law.
	ExactLogSNR = 120.0
)

// A ScalarMap is Bayes-optimal state evolution under full consensus. It is used
// as a map of the SNR, s ↦ G(mmse(s)), which is rising and has no underflow.
// The zero value is ready for [ScalarMap.Reset]. It must not be copied after that.
//
// Its methods are called deep inside searches and integrals, so they keep their
// first error for [ScalarMap.Err], and go on with a harmless value.
type ScalarMap struct {
	model *Checked
	prior *prior.Prior
	half  outerHalf
	vamp  vampHalf // the storage of VAMP's
	// linear is set if G is that of one kind of GAMP node with a linear channel. Large sweeps spend much of their time in it.
	linear *model.NodeKind
	err    error
}

// An outerHalf is an engine's part of a scalar map: G, from the MSE to the SNR.
// Its methods are those of [ScalarMap].
type outerHalf interface {
	snr(split prior.Split) float64
	image(snr float64, split prior.Split) float64
	imageIsG() bool
	rises() bool
	leastSNR() float64
	defined(split prior.Split) bool
	slope(snr float64) float64
	// excessArea returns ∫ (G(m) − a.SNR) dm from the MSE of b to that of a. integrate
	// takes a function over an interval whose bulk is at its upper end.
	excessArea(a, b Place, integrate func(g func(float64) float64, lo, hi float64) float64) float64
}

// A Place is a point of a scalar map: an MSE, and the SNR that G gives there.
type Place struct{ MSE, SNR float64 }

// interior reports whether the place is neither uninformative nor exact.
func (p Place) interior() bool { return p.SNR > 0 && !math.IsInf(p.SNR, 1) }

// Reset makes f the map of a model that has a scalar map.
func (f *ScalarMap) Reset(c *Checked) {
	f.model, f.prior, f.err = c, c.model.Prior, nil
	f.half, f.linear = c.engine.outerHalf(f), nil
	if _, isGAMP := f.half.(gampHalf); isGAMP && len(c.kinds) == 1 && c.kinds[0].Linear {
		f.linear = &c.kinds[0]
	}
}

// Prior returns that of the signal.
func (f *ScalarMap) Prior() *prior.Prior { return f.prior }

// Err returns the first error since the last reset.
func (f *ScalarMap) Err() error { return f.err }

// Fail keeps an error, unless it is nil or there is one already.
func (f *ScalarMap) Fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// MMSE is the inner half of the map.
func (f *ScalarMap) MMSE(snr float64) prior.Split {
	split, err := f.prior.MMSE(snr)
	if err != nil {
		f.Fail(err)
	}
	return split
}

// At returns the split of Var X that has the given MSE.
func (f *ScalarMap) At(mse float64) prior.Split {
	return prior.Split{MMSE: mse, Explained: max(f.prior.Variance()-mse, 0)}
}

// SNR is G, the outer half of the map.
func (f *ScalarMap) SNR(split prior.Split) float64 {
	switch {
	case f.linear != nil:
		return f.linearSNR(split.MMSE)
	case f.err != nil:
		return 1
	}
	return f.half.snr(split)
}

func (f *ScalarMap) linearSNR(mse float64) float64 {
	return f.linear.Column / (f.linear.Row*mse + f.linear.NoiseVariance)
}

// Image is G, or a cheaper function with the same fixed points. split is the MMSE at snr.
func (f *ScalarMap) Image(snr float64, split prior.Split) float64 {
	switch {
	case f.linear != nil:
		return f.linearSNR(split.MMSE)
	case f.err != nil:
		return 1
	}
	return f.half.image(snr, split)
}

// ImageIsG reports whether [ScalarMap.Image] is G itself. Otherwise it may have corners.
func (f *ScalarMap) ImageIsG() bool { return f.half.imageIsG() }

// Rises reports whether the image is known to rise with the SNR.
func (f *ScalarMap) Rises() bool { return f.half.rises() }

// LeastSNR returns an SNR that no fixed point is below.
func (f *ScalarMap) LeastSNR() float64 { return f.half.leastSNR() }

// Defined reports whether G has a value at an MSE.
func (f *ScalarMap) Defined(split prior.Split) bool { return f.half.defined(split) }

// Next returns the image of an SNR.
func (f *ScalarMap) Next(snr float64) float64 { return f.Image(snr, f.MMSE(snr)) }

// Slope returns the map's derivative at a fixed point, which is the same in s, in m
// and in their logarithms.
func (f *ScalarMap) Slope(snr float64) float64 { return f.half.slope(snr) }

func (f *ScalarMap) underflowsNear(snr float64) bool {
	const reach = 1.03 // of scalar.Derivative in the SNR
	return f.MMSE(reach*snr).MMSE == 0
}

// mmseDerivative returns d mmse/d ln snr.
func (f *ScalarMap) mmseDerivative(snr float64) float64 {
	split := f.MMSE(snr)
	return scalar.Derivative(func(x float64) float64 {
		moved := f.MMSE(snr * math.Exp(x))
		if split.Explained < split.MMSE {
			return split.Explained - moved.Explained
		}
		return split.MMSE * math.Log(moved.MMSE/split.MMSE)
	})
}

// RoughSlope returns the slope of the image to about 1e-8, from two of its values.
// Like the map's own, that reaches 1 at a fold.
func (f *ScalarMap) RoughSlope(snr float64) float64 {
	const step = 1e-4
	return (f.Next(snr*(1+step)) - f.Next(snr*(1-step))) / (2 * step * snr)
}
