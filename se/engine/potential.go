package engine

import (
	"fmt"
	"math"

	"example.com/dgamp/quadrature"
)

const (
	// potentialRounding is the absolute error of a potential, and negligiblePotential
	// the most that is left out at an open end.
	potentialRounding   = 1e-15
	negligiblePotential = 1e-17
	// leastDimension is the least that the signal or the measurements have, per
	// entry, unless they are discrete.
	leastDimension = 1e-13
	// bulkWidth is the range of log SNR, or log MSE, that holds most of an integral.
	bulkWidth = 4
)

// Rise returns the potential at b less that at a, whose MSE is larger, and its
// error. With s = G(m) at both (Barbier et al. 2019), it is
//
//	½·[∫ (mmse(s) − m_b) ds − ∫ (G(m) − s_a) dm]
//
// over the SNRs and the MSEs between them. Both integrands are positive and
// vanish at one end, so close points keep their digits. An entry of d real
// numbers has d times that. stable says whether b is, which decides the sign of an infinite rise.
func (f *ScalarMap) Rise(a, b Place, stable bool, tolerance float64) (rise, uncertainty float64) {
	variance := f.prior.Variance()
	half := float64(f.model.Model().Parts()) / 2
	if math.IsInf(b.SNR, 1) {
		// The integrals diverge as the dimensions of the signal and of the
		// measurements, times log SNR. The larger wins, and decides stability too.
		b.SNR = math.Exp(ExactLogSNR) / variance
		ofSignal := b.SNR * f.MMSE(b.SNR).MMSE
		ofMeasurements := f.SNR(f.At(1/b.SNR)) / b.SNR
		continuous := max(ofSignal, ofMeasurements) > leastDimension
		switch {
		case continuous && stable:
			return math.Inf(-1), 0
		case continuous:
			return math.Inf(1), 0
		}
	}
	integrate := func(g func(float64) float64, lo, hi, bulk float64) float64 {
		value, doubt, err := integrateInLog(func(at float64) (float64, error) { return g(at), f.err }, lo, hi, bulk, tolerance)
		f.Fail(err)
		uncertainty += half * doubt
		return value
	}
	leastSNR := max(a.SNR, negligiblePotential/variance)
	inner := integrate(func(snr float64) float64 { return f.MMSE(snr).MMSE - b.MSE }, leastSNR, b.SNR, leastSNR)
	outer := f.half.excessArea(a, b, func(g func(float64) float64, lo, hi float64) float64 { return integrate(g, lo, hi, hi) })
	return half * (inner - outer), uncertainty
}

// integrateInLog integrates one term of a potential from lo to hi, with its error. The
// variable is a logarithm, and most of the integral lies near bulk.
func integrateInLog(g func(float64) (float64, error), lo, hi, bulk, tolerance float64) (value, uncertainty float64, err error) {
	if !(lo < hi) {
		return 0, 0, nil
	}
	inLog := func(x float64, out []float64) error {
		at := math.Exp(x)
		value, err := g(at)
		out[0] = at * value
		return err
	}
	features := []quadrature.Feature{{At: math.Log(bulk), Width: bulkWidth}}
	tol := quadrature.Tolerance{Rel: tolerance, Abs: potentialRounding}
	result, err := quadrature.Adaptive(inLog, 1, math.Log(lo), math.Log(hi), features, tol)
	if err != nil {
		err = fmt.Errorf("replica potential: %w", err)
	}
	return result.Value[0], result.Error[0], err
}
